#include "classifier/gp/field/field.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "classifier/gp/field/margin.h"

enum { MOST_SEPARATE_OUTPUTS = 16, COMBINED_COMPONENTS = 6 };
/* The growth of the data after which the combination is chosen anew. */
static const double COMBINE_AFTER = 1.3;
/* No output counts as surer, for its spread, than this share of the combination. Otherwise one that
 * is fitted exactly would have a margin too steep for a search to follow. */
static const double LEAST_SD_SHARE = 0.3;

bool gp_is_field(const gp_task *task) {
  const brink_data *data = task->data;
  const gp_options *options = task->options;
  for (size_t k = 0; data->noise && k < data->event->outputs; k++)
    if (data->noise[k] != 0)
      return false;
  /* A field's margin knows only any and all. */
  return data->event->outputs > MOST_SEPARATE_OUTPUTS && !brink_event_groups(data->event) &&
         isnan(options->variance) && !(options->noise > 0) &&
         options->choice[GP_WARP] <= 1 + GP_UNWARPED;
}

/* Weak components count for more than their variance, as they may depend on other inputs. */
static void combine(gp_field *f, const gp_components *c, size_t outputs) {
  memset(f->combination, 0, outputs * sizeof *f->combination);
  for (size_t j = 0; j < c->near; j++)
    for (size_t k = 0; k < c->rank && k < COMBINED_COMPONENTS && c->strength[k] > 0; k++)
      f->combination[c->output[j]] +=
          c->loading[j * c->rank + k] * pow(c->strength[k], -1.5) / c->sd[c->output[j]];
}

/* `value` holds the combination, and `misfit` is scratch for the outputs. */
static void make_outputs(gp_field *f, const brink_data *data, const gp_components *c,
                         const double *value, double *misfit) {
  const gp_factor *factor = &f->shared.factor;
  size_t outputs = data->event->outputs, runs = data->count, width = runs + factor->terms;
  const size_t *quantity = f->sides->quantity;
  for (size_t k = 0; k < outputs; k++)
    for (size_t i = 0; i < runs; i++)
      f->weights[quantity[k] * width + i] = data->value[i * outputs + k] - c->mean[k];
  gp_solve_sets(factor, f->shared.theta, gp_quantities(f->sides), f->weights, misfit);
  double mean = cblas_ddot(outputs, c->mean, 1, f->combination, 1), spread = DBL_MIN;
  for (size_t i = 0; i < runs; i++)
    spread += (value[i] - mean) * (value[i] - mean) / (double)runs;
  double least = fmin(LEAST_SD_SHARE * LEAST_SD_SHARE * factor->variance / spread, 1e20);
  for (size_t k = 0; k < outputs; k++) {
    gp_process *own = &f->output[k];
    *own = f->shared;
    own->warp = (gp_warp){GP_UNWARPED, 0, 1, data->event->lower[k], data->event->upper[k], 0};
    own->offset = c->mean[k];
    own->dynamics = gp_trend_model(&f->trend);
    own->step = quantity[k];
    own->factor.weight = f->weights + quantity[k] * width;
    own->factor.variance = fmax(misfit[quantity[k]] / fmax((double)runs - 1, 1),
                                fmax(least, 1e-24) * c->sd[k] * c->sd[k]);
  }
}

/* `data` is the task's, less the trend. */
static brink_status fit(gp_field *f, gp_task task, bool restore, const gp_components *c,
                        const brink_data *data, double *value) {
  size_t outputs = data->event->outputs, runs = data->count;
  if (!f->combination && !(f->combination = malloc(outputs * sizeof *f->combination)))
    return brink_no_memory(task.host);
  if (!restore && (!task.kept || (double)runs >= COMBINE_AFTER * (double)f->combined)) {
    combine(f, c, outputs);
    f->combined = runs;
    task.kept = 0;
  }
  cblas_dgemv(CblasRowMajor, CblasNoTrans, runs, outputs, 1, data->value, outputs, f->combination,
              1, 0, value, 1);
  BRINK_TRY(gp_shared_kernel_fit(&f->kernel, task, value, restore));
  f->shared = f->kernel.is_rotated ? f->kernel.rotated : f->kernel.aligned;
  size_t width = runs + f->shared.factor.terms;
  free(f->output);
  free(f->weights);
  f->output = malloc(outputs * sizeof *f->output);
  f->weights = malloc(gp_quantities(f->sides) * width * sizeof *f->weights);
  if (!f->output || !f->weights)
    return brink_no_memory(task.host);
  make_outputs(f, data, c, value, value + runs);
  return gp_make_margin(f, task.data, data->value, c) ? BRINK_OK : brink_no_memory(task.host);
}

/* With `anew` the trend has come or gone, and nothing of the last fit stands. */
static brink_status fit_under_trend(gp_field *f, gp_task task, bool restore, bool anew) {
  const gp_dynamics *model = gp_trend_model(&f->trend);
  double *rest = model ? gp_remove_trend(model, &task, f->sides->quantity) : NULL;
  brink_data data = *task.data;
  gp_components found = {0};
  data.value = model ? rest : data.value;
  task.kept *= !anew;
  gp_options options = *task.options;
  options.ridges *= !model; /* they would only fit the noise that it leaves */
  task.options = &options;
  bool done = data.value && gp_find_components(task.data, data.value, &found);
  double *value = malloc((data.count + data.event->outputs) * sizeof *value);
  brink_status status =
      done && value ? fit(f, task, restore, &found, &data, value) : brink_no_memory(task.host);
  gp_components_clear(&found);
  free(value);
  free(rest);
  return status;
}

static brink_status challenge(gp_field *f, const gp_task *task) {
  double *error = gp_aligned_errors(&f->kernel, task->data);
  brink_status status =
      error ? gp_trend_challenge(&f->trend, task, error) : brink_no_memory(task->host);
  free(error);
  return status;
}

brink_status gp_field_fit(gp_field *f, const gp_task *task, const gp_sides *sides, bool restore) {
  f->sides = sides;
  if (restore)
    return fit_under_trend(f, *task, true, false);
  gp_task of_steps = *task;
  of_steps.data = &sides->data;
  bool had_trend = gp_trend_model(&f->trend);
  BRINK_TRY(gp_trend_update(&f->trend, &of_steps));
  BRINK_TRY(fit_under_trend(f, *task, false, had_trend && !gp_trend_model(&f->trend)));
  if (!gp_trend_is_due(&f->trend, &of_steps))
    return BRINK_OK;
  BRINK_TRY(challenge(f, &of_steps));
  return gp_trend_model(&f->trend) ? fit_under_trend(f, *task, false, true) : BRINK_OK;
}

void gp_field_clear(gp_field *f) {
  gp_shared_kernel_clear(&f->kernel);
  gp_trend_clear(&f->trend);
  free(f->near_output);
  free(f->combination);
  free(f->output);
  free(f->weights);
  free(f->component);
  *f = (gp_field){0};
}
