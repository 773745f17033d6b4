/* Gaussian-process regression of each output (Rasmussen and Williams, "Gaussian Processes for
 * Machine Learning"), with its form and hyperparameters chosen by restricted likelihood. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/forecast.h"
#include "classifier/gp/state.h"
#include "classifier/gp/weights.h"

enum { MOST_RUNS = 10000 };
/* A noise under this share of a usual margin is not reported. */
static const double NEGLIGIBLE_NOISE = 1e-3;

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
  coordinates_clear(&s->coordinates);
  free(s->log_range);
  free(s->record);
  free(s->weights);
  free(s->form);
}

static brink_status settle_options(const brink_host *host, gp_options *options) {
  const int *choice = options->choice;
  bool barred = options->range.count || !isnan(options->variance) || options->noise > 0;
  if (barred && options->pieces > 1)
    return host->fail(host, BRINK_INVALID, "gp: pieces cannot go with range, variance or noise");
  bool fixed = choice[GP_KERNEL] || choice[GP_TREND] || choice[GP_WARP] || choice[GP_SYSTEM];
  options->gradients &= !fixed && !options->range.count && isnan(options->variance);
  /* The levels of a discrete input would each pass for a piece. */
  if (!options->pieces)
    options->pieces = barred || BRINK_HAS(host->space, merge_atoms) || choice[GP_KERNEL] ||
                              choice[GP_TREND] || choice[GP_WARP]
                          ? 1
                          : GP_MOST_PIECES;
  return BRINK_OK;
}

static brink_status create(brink_part *self) {
  state *s = self->state;
  const brink_host *host = self->host;
  if (!host->space)
    return BRINK_OK;
  size_t dim = host->space->dim;
  BRINK_TRY(settle_options(host, &s->options));
  brink_list range = s->options.range;
  if (range.count > 1 && range.count != dim)
    return host->fail(host, BRINK_INVALID, "gp: range has %zu numbers, but %zu inputs vary",
                      range.count, dim);
  if (!coordinates_init(&s->coordinates, host->space))
    return brink_no_memory(host);
  if (!range.count)
    return BRINK_OK;
  s->log_range = malloc((dim + 1) * sizeof *s->log_range);
  if (!s->log_range)
    return brink_no_memory(host);
  int system =
      s->options.choice[GP_SYSTEM] == 1 + PHYSICAL_SYSTEM ? PHYSICAL_SYSTEM : WORKING_SYSTEM;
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

/* Records the data, and tells the task what the last fit had of them. */
static brink_status take_data(brink_part *self, const brink_data *data, gp_task *task) {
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
  size_t bounds = 2 * outputs,
         bytes = (outputs + s->count * (outputs + data->dim)) * sizeof *record;
  bool extends = s->count && s->count <= data->count && s->fit.outputs == outputs &&
                 memcmp(record + bounds, s->record + bounds, bytes) == 0;
  *task =
      (gp_task){self->host,
                &s->options,
                &s->coordinates,
                data,
                .log_range = s->log_range,
                .kept = extends ? s->count : 0,
                .new_bounds = extends && memcmp(record, s->record, bounds * sizeof *record) != 0};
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
                     gp_has_pieces(&s->fit, 0) ? (double)piecewise->best.count : 1);
  const gp_factor *factor = &s->fit.process[0].factor;
  self->host->detail(self->host, "gp_likelihood", -factor->deviance);
  const gp_warp *warp = &s->fit.process[0].warp;
  double sd = sqrt(factor->variance * factor->ratio);
  bool fitted = s->fit.process[0].form.choice[GP_ROUGH] && !(sd < NEGLIGIBLE_NOISE * warp->usual);
  self->host->detail(self->host, "gp_noise",
                     fitted ? sd / exp(gp_warp_log_slope(warp, gp_warp_bound(warp))) : NAN);
}

static brink_status condition(brink_part *self, gp_task task, bool restore) {
  state *s = self->state;
  const brink_data *data = task.data;
  size_t size = data->count * data->dim;
  double *x = malloc((SYSTEM_COUNT * size + 1) * sizeof *x);
  if (!x)
    return brink_no_memory(self->host);
  for (int system = 0; system < SYSTEM_COUNT; system++) {
    standardise_points(&s->coordinates, system, data->count, data->x, x + system * size);
    task.x[system] = x + system * size;
  }
  brink_status status = gp_fit_update(&s->fit, &task, restore);
  if (status == BRINK_OK && !gp_latents_make(&s->latents, &s->fit, &task))
    status = brink_no_memory(self->host);
  free(x);
  BRINK_TRY(status);
  for (size_t k = 0; k < s->fit.outputs; k++) {
    gp_warp warp = gp_output_warp(&s->fit, k);
    gp_warp_bounds(&warp, &s->latent[k], &s->latent[s->fit.outputs + k]);
  }
  s->count = data->count;
  s->event = (brink_event){sizeof s->event, s->fit.outputs, s->latent, s->latent + s->fit.outputs,
                           .any = data->event->any};
  report(self);
  return BRINK_OK;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  gp_task task = {.data = data};
  BRINK_TRY(take_data(self, data, &task));
  state *s = self->state;
  if (task.kept)
    BRINK_TRY(gp_record_forecasts(&s->fit, &s->latents, data, task.kept));
  s->bounds_move |= task.new_bounds;
  task.near_bounds = !s->bounds_move;
  bool any = BRINK_HAS(data, no_value_x);
  if (!gp_fit_set_no_value(&s->fit, data->dim, any ? data->no_value_count : 0,
                           any ? data->no_value_x : NULL, any ? data->no_value_label : 0))
    return brink_no_memory(self->host);
  return condition(self, task, false);
}

brink_status gp_restore(brink_part *self, const brink_data *data, brink_list weights) {
  state *s = self->state;
  gp_task task = {.data = data};
  forget(s);
  BRINK_TRY(take_data(self, data, &task));
  BRINK_TRY(gp_load(self->host, weights, data, &s->fit));
  return condition(self, task, true);
}

#define AT(member) offsetof(state, options.member)

static const brink_option options[] = {
    {"kernel", BRINK_CHOICE, AT(choice[GP_KERNEL]), "auto",
     "auto|matern12|matern32|matern52|gaussian", NULL,
     "The correlation, from rough to smooth; auto chooses by likelihood."},
    {"trend", BRINK_CHOICE, AT(choice[GP_TREND]), "auto", "auto|constant|linear|quadratic", NULL,
     "The mean; quadratic has squares but no cross terms, and auto chooses by likelihood. Only "
     "auto can give a history an equation of motion."},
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
     "trend or the warp is fixed. There are none with fixed ranges or variance, or with a declared "
     "noise."},
    {"gradients", BRINK_FLAG, AT(gradients), "true", NULL, NULL,
     "Whether Q's own gradients are used, where they predict better than the values alone. They "
     "are "
     "not if any part of the form is fixed, with a declared noise, or beyond 16 outputs."},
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

static const brink_classifier methods = {sizeof methods, fit, gp_score, NULL, MOST_RUNS};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "gp",
    .summary = "Gaussian-process regression of Q, with a posterior; at most 10000 runs",
    .citation = "Rasmussen and Williams, Gaussian Processes for Machine Learning",
    .options = options,
    .flags = BRINK_USES_GRADIENT | BRINK_READS_GROUPS,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
    .extension = gp_extension};
