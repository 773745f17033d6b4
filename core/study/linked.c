/* Making, fitting and saving the linked classifier. */
#include "study/linked.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "registry/part.h"

/* A feature that moves by less than this at every fine run, in its sds, counts as unchanged. */
static const double NEGLIGIBLE_DRIFT = 2e-3;

brink_status brink_linked_widen(const brink_linked *self, size_t count, const double *x,
                                double **wide, double *sd) {
  size_t dim = self->wider.narrow->dim, width = self->wider.space.dim;
  double *rows = *wide = malloc((count * (width + 1) + 1) * sizeof *rows);
  if (!rows)
    return BRINK_OUT_OF_MEMORY();
  double *median = rows + count * width;
  for (size_t i = 0; i < count; i++)
    memcpy(rows + i * width, x + i * dim, dim * sizeof *x);
  for (size_t f = 0; f < self->features; f++) {
    BRINK_TRY(
        brink_feature_predict(&self->feature[f], count, x, median, sd ? sd + f * count : NULL));
    for (size_t i = 0; i < count; i++)
      rows[i * width + dim + f] = brink_wider_coordinate(&self->wider, median[i]);
  }
  return BRINK_OK;
}

static bool has_drifted(const brink_linked *self, size_t count, const double *wide) {
  double most = brink_wider_coordinate(&self->wider, NEGLIGIBLE_DRIFT) -
                brink_wider_coordinate(&self->wider, 0);
  for (size_t i = 0; i < count * self->runs.width; i++)
    if (fabs(wide[i] - self->runs.cell[i]) > most)
      return true;
  return false;
}

/* The old runs keep their features unless those have moved, so that the inner fit can go on from
 * the last one. */
static brink_status take_runs(brink_linked *self, const brink_data *data) {
  BRINK_TRY(brink_rows_reserve(&self->runs, data->count));
  double *wide = NULL;
  brink_status status = brink_linked_widen(self, data->count, data->x, &wide, NULL);
  if (status == BRINK_OK) {
    size_t kept = self->runs.count < data->count ? self->runs.count : data->count;
    size_t width = self->runs.width;
    if (has_drifted(self, kept, wide)) {
      self->part.host->log(self->part.host, BRINK_LOG_DEBUG, "%zu runs: the features have moved",
                           data->count);
      kept = 0;
    }
    memcpy(self->runs.cell + kept * width, wide + kept * width,
           (data->count - kept) * width * sizeof *wide);
    self->runs.count = data->count;
  }
  free(wide);
  return status;
}

static brink_status narrow_runs_of(brink_linked *self, size_t latent) {
  const brink_latents *table = brink_extension(self->inner, BRINK_LATENTS);
  brink_latent about = {.size = sizeof about};
  brink_rows *rows = &self->narrowed;
  table->describe(self->inner, latent, &about);
  if (!about.x)
    return BRINK_OK;
  size_t *first = realloc(self->first_run, (self->latents + latent + 1) * sizeof *first);
  if (!first)
    return BRINK_OUT_OF_MEMORY();
  for (self->first_run = first; self->latents <= latent; self->latents++)
    first[self->latents] = SIZE_MAX;
  first[latent] = rows->count;
  BRINK_TRY(brink_rows_reserve(rows, rows->count + about.runs + 1));
  for (size_t i = 0; i < about.runs; i++, rows->count++)
    memcpy(rows->cell + rows->count * rows->width, about.x + i * self->runs.width,
           rows->width * sizeof(double));
  return BRINK_OK;
}

static brink_status narrow_runs(brink_linked *self, size_t outputs) {
  const brink_latents *table = brink_extension(self->inner, BRINK_LATENTS);
  self->narrowed.count = self->latents = 0;
  for (size_t output = 0; output < outputs; output++) {
    const brink_node *node;
    for (size_t i = 0, count = table->formula(self->inner, output, &node); i < count; i++)
      if (node[i].op == BRINK_LATENT)
        BRINK_TRY(narrow_runs_of(self, node[i].latent));
  }
  return BRINK_OK;
}

/* A run's gradient is not one by the wider coordinates, so it goes unused. */
static brink_status fit_inner(brink_linked *self, const brink_data *data,
                              const brink_list *weights) {
  const brink_weights *saving = brink_extension(self->inner, BRINK_WEIGHTS);
  brink_data wide = *data;
  double *lost = NULL;
  brink_status status =
      brink_linked_widen(self, data->no_value_count, data->no_value_x, &lost, NULL);
  wide.dim = self->runs.width;
  wide.x = self->runs.cell;
  wide.no_value_x = data->no_value_count ? lost : NULL;
  wide.gradient = wide.value_gradient = NULL;
  if (status == BRINK_OK)
    status =
        weights ? saving->restore(self->inner, &wide, *weights) : brink_fit(self->inner, &wide);
  free(lost);
  return status == BRINK_OK ? narrow_runs(self, data->event->outputs) : status;
}

static brink_status fit(brink_part *part, const brink_data *data) {
  BRINK_TRY(take_runs(part->state, data));
  return fit_inner(part->state, data, NULL);
}

static brink_status score(const brink_part *part, size_t count, const double *x, double *scores) {
  const brink_linked *self = part->state;
  double *wide = NULL;
  brink_status status = brink_linked_widen(self, count, x, &wide, NULL);
  if (status == BRINK_OK)
    status = brink_score(self->inner, count, wide, scores);
  free(wide);
  return status;
}

/* The weights are the number of features, or 0 once unlinked; each one's centre, spread, finality
 * and values at the runs; each one's calibration, which rests on forecasts that its own weights
 * lack; and the inner classifier's weights. */
enum { FEATURE_HEAD = 3 };

static size_t calibrated_latents(const brink_feature *f) {
  return f->is_fitted ? f->posterior.latents : 0;
}

static brink_status save(brink_part *part, brink_list *weights) {
  brink_linked *self = part->state;
  const brink_weights *saving = brink_extension(self->inner, BRINK_WEIGHTS);
  brink_list inner = {0};
  BRINK_TRY(saving->save(self->inner, &inner));
  size_t own = 1 + self->features * (FEATURE_HEAD + self->runs.count);
  for (size_t f = 0; f < self->features; f++)
    own += calibrated_latents(&self->feature[f]);
  free(self->weights);
  double *next = self->weights = malloc((own + inner.count) * sizeof *next);
  if (!next)
    return BRINK_OUT_OF_MEMORY();
  *next++ = (double)self->features;
  for (size_t f = 0; f < self->features; f++) {
    *next++ = self->feature[f].centre;
    *next++ = self->feature[f].spread;
    *next++ = self->feature[f].is_final;
    for (size_t i = 0; i < self->runs.count; i++)
      *next++ = brink_row(&self->runs, i)[self->narrowed.width + f];
  }
  for (size_t f = 0; f < self->features; f++)
    for (size_t k = 0; k < calibrated_latents(&self->feature[f]); k++)
      *next++ = self->feature[f].posterior.sd_inflation[k];
  memcpy(next, inner.value, inner.count * sizeof *next);
  *weights = (brink_list){own + inner.count, self->weights};
  return BRINK_OK;
}

/* The coarse studies must have their fits back already. */
static brink_status restore(brink_part *part, const brink_data *data, brink_list weights) {
  brink_linked *self = part->state;
  if (weights.count && weights.value[0] == 0)
    brink_linked_unlink(self);
  size_t own = 1 + self->features * (FEATURE_HEAD + data->count), width = self->runs.width;
  if (weights.count < own || weights.value[0] != (double)self->features)
    return BRINK_FAIL(BRINK_INVALID, "its weights do not agree with its coarse models");
  BRINK_TRY(brink_rows_reserve(&self->runs, data->count));
  self->runs.count = data->count;
  for (size_t i = 0; i < data->count; i++)
    memcpy(self->runs.cell + i * width, data->x + i * data->dim, data->dim * sizeof(double));
  const double *next = weights.value + 1;
  for (size_t f = 0; f < self->features; f++) {
    BRINK_TRY(brink_feature_update(&self->feature[f]));
    self->feature[f].centre = *next++;
    self->feature[f].spread = *next++;
    self->feature[f].is_final = *next++ != 0;
    if (self->feature[f].is_fitted && !(self->feature[f].spread > 0))
      return BRINK_FAIL(BRINK_INVALID, "the spread of a coarse model is not positive");
    for (size_t i = 0; i < data->count; i++)
      self->runs.cell[i * width + data->dim + f] = *next++;
  }
  for (size_t f = 0; f < self->features; f++)
    for (size_t k = 0; k < calibrated_latents(&self->feature[f]); k++) {
      if (own++ == weights.count || !(*next >= 1))
        return BRINK_FAIL(BRINK_INVALID, "the calibration of a coarse model is missing");
      self->feature[f].posterior.sd_inflation[k] = *next++;
    }
  return fit_inner(self, data, &(brink_list){weights.count - own, next});
}

static const void *extension(const char *id) {
  static const brink_weights weights = {sizeof weights, save, restore};
  return strcmp(id, BRINK_WEIGHTS) == 0 ? &weights : brink_linked_posterior(id);
}

bool brink_can_link(const brink_part *classifier) {
  static const char *const needed[] = {BRINK_LATENTS, BRINK_POSTERIOR,  BRINK_LEAVE_OUT, BRINK_WARP,
                                       BRINK_FORM,    BRINK_CONDITIONS, BRINK_WEIGHTS};
  for (size_t i = 0; i < sizeof needed / sizeof *needed; i++)
    if (!brink_extension(classifier, needed[i]))
      return false;
  const brink_latents *l = brink_extension(classifier, BRINK_LATENTS);
  const brink_posterior *p = brink_extension(classifier, BRINK_POSTERIOR);
  return BRINK_HAS(l, no_value) && l->formula && l->describe && l->unwarp && l->covariance &&
         l->paths && l->leave_out && l->margin && BRINK_HAS(p, paths) && p->event && p->noise &&
         p->covariance && !(classifier->plugin->flags & BRINK_NEEDS_GRADIENT);
}

brink_status brink_linked_init(brink_linked *self, brink_context *context, brink_part *plain) {
  static const brink_classifier methods = {sizeof methods, fit, .score = score};
  brink_wider_space_init(&self->wider, context->host.space, self->features);
  brink_context_init_within(&self->context, context);
  self->context.host.space = &self->wider.space;
  self->plain = plain;
  self->runs.width = self->wider.space.dim;
  self->narrowed.width = context->host.space->dim;
  self->plugin = (brink_plugin){BRINK_PLUGIN_HEAD,           .kind = "classifier",
                                .name = plain->plugin->name, .flags = plain->plugin->flags,
                                .methods = &methods,         .extension = extension};
  self->part = (brink_part){&context->host, &self->plugin, self};
  return brink_context_make(&self->context, brink_part_spec(plain), &self->inner);
}

void brink_linked_unlink(brink_linked *self) {
  if (self->inner != self->plain)
    brink_part_free(self->inner);
  for (size_t f = 0; f < self->features; f++)
    brink_feature_clear(&self->feature[f]);
  brink_rows_clear(&self->runs);
  self->inner = self->plain;
  self->features = 0;
  self->runs = (brink_rows){.width = self->narrowed.width};
  brink_wider_space_init(&self->wider, self->wider.narrow, 0);
}

void brink_linked_clear(brink_linked *self) {
  brink_linked_unlink(self);
  brink_rows_clear(&self->narrowed);
  free(self->first_run);
  free(self->weights);
}
