/* Gaussian-process regression of each output (Rasmussen and Williams, "Gaussian Processes for
 * Machine Learning"), with its form and hyperparameters chosen by restricted likelihood. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/posterior.h>

#include "classifier/gp/form.h"
#include "classifier/gp/latents.h"
#include "classifier/gp/process/predict.h"
#include "classifier/gp/weights.h"

enum { MOST_RUNS = 10000 };

typedef struct state {
  gp_options options;
  gp_coordinates coordinates;
  double *log_range;
  size_t count; /* of the runs of the last fit; 0 if it failed */
  gp_fit fit;
  gp_latents latents;
  double *record; /* what the last fit saw: bounds, noises, values and points */
  double *latent; /* the lower bounds, then the upper ones */
  brink_event event;
  double *weights;
  brink_form_entry *form;
} state;

static void forget(state *s) {
  gp_latents_clear(&s->latents);
  gp_fit_clear(&s->fit);
  free(s->latent);
  s->latent = NULL;
  s->count = 0;
}

static void destroy(brink_part *self) {
  state *s = self->state;
  forget(s);
  gp_coordinates_clear(&s->coordinates);
  free(s->log_range);
  free(s->record);
  free(s->weights);
  free(s->form);
}

static brink_status settle_pieces(const brink_host *host, gp_options *options) {
  const int *choice = options->choice;
  bool barred = options->range.count || !isnan(options->variance) || options->noise > 0 ||
                host->space->design;
  if (barred && options->pieces > 1)
    return host->fail(host, BRINK_INVALID,
                      "gp: pieces cannot go with range, variance or noise, or in an inversion");
  if (!options->pieces)
    options->pieces =
        barred || choice[GP_KERNEL] || choice[GP_TREND] || choice[GP_WARP] ? 1 : GP_MOST_PIECES;
  return BRINK_OK;
}

static brink_status create(brink_part *self) {
  state *s = self->state;
  const brink_host *host = self->host;
  if (!host->space)
    return BRINK_OK;
  size_t dim = host->space->dim;
  BRINK_TRY(settle_pieces(host, &s->options));
  brink_list range = s->options.range;
  if (range.count > 1 && range.count != dim)
    return host->fail(host, BRINK_INVALID, "gp: range has %zu numbers, but %zu inputs vary",
                      range.count, dim);
  if (!gp_coordinates_init(&s->coordinates, host->space))
    return brink_no_memory(host);
  if (!range.count)
    return BRINK_OK;
  s->log_range = malloc((dim + 1) * sizeof *s->log_range);
  if (!s->log_range)
    return brink_no_memory(host);
  int system = s->options.choice[GP_SYSTEM] == 1 + GP_PHYSICAL ? GP_PHYSICAL : GP_WORKING;
  for (size_t k = 0; k < dim; k++)
    s->log_range[k] = log(range.value[range.count > 1 ? k : 0] / s->coordinates.spread[system][k]);
  return BRINK_OK;
}

/* Lays the data out so that an earlier record is a prefix of any that extends it. */
static double *make_record(const brink_data *data) {
  size_t outputs = data->event->outputs, width = outputs + data->dim;
  double *record = calloc(3 * outputs + data->count * width, sizeof *record);
  if (!record)
    return NULL;
  memcpy(record, data->event->lower, outputs * sizeof *record);
  memcpy(record + outputs, data->event->upper, outputs * sizeof *record);
  if (data->noise)
    memcpy(record + 2 * outputs, data->noise, outputs * sizeof *record);
  for (size_t i = 0; i < data->count; i++) {
    double *row = record + 3 * outputs + i * width;
    memcpy(row, data->value + i * outputs, outputs * sizeof *row);
    memcpy(row + outputs, data->x + i * data->dim, data->dim * sizeof *row);
  }
  return record;
}

/* Records the data, and gives the number of leading runs that the last fit had too. */
static brink_status take_data(brink_part *self, const brink_data *data, size_t *kept) {
  state *s = self->state;
  size_t outputs = data->event->outputs;
  if (data->count > MOST_RUNS)
    return self->host->fail(self->host, BRINK_INVALID,
                            "gp takes at most %d runs, not %zu: use fewer, or another classifier",
                            MOST_RUNS, data->count);
  if (!data->count || !s->coordinates.space || data->dim != s->coordinates.space->dim)
    return self->host->fail(self->host, BRINK_INVALID, "gp needs at least one run in its space");
  double *record = make_record(data);
  if (!record)
    return brink_no_memory(self->host);
  size_t bytes = (3 * outputs + s->count * (outputs + data->dim)) * sizeof *record;
  bool extends = s->count && s->count <= data->count && s->fit.outputs == outputs &&
                 memcmp(record, s->record, bytes) == 0;
  *kept = extends ? s->count : 0;
  free(s->record);
  s->record = record;
  s->count = 0;
  if (extends)
    return BRINK_OK;
  forget(s);
  s->latent = calloc(2 * outputs, sizeof *s->latent);
  if (!gp_fit_init(&s->fit, outputs) || !s->latent)
    return brink_no_memory(self->host);
  return BRINK_OK;
}

static void report(const brink_part *self) {
  const state *s = self->state;
  if (s->fit.outputs != 1)
    return;
  const gp_piecewise *piecewise = s->fit.piecewise;
  self->host->detail(self->host, "gp_pieces",
                     piecewise->chosen ? (double)piecewise->best.count : 1);
  const gp_factor *factor = &s->fit.process[0].factor;
  self->host->detail(self->host, "gp_likelihood", -factor->deviance);
  if (s->fit.process[0].form.choice[GP_ROUGH]) {
    const gp_warp *warp = &s->fit.process[0].warp;
    double slope = exp(gp_warp_log_slope(warp, gp_warp_bound(warp)));
    self->host->detail(self->host, "gp_noise", sqrt(factor->variance * factor->ratio) / slope);
  }
}

static brink_status condition(brink_part *self, const brink_data *data, size_t kept, bool restore) {
  state *s = self->state;
  size_t size = data->count * data->dim;
  double *x = malloc((GP_SYSTEMS * size + 1) * sizeof *x);
  if (!x)
    return brink_no_memory(self->host);
  gp_task task = {self->host,    &s->options,  &s->coordinates, data,
                  {x, x + size}, s->log_range, .kept = kept};
  for (int system = 0; system < GP_SYSTEMS; system++)
    gp_standardise(&s->coordinates, system, data->count, data->x, x + system * size);
  brink_status status = gp_fit_update(&s->fit, &task, restore);
  if (status == BRINK_OK && !gp_latents_make(&s->latents, &s->fit, &task))
    status = brink_no_memory(self->host);
  free(x);
  BRINK_TRY(status);
  for (size_t k = 0; k < s->fit.outputs; k++)
    gp_warp_bounds(&s->fit.process[k].warp, &s->latent[k], &s->latent[s->fit.outputs + k]);
  s->count = data->count;
  s->event = (brink_event){sizeof s->event, s->fit.outputs, s->latent, s->latent + s->fit.outputs,
                           data->event->any};
  report(self);
  return BRINK_OK;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  size_t kept = 0;
  BRINK_TRY(take_data(self, data, &kept));
  state *s = self->state;
  /* An inversion's criteria take the one process of each output, and the host minds the rest. */
  bool any = BRINK_HAS(data, no_value_x) && !self->host->space->design;
  if (!gp_fit_set_no_value(&s->fit, data->dim, any ? data->no_value_count : 0,
                           any ? data->no_value_x : NULL, any ? data->no_value_label : 0))
    return brink_no_memory(self->host);
  return condition(self, data, kept, false);
}

static brink_status view_of(const brink_part *self, size_t output, gp_view *view) {
  const state *s = self->state;
  if (!s->count || output >= s->fit.outputs) {
    self->host->fail(self->host, BRINK_INVALID, "gp has no fit for output %zu", output + 1);
    return BRINK_INVALID;
  }
  *view = (gp_view){self->host, &s->coordinates, &s->fit.process[output]};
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
  const gp_factor *factor = &((const state *)self->state)->fit.process[output].factor;
  return factor->variance * factor->ratio;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  gp_view view;
  BRINK_TRY(view_of(self, 0, &view));
  return gp_latents_score(&((const state *)self->state)->latents, count, x, scores);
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

static brink_status restore(brink_part *self, const brink_data *data, brink_list weights) {
  state *s = self->state;
  size_t kept = 0;
  forget(s);
  BRINK_TRY(take_data(self, data, &kept));
  BRINK_TRY(gp_load(self->host, weights, data, &s->fit));
  return condition(self, data, 0, true);
}

static brink_status leave_out(const brink_part *self, size_t output, size_t first, size_t count,
                              double *error, double *variance) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  const gp_factor *factor = &view.process->factor;
  if (first > factor->count || count > factor->count - first)
    return self->host->fail(self->host, BRINK_INVALID, "gp has only %zu runs", factor->count);
  return gp_leave_out(factor, first, count, error, variance) ? BRINK_OK
                                                             : brink_no_memory(self->host);
}

static brink_status unwarp(const brink_part *self, size_t output, size_t count, double *values) {
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  if (view.process->warp.kind == GP_LABELS)
    return self->host->fail(self->host, BRINK_INVALID,
                            "gp fitted only the labels of output %zu, which have no units",
                            output + 1);
  for (size_t i = 0; i < count; i++)
    values[i] = isnan(values[i]) ? NAN : gp_warp_invert(&view.process->warp, values[i]);
  return BRINK_OK;
}

static brink_status describe(brink_part *self, size_t output, const brink_form_entry **entries) {
  state *s = self->state;
  gp_view view;
  BRINK_TRY(view_of(self, output, &view));
  free(s->form);
  *entries = s->form = gp_describe(view);
  return s->form ? BRINK_OK : brink_no_memory(self->host);
}

static const gp_latents *latents_of(const brink_part *self) {
  return &((const state *)self->state)->latents;
}

static const brink_event *latent_event(const brink_part *self) {
  return &latents_of(self)->event;
}

static double latent_noise(const brink_part *self, size_t latent) {
  return gp_latent_noise(latents_of(self), latent);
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
  return gp_leave_out(&latents_of(self)->latent[latent].own->factor, first, count, error, variance)
             ? BRINK_OK
             : brink_no_memory(self->host);
}

static latent_model model_of(const brink_part *self) {
  static const brink_posterior posterior = {sizeof posterior, latent_event,      latent_noise,
                                            latent_predict,   latent_covariance, latent_paths};
  static const brink_leave_out errors = {sizeof errors, latent_leave_out};
  latent_model model = latents_of(self)->model;
  model.posterior = &posterior;
  model.leave_out = &errors;
  return model;
}

static const void *extension(const char *id) {
  static const brink_posterior posterior = {sizeof posterior, event,      noise,
                                            predict,          covariance, paths};
  static const brink_leave_out errors = {sizeof errors, leave_out};
  static const brink_weights weights = {sizeof weights, save, restore};
  static const brink_warp warp = {sizeof warp, unwarp};
  static const brink_form form = {sizeof form, describe};
  static const latent_extension latents = {model_of};
  if (strcmp(id, LATENT_MODEL) == 0)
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

#define AT(member) offsetof(state, options.member)

static const brink_option options[] = {
    {"kernel", BRINK_CHOICE, AT(choice[GP_KERNEL]), "auto",
     "auto|matern12|matern32|matern52|gaussian", NULL,
     "The correlation, from rough to smooth; auto chooses by likelihood."},
    {"trend", BRINK_CHOICE, AT(choice[GP_TREND]), "auto", "auto|constant|linear|quadratic", NULL,
     "The mean; quadratic has squares but no cross terms, and auto chooses by likelihood."},
    {"warp", BRINK_CHOICE, AT(choice[GP_WARP]), "auto", "auto|none|mild|strong|log", NULL,
     "The scale on which Q is modelled. mild is asinh(g/m) and strong asinh(10g/m), where g is the "
     "distance from the event's bound and m its median over the first runs. auto chooses by "
     "likelihood, does not warp a noisy Q, and also handles a Q that is pass or fail, levels off, "
     "or is clipped at the "
     "bound."},
    {"coordinates", BRINK_CHOICE, AT(choice[GP_SYSTEM]), "auto", "auto|working|physical", NULL,
     "Where distances are measured: in standard normal space or the unit cube (working), or in the "
     "inputs' own units (physical); auto chooses by likelihood."},
    {"ridges", BRINK_INTEGER, AT(ridges), "3", "[0, 3]", NULL,
     "The most directions off the axes that may have a range of their own, as a Q of a few sums of "
     "its inputs needs. The likelihood chooses how many; there are none beyond 30 inputs."},
    {"pieces", BRINK_INTEGER, AT(pieces), NULL, "[1, 12]", NULL,
     "The most smooth pieces that an output may be made of: branches of a minimum or a maximum, or "
     "the sides of a jump. The evidence chooses how many. Unset, it is 12, or 1 if the kernel, the "
     "trend or the warp is fixed. There are none with fixed ranges or variance, with a declared "
     "noise, or in an inversion."},
    {"range", BRINK_LIST, AT(range), NULL, "(0, inf)", NULL,
     "Fixes the ranges: one number, or one for each input that varies. They are in working "
     "coordinates unless coordinates = physical. A range is sqrt(2) times the usual length scale."},
    {"variance", BRINK_REAL, AT(variance), NULL, "(0, inf)", NULL,
     "Fixes the variance of the process; warp = auto then means none."},
    {"noise", BRINK_REAL, AT(noise), NULL, "[0, inf)", NULL,
     "Fixes the standard deviation of the noise, in place of the problem's. If neither gives one, "
     "a "
     "noise is fitted only where the likelihood clearly asks for it; 0 forbids that."},
    {"nugget", BRINK_REAL, AT(nugget), "1e-10", "[0, 1]", NULL,
     "A noise variance that is always added, as a fraction of the process's. It grows tenfold for "
     "as long as the factorisation fails."},
    {"prior", BRINK_FLAG, AT(prior), "true", NULL, NULL,
     "Whether a weak prior keeps the ranges near each other and near the spread of the inputs."},
    {0}};

static const brink_classifier methods = {sizeof methods, fit, score, NULL, MOST_RUNS};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "gp",
    .summary = "Gaussian-process regression of Q, with a posterior; at most 10000 runs",
    .citation = "Rasmussen and Williams, Gaussian Processes for Machine Learning",
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
    .extension = extension};
