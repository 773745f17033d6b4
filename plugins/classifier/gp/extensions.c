/* What a fitted gp offers: its scores, its posterior, its form and its weights. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/form.h"
#include "classifier/gp/state.h"
#include "classifier/gp/weights.h"

static brink_status view_of(const brink_part *self, size_t output, gp_view *view) {
  const state *s = self->state;
  if (!s->count || output >= s->fit.outputs) {
    self->host->fail(self->host, BRINK_INVALID, "gp has no fit for output %zu", output + 1);
    return BRINK_INVALID;
  }
  *view = (gp_view){self->host, &s->coordinates, gp_output_process(&s->fit, output)};
  return BRINK_OK;
}

static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  return gp_predict(view, count, x, mean, variance);
}

static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *b, double *result) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  return gp_covariance(view, rows, a, columns, b, result);
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t path_count, brink_rng *rng, double *draws) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  return gp_paths(view, count, x, path_count, rng, draws);
}

static const brink_event *event(const brink_part *self) {
  return &((const state *)self->state)->event;
}

static double noise(const brink_part *self, size_t output) {
  const gp_factor *factor = &gp_output_process(&((const state *)self->state)->fit, output)->factor;
  return factor->variance * factor->ratio;
}

brink_status gp_score(const brink_part *self, size_t count, const double *x, double *scores) {
  gp_view view;
  BRINK_TRY(view_of(self, 0, &view));
  return gp_latents_score(&((const state *)self->state)->latents, count, x, scores);
}

static brink_status score_output(const brink_part *self, size_t output, size_t count,
                                 const double *x, double *scores) {
  const state *s = self->state;
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  return gp_latents_score_output(&s->latents, output, count, x, scores);
}

static brink_status save(brink_part *self, brink_list *weights) {
  state *s = self->state;
  gp_view view;
  BRINK_TRY(view_of(self, 0, &view));
  free(s->weights);
  s->weights = gp_save(&s->fit, s->coordinates.space->dim, &weights->count);
  weights->value = s->weights;
  return s->weights ? BRINK_OK : brink_no_memory(self->host);
}

static brink_status leave_out(const brink_part *self, size_t output, size_t first, size_t count,
                              double *error, double *variance) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  const gp_factor *factor = &view.process->factor;
  if (first > factor->count || count > factor->count - first)
    return self->host->fail(self->host, BRINK_INVALID, "gp has only %zu runs", factor->count);
  return gp_errors(view.process, first, count, error, variance) ? BRINK_OK
                                                                : brink_no_memory(self->host);
}

static brink_status invert(const brink_host *host, const gp_warp *warp, size_t count,
                           double *values) {
  if (warp->kind == GP_LABELS)
    return host->fail(host, BRINK_INVALID,
                      "this output was constant, or took just one value on each side of the bound, "
                      "so gp knows only whether it passes or fails, and has no scale to unwarp");
  for (size_t i = 0; i < count; i++) {
    bool on_plateau = warp->kind == GP_PLATEAU && values[i] * warp->scale < 0;
    values[i] = isnan(values[i]) ? NAN
                : on_plateau     ? warp->centre
                                 : gp_warp_invert(warp, values[i]);
  }
  return BRINK_OK;
}

static brink_status unwarp(const brink_part *self, size_t output, size_t count, double *values) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  return invert(self->host, &view.process->warp, count, values);
}

static brink_status describe(brink_part *self, size_t output, const brink_form_entry **entries) {
  state *s = self->state;
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  free(s->form);
  *entries = s->form = gp_describe(view, gp_output_warp(&s->fit, output));
  return s->form ? BRINK_OK : brink_no_memory(self->host);
}

static const gp_latents *latents_of(const brink_part *self) {
  return &((const state *)self->state)->latents;
}

static size_t latent_formula(const brink_part *self, size_t output, const brink_node **nodes) {
  const gp_latents *latents = latents_of(self);
  *nodes = latents->value_node + latents->first_node[output];
  return latents->first_node[output + 1] - latents->first_node[output];
}

static void latent_describe(const brink_part *self, size_t latent, brink_latent *about) {
  gp_latent_describe(latents_of(self), latent, about);
}

static brink_status latent_unwarp(const brink_part *self, size_t latent, size_t count,
                                  double *values) {
  return invert(self->host, &latents_of(self)->latent[latent].process->warp, count, values);
}

static brink_status latent_predict(const brink_part *self, size_t latent, size_t count,
                                   const double *x, double *mean, double *variance) {
  return gp_latent_predict(latents_of(self), latent, count, x, mean, variance);
}

static brink_status latent_covariance(const brink_part *self, size_t latent, size_t rows,
                                      const double *a, size_t columns, const double *b,
                                      double *result) {
  return gp_latent_covariance(latents_of(self), latent, rows, a, columns, b, result);
}

static brink_status latent_paths(const brink_part *self, size_t latent, size_t count,
                                 const double *x, size_t path_count, brink_rng *rng,
                                 double *draws) {
  return gp_latent_paths(latents_of(self), latent, count, x, path_count, rng, draws);
}

static brink_status latent_leave_out(const brink_part *self, size_t latent, size_t first,
                                     size_t count, double *error, double *variance) {
  return gp_errors(latents_of(self)->latent[latent].own, first, count, error, variance)
             ? BRINK_OK
             : brink_no_memory(self->host);
}

static bool field_margin(const brink_part *self, size_t *latent) {
  const gp_fit *fit = &((const state *)self->state)->fit;
  *latent = gp_margin_latent(fit);
  return fit->field.combination;
}

static bool no_value_gate(const brink_part *self, size_t *latent, int *label) {
  const gp_no_value *runs = &((const state *)self->state)->fit.no_value;
  if (!runs->gate.anchor)
    return false;
  *latent = latents_of(self)->count - 1;
  *label = runs->label;
  return true;
}

const void *gp_extension(const char *id) {
  static const brink_posterior posterior = {sizeof posterior, event,      noise,
                                            predict,          covariance, paths};
  static const brink_leave_out errors = {sizeof errors, leave_out};
  static const brink_weights weights = {sizeof weights, save, gp_restore};
  static const brink_warp warp = {sizeof warp, unwarp};
  static const brink_form form = {sizeof form, describe};
  static const brink_latents latents = {.size = sizeof latents,
                                        .predict = latent_predict,
                                        .formula = latent_formula,
                                        .describe = latent_describe,
                                        .unwarp = latent_unwarp,
                                        .covariance = latent_covariance,
                                        .paths = latent_paths,
                                        .leave_out = latent_leave_out,
                                        .margin = field_margin,
                                        .no_value = no_value_gate};
  static const brink_conditions conditions = {sizeof conditions, score_output};
  if (strcmp(id, BRINK_CONDITIONS) == 0)
    return &conditions;
  if (strcmp(id, BRINK_LATENTS) == 0)
    return &latents;
  if (strcmp(id, BRINK_WARP) == 0)
    return &warp;
  if (strcmp(id, BRINK_FORM) == 0)
    return &form;
  if (strcmp(id, BRINK_POSTERIOR) == 0)
    return &posterior;
  if (strcmp(id, BRINK_LEAVE_OUT) == 0)
    return &errors;
  return strcmp(id, BRINK_WEIGHTS) == 0 ? &weights : NULL;
}
