/* The linked classifier's posterior, which is the inner one's at the widened points. */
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

/* Turns one feature's steps, which `shift` holds, into those of the mean. */
static brink_status step_feature(process p, size_t f, size_t count, double *wide,
                                 const double *mean, double *held, double *shift) {
  const brink_wider_space *wider = &p.self->wider;
  size_t width = wider->space.dim;
  double *column = wide + wider->narrow->dim + f, origin = brink_wider_coordinate(wider, 0);
  for (size_t i = 0; i < count; i++) {
    held[i] = column[i * width];
    column[i * width] += brink_wider_coordinate(wider, shift[i]) - origin;
  }
  BRINK_TRY(p.table.predict(p.self->inner, p.index, count, wide, shift, NULL));
  for (size_t i = 0; i < count; i++) {
    column[i * width] = held[i];
    shift[i] -= mean[i];
  }
  return BRINK_OK;
}

brink_status brink_linked_shifts(const brink_linked *self, size_t latent, bool by_unit,
                                 size_t count, const double *x, double *shift) {
  process p = of_latent(&self->part, latent);
  double *wide = NULL, *mean = malloc((2 * count + 1) * sizeof *mean);
  if (!mean)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = brink_linked_widen(self, count, x, &wide, by_unit ? NULL : shift);
  if (status == BRINK_OK)
    status = p.table.predict(self->inner, latent, count, wide, mean, NULL);
  for (size_t f = 0; by_unit && f < self->features; f++)
    for (size_t i = 0; i < count; i++)
      shift[f * count + i] = self->feature[f].is_fitted;
  for (size_t f = 0; status == BRINK_OK && f < self->features; f++)
    status = step_feature(p, f, count, wide, mean, mean + count, shift + f * count);
  free(wide);
  free(mean);
  return status;
}

static brink_status predict(process p, size_t count, const double *x, double *mean,
                            double *variance) {
  double *wide = NULL;
  brink_status status = brink_linked_widen(p.self, count, x, &wide, NULL);
  if (status == BRINK_OK)
    status = p.table.predict(p.self->inner, p.index, count, wide, mean, variance);
  free(wide);
  return status;
}

static brink_status covariance(process p, size_t rows, const double *a, size_t columns,
                               const double *b, double *result) {
  double *row = NULL, *column = NULL;
  brink_status status = brink_linked_widen(p.self, rows, a, &row, NULL);
  if (status == BRINK_OK)
    status = brink_linked_widen(p.self, columns, b, &column, NULL);
  if (status == BRINK_OK)
    status = p.table.covariance(p.self->inner, p.index, rows, row, columns, column, result);
  free(row);
  free(column);
  return status;
}

static brink_status paths(process p, size_t count, const double *x, size_t width, brink_rng *rng,
                          double *draws) {
  double *wide = NULL;
  brink_status status = brink_linked_widen(p.self, count, x, &wide, NULL);
  if (status == BRINK_OK)
    status = p.table.paths(p.self->inner, p.index, count, wide, width, rng, draws);
  free(wide);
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
