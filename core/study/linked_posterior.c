/* The linked classifier's posterior. A process is the inner one at the features' medians, plus a
 * shift for each feature's error. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "study/linked.h"

/* An inner latent, or an output of the inner brink.posterior/1. */
typedef struct process {
  const brink_linked *self;
  size_t index;
  brink_posterior table;
} process;

static const brink_part *inner(const brink_part *part) {
  return ((const brink_linked *)part->state)->inner;
}

static const brink_latents *inner_latents(const brink_part *part) {
  return brink_extension(inner(part), BRINK_LATENTS);
}

static const brink_posterior *inner_posterior(const brink_part *part) {
  return brink_extension(inner(part), BRINK_POSTERIOR);
}

static process of_latent(const brink_part *part, size_t latent) {
  const brink_latents *l = inner_latents(part);
  return (process){
      part->state, latent, {.predict = l->predict, .covariance = l->covariance, .paths = l->paths}};
}

static process of_output(const brink_part *part, size_t output) {
  return (process){part->state, output, *inner_posterior(part)};
}

/* A process at some points. It starts zeroed. */
typedef struct sample {
  double *wide;
  double *shift; /* features x count */
  double *mean;
} sample;

static void clear(sample *s) {
  free(s->wide);
  free(s->shift);
}

/* Turns one feature's steps, which `shift` holds, into those of the mean. */
static brink_status step_feature(process p, size_t f, size_t count, sample *s) {
  const brink_wider_space *wider = &p.self->wider;
  size_t width = wider->space.dim;
  double *shift = s->shift + f * count, *held = s->mean + count;
  double *column = s->wide + wider->narrow->dim + f, origin = brink_wider_coordinate(wider, 0);
  for (size_t i = 0; i < count; i++) {
    held[i] = column[i * width];
    column[i * width] += brink_wider_coordinate(wider, shift[i]) - origin;
  }
  BRINK_TRY(p.table.predict(p.self->inner, p.index, count, s->wide, shift, NULL));
  for (size_t i = 0; i < count; i++) {
    column[i * width] = held[i];
    shift[i] -= s->mean[i];
  }
  return BRINK_OK;
}

/* `variance` is the inner one, and may be NULL. */
static brink_status take(process p, bool by_unit, size_t count, const double *x, double *variance,
                         sample *s) {
  size_t features = p.self->features;
  if (!(s->shift = malloc(((features + 2) * count + 1) * sizeof(double))))
    return BRINK_OUT_OF_MEMORY();
  s->mean = s->shift + features * count;
  BRINK_TRY(brink_linked_widen(p.self, count, x, &s->wide, by_unit ? NULL : s->shift));
  BRINK_TRY(p.table.predict(p.self->inner, p.index, count, s->wide, s->mean, variance));
  for (size_t i = 0; by_unit && i < features * count; i++)
    s->shift[i] = p.self->feature[i / count].is_fitted;
  for (size_t f = 0; f < features; f++)
    if (by_unit || brink_feature_is_uncertain(&p.self->feature[f]))
      BRINK_TRY(step_feature(p, f, count, s));
  return BRINK_OK;
}

brink_status brink_linked_shifts(const brink_linked *self, size_t latent, bool by_unit,
                                 size_t count, const double *x, double *shift) {
  sample s = {0};
  brink_status status = take(of_latent(&self->part, latent), by_unit, count, x, NULL, &s);
  if (status == BRINK_OK)
    memcpy(shift, s.shift, self->features * count * sizeof *shift);
  clear(&s);
  return status;
}

static brink_status predict_mean(process p, size_t count, const double *x, double *mean) {
  double *wide = NULL;
  brink_status status = brink_linked_widen(p.self, count, x, &wide, NULL);
  if (status == BRINK_OK)
    status = p.table.predict(p.self->inner, p.index, count, wide, mean, NULL);
  free(wide);
  return status;
}

static brink_status predict(process p, size_t count, const double *x, double *mean,
                            double *variance) {
  if (!variance)
    return predict_mean(p, count, x, mean);
  sample s = {0};
  brink_status status = take(p, false, count, x, variance, &s);
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    mean[i] = s.mean[i];
    for (size_t f = 0; f < p.self->features; f++)
      variance[i] += s.shift[f * count + i] * s.shift[f * count + i];
  }
  clear(&s);
  return status;
}

static brink_status covariance(process p, size_t rows, const double *a, size_t columns,
                               const double *b, double *result) {
  sample row = {0}, column = {0};
  double *correlation = malloc((rows * columns + 1) * sizeof *correlation);
  brink_status status = correlation ? take(p, false, rows, a, NULL, &row) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK)
    status = take(p, false, columns, b, NULL, &column);
  if (status == BRINK_OK)
    status =
        p.table.covariance(p.self->inner, p.index, rows, row.wide, columns, column.wide, result);
  for (size_t f = 0; status == BRINK_OK && f < p.self->features; f++) {
    if (!brink_feature_is_uncertain(&p.self->feature[f]))
      continue;
    status = brink_feature_correlation(&p.self->feature[f], rows, a, columns, b, correlation);
    for (size_t i = 0; status == BRINK_OK && i < rows; i++)
      for (size_t j = 0, at = i * columns; j < columns; j++, at++)
        result[at] += row.shift[f * rows + i] * column.shift[f * columns + j] * correlation[at];
  }
  free(correlation);
  clear(&row);
  clear(&column);
  return status;
}

static brink_status paths(process p, size_t count, const double *x, size_t width, brink_rng *rng,
                          double *draws) {
  sample s = {0};
  double *error = malloc((count * width + 1) * sizeof *error);
  brink_status status = error ? take(p, false, count, x, NULL, &s) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK)
    status = p.table.paths(p.self->inner, p.index, count, s.wide, width, rng, draws);
  for (size_t f = 0; status == BRINK_OK && f < p.self->features; f++) {
    if (!brink_feature_is_uncertain(&p.self->feature[f]))
      continue;
    status = brink_feature_paths(&p.self->feature[f], count, x, width, rng, error);
    for (size_t i = 0; status == BRINK_OK && i < count; i++)
      for (size_t at = i * width; at < (i + 1) * width; at++)
        draws[at] += s.shift[f * count + i] * error[at];
  }
  free(error);
  clear(&s);
  return status;
}

/* Defines the three members that brink_latents and brink_posterior have alike. */
#define MEMBERS(kind)                                                                              \
  static brink_status predict_of_##kind(const brink_part *part, size_t index, size_t count,        \
                                        const double *x, double *mean, double *variance) {         \
    return predict(of_##kind(part, index), count, x, mean, variance);                              \
  }                                                                                                \
  static brink_status covariance_of_##kind(const brink_part *part, size_t index, size_t rows,      \
                                           const double *a, size_t columns, const double *b,       \
                                           double *result) {                                       \
    return covariance(of_##kind(part, index), rows, a, columns, b, result);                        \
  }                                                                                                \
  static brink_status paths_of_##kind(const brink_part *part, size_t index, size_t count,          \
                                      const double *x, size_t width, brink_rng *rng,               \
                                      double *draws) {                                             \
    return paths(of_##kind(part, index), count, x, width, rng, draws);                             \
  }

MEMBERS(latent)
MEMBERS(output)

static void latent_describe(const brink_part *part, size_t latent, brink_latent *about) {
  const brink_linked *self = part->state;
  inner_latents(part)->describe(self->inner, latent, about);
  if (latent < self->latents && self->first_run[latent] != SIZE_MAX)
    about->x = brink_row(&self->narrowed, self->first_run[latent]);
}

static brink_status score_output(const brink_part *part, size_t output, size_t count,
                                 const double *x, double *scores) {
  const brink_conditions *table = brink_extension(inner(part), BRINK_CONDITIONS);
  double *wide = NULL;
  brink_status status = brink_linked_widen(part->state, count, x, &wide, NULL);
  if (status == BRINK_OK)
    status = table->score(inner(part), output, count, wide, scores);
  free(wide);
  return status;
}

/* The rest take no points. */

static size_t formula_of(const brink_part *part, size_t output, const brink_node **nodes) {
  return inner_latents(part)->formula(inner(part), output, nodes);
}

static brink_status latent_unwarped(const brink_part *part, size_t latent, size_t count,
                                    double *values) {
  return inner_latents(part)->unwarp(inner(part), latent, count, values);
}

static brink_status latent_left_out(const brink_part *part, size_t latent, size_t first,
                                    size_t count, double *error, double *variance) {
  return inner_latents(part)->leave_out(inner(part), latent, first, count, error, variance);
}

static bool margin(const brink_part *part, size_t *latent) {
  return inner_latents(part)->margin(inner(part), latent);
}

static bool no_value(const brink_part *part, size_t *latent, int *label) {
  return inner_latents(part)->no_value(inner(part), latent, label);
}

static const brink_event *event(const brink_part *part) {
  return inner_posterior(part)->event(inner(part));
}

static double noise(const brink_part *part, size_t output) {
  return inner_posterior(part)->noise(inner(part), output);
}

static brink_status output_left_out(const brink_part *part, size_t output, size_t first,
                                    size_t count, double *error, double *variance) {
  const brink_leave_out *table = brink_extension(inner(part), BRINK_LEAVE_OUT);
  return table->errors(inner(part), output, first, count, error, variance);
}

static brink_status output_unwarped(const brink_part *part, size_t output, size_t count,
                                    double *values) {
  const brink_warp *table = brink_extension(inner(part), BRINK_WARP);
  return table->invert(inner(part), output, count, values);
}

static brink_status describe_form(brink_part *part, size_t output,
                                  const brink_form_entry **entries) {
  brink_linked *self = part->state;
  const brink_form *table = brink_extension(self->inner, BRINK_FORM);
  return table->describe(self->inner, output, entries);
}

const void *brink_linked_posterior(const char *id) {
  static const brink_latents latents = {.size = sizeof latents,
                                        .predict = predict_of_latent,
                                        .formula = formula_of,
                                        .describe = latent_describe,
                                        .unwarp = latent_unwarped,
                                        .covariance = covariance_of_latent,
                                        .paths = paths_of_latent,
                                        .leave_out = latent_left_out,
                                        .margin = margin,
                                        .no_value = no_value};
  static const brink_posterior posterior = {
      sizeof posterior, event, noise, predict_of_output, covariance_of_output, paths_of_output};
  static const brink_leave_out leave_out = {sizeof leave_out, output_left_out};
  static const brink_warp warp = {sizeof warp, output_unwarped};
  static const brink_form form = {sizeof form, describe_form};
  static const brink_conditions conditions = {sizeof conditions, score_output};
  static const struct {
    const char *id;
    const void *table;
  } offered[] = {{BRINK_LATENTS, &latents}, {BRINK_POSTERIOR, &posterior},
                 {BRINK_WARP, &warp},       {BRINK_LEAVE_OUT, &leave_out},
                 {BRINK_FORM, &form},       {BRINK_CONDITIONS, &conditions}};
  for (size_t i = 0; i < sizeof offered / sizeof *offered; i++)
    if (strcmp(id, offered[i].id) == 0)
      return offered[i].table;
  return NULL;
}
