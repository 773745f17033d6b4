#include "classifier/gp/field/field.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

#include "classifier/gp/field/components.h"

enum { MOST_SEPARATE_OUTPUTS = 16, COMBINED_COMPONENTS = 6, CHUNK = 128 };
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
  return data->event->outputs > MOST_SEPARATE_OUTPUTS && isnan(options->variance) &&
         !(options->noise > 0) && options->choice[GP_WARP] <= 1 + GP_UNWARPED;
}

typedef struct job {
  const gp_field *field;
  gp_view shared;
  size_t count;
  const double *x;
  double *mean, *variance;
} job;

/* The greatest of the margins times `sign`, times `sign`. */
BRINK_VECTORISED static double decide(size_t count, double sign, const double *value,
                                      const double *lower, const double *upper) {
  double most = -DBL_MAX;
#pragma omp simd reduction(max : most)
  for (size_t k = 0; k < count; k++) {
    double above = value[k] - lower[k], below = upper[k] - value[k];
    double margin = sign * (above < below ? above : below);
    most = margin > most ? margin : most;
  }
  return sign * most;
}

static double scale_of(const gp_field *f, size_t output) {
  return sqrt(f->shared.factor.variance / f->output[output].factor.variance);
}

/* `value` is count x near, in the units of the margin. */
static brink_status add_trend(const job *work, size_t count, const double *x, double *value) {
  const gp_field *f = work->field;
  size_t steps = f->output[f->near_output[f->near - 1]].step + 1;
  double *history = malloc(steps * count * sizeof *history);
  bool done = history &&
              gp_predict_history(work->shared, gp_trend_model(&f->trend), count, x, steps, history);
  for (size_t j = 0; done && j < f->near; j++)
    cblas_daxpy(count, scale_of(f, f->near_output[j]),
                history + f->output[f->near_output[j]].step * count, 1, value + j, f->near);
  free(history);
  return done ? BRINK_OK : brink_no_memory(work->shared.host);
}

static brink_status predict_chunk(void *context, size_t index) {
  const job *work = context;
  const gp_field *f = work->field;
  size_t first = index * CHUNK, count = work->count - first < CHUNK ? work->count - first : CHUNK;
  double *component = malloc(count * (f->rank + f->near) * sizeof *component);
  if (!component)
    return brink_no_memory(work->shared.host);
  double *value = component + count * f->rank;
  const double *x = work->x + first * f->shared.factor.dim;
  brink_status status = gp_predict_sets(work->shared, count, x, f->rank, f->component, component,
                                        work->variance ? work->variance + first : NULL);
  if (status == BRINK_OK)
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, f->near, f->rank, 1, component,
                f->rank, f->loading, f->rank, 0, value, f->near);
  if (status == BRINK_OK && gp_trend_model(&f->trend))
    status = add_trend(work, count, x, value);
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    work->mean[first + i] =
        decide(f->near, f->any ? 1 : -1, value + i * f->near, f->lower, f->upper);
  free(component);
  return status;
}

static brink_status predict(gp_view view, size_t count, const double *x, double *mean,
                            double *variance) {
  const gp_field *field = (const gp_field *)view.process->variant;
  view.process = &field->shared;
  return view.host->parallel(view.host, (count + CHUNK - 1) / CHUNK, predict_chunk,
                             &(job){field, view, count, x, mean, variance});
}

/* This takes the deciding outputs of two points to err together, which widens the interval. */
static brink_status covariance(gp_view view, size_t rows, const double *a, size_t columns,
                               const double *b, double *result) {
  view.process = &((const gp_field *)view.process->variant)->shared;
  return gp_covariance(view, rows, a, columns, b, result);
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
  for (size_t k = 0; k < outputs; k++)
    for (size_t i = 0; i < runs; i++)
      f->weights[k * width + i] = data->value[i * outputs + k] - c->mean[k];
  gp_solve_sets(factor, f->shared.theta, outputs, f->weights, misfit);
  double mean = cblas_ddot(outputs, c->mean, 1, f->combination, 1), spread = DBL_MIN;
  for (size_t i = 0; i < runs; i++)
    spread += (value[i] - mean) * (value[i] - mean) / (double)runs;
  double least = fmin(LEAST_SD_SHARE * LEAST_SD_SHARE * factor->variance / spread, 1e20);
  for (size_t k = 0; k < outputs; k++) {
    gp_process *own = &f->output[k];
    *own = f->shared;
    own->warp = (gp_warp){GP_UNWARPED, 0, 1, data->event->lower[k], data->event->upper[k]};
    own->offset = c->mean[k];
    own->dynamics = gp_trend_model(&f->trend);
    own->step = own->dynamics ? k / own->dynamics->repeats : 0;
    own->factor.weight = f->weights + k * width;
    own->factor.variance =
        fmax(misfit[k] / fmax((double)runs - 1, 1), fmax(least, 1e-24) * c->sd[k] * c->sd[k]);
  }
}

static void make_margin(gp_field *f, const brink_data *data, const gp_components *c,
                        double *scratch) {
  size_t runs = data->count, width = runs + f->shared.factor.terms;
  for (size_t k = 0; k < c->rank; k++)
    memcpy(f->component + k * width, c->score + k * runs, runs * sizeof(double));
  gp_solve_sets(&f->shared.factor, f->shared.theta, c->rank, f->component, scratch);
  for (size_t j = 0; j < c->near; j++) {
    size_t k = f->near_output[j] = c->output[j];
    double scale = scale_of(f, k);
    for (size_t r = 0; r < c->rank; r++)
      f->loading[j * c->rank + r] = scale * c->sd[k] * c->loading[j * c->rank + r];
    f->lower[j] = scale * (data->event->lower[k] - c->mean[k]);
    f->upper[j] = scale * (data->event->upper[k] - c->mean[k]);
  }
  f->any = data->event->any;
  f->margin = f->shared;
  f->margin.warp = (gp_warp){GP_UNWARPED, 0, 1, 0, INFINITY};
  f->margin.variant = &f->variant;
}

/* The error at a run that is left out, from its weight and its variance. */
static double error_of(const gp_factor *factor, double weight, double variance) {
  return isfinite(variance) ? weight * variance / factor->variance : 0;
}

/* The trend suits the runs that it was fitted to better than others, and their errors get the
 * difference back. */
static bool leave_out(gp_field *f, const brink_data *data, const double *fitted, double *error,
                      double *variance) {
  const double *left_out = f->trend.fit.left_out;
  f->variant = (gp_variant){predict, covariance, error, variance};
  if (!gp_leave_out(&f->shared.factor, 0, data->count, error, variance))
    return false;
  for (size_t i = 0; i < data->count; i++) {
    size_t k = gp_deciding_output(data, i);
    error[i] = error_of(&f->shared.factor, f->output[k].factor.weight[i], variance[i]);
    if (left_out && i < f->trend.fitted)
      error[i] +=
          left_out[f->output[k].step * f->trend.fitted + i] - fitted[i * data->event->outputs + k];
    error[i] *= scale_of(f, k);
  }
  return true;
}

/* `data` is the task's, less the trend. */
static brink_status fit(gp_field *f, gp_task task, bool restore, const gp_components *c,
                        const brink_data *data, double *value) {
  size_t outputs = data->event->outputs, runs = data->count;
  if (!f->combination && !(f->combination = malloc(outputs * sizeof *f->combination)))
    return brink_no_memory(task.host);
  f->kernel.metric.fitted *= task.kept > 0;
  if (!restore && (!task.kept || (double)runs >= COMBINE_AFTER * (double)f->combined)) {
    combine(f, c, outputs);
    f->combined = runs;
    task.kept = 0;
  }
  cblas_dgemv(CblasRowMajor, CblasNoTrans, runs, outputs, 1, data->value, outputs, f->combination,
              1, 0, value, 1);
  BRINK_TRY(gp_shared_kernel_fit(&f->kernel, task, c, value, restore));
  f->shared = f->kernel.is_rotated ? f->kernel.rotated : f->kernel.aligned;
  size_t width = runs + f->shared.factor.terms;
  free(f->output);
  free(f->component);
  free(f->near_output);
  f->near_output = malloc(c->near * sizeof *f->near_output);
  f->output = malloc(outputs * sizeof *f->output);
  f->component =
      malloc(((c->rank + outputs) * width + c->near * (c->rank + 2) + 2 * runs) * sizeof(double));
  if (!f->output || !f->component || !f->near_output)
    return brink_no_memory(task.host);
  f->near = c->near;
  f->rank = c->rank;
  f->weights = f->component + c->rank * width;
  f->loading = f->weights + outputs * width;
  f->lower = f->loading + c->near * c->rank;
  f->upper = f->lower + c->near;
  make_outputs(f, data, c, value, value + runs);
  make_margin(f, data, c, value);
  return leave_out(f, task.data, data->value, f->upper + c->near, f->upper + c->near + runs)
             ? BRINK_OK
             : brink_no_memory(task.host);
}

/* Gives the values less the trend, or NULL without memory. */
static double *remove_trend(const gp_dynamics *model, const gp_task *task) {
  size_t runs = task->data->count, outputs = task->data->event->outputs;
  double *rest = malloc(runs * (outputs + model->steps) * sizeof *rest);
  if (!rest)
    return NULL;
  double *history = rest + runs * outputs;
  gp_simulate(model, runs, task->x[GP_WORKING], model->steps, false, history);
  for (size_t i = 0; i < runs; i++)
    for (size_t k = 0; k < outputs; k++)
      rest[i * outputs + k] =
          task->data->value[i * outputs + k] - history[k / model->repeats * runs + i];
  return rest;
}

/* With `anew` the trend has come or gone, and nothing of the last fit stands. */
static brink_status fit_under_trend(gp_field *f, gp_task task, bool restore, bool anew) {
  const gp_dynamics *model = gp_trend_model(&f->trend);
  double *rest = model ? remove_trend(model, &task) : NULL;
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

/* The trend is judged against the aligned kernel, as a metric flatters its own errors. */
static brink_status challenge(gp_field *f, const gp_task *task) {
  const gp_process *aligned = &f->kernel.aligned;
  size_t runs = task->data->count, outputs = task->data->event->outputs;
  size_t width = runs + aligned->factor.terms;
  double *error = malloc((outputs * (width + 1) + 2 * runs) * sizeof *error);
  double *variance = error + outputs * width, *scratch = variance + runs;
  if (!error || !gp_leave_out(&aligned->factor, 0, runs, scratch, variance)) {
    free(error);
    return brink_no_memory(task->host);
  }
  for (size_t k = 0; k < outputs; k++)
    for (size_t i = 0; i < runs; i++)
      error[k * width + i] = task->data->value[i * outputs + k] - f->output[k].offset;
  gp_solve_sets(&aligned->factor, aligned->theta, outputs, error, scratch);
  for (size_t k = 0; k < outputs; k++)
    for (size_t i = 0; i < runs; i++)
      error[k * runs + i] = error_of(&aligned->factor, error[k * width + i], variance[i]);
  brink_status status = gp_trend_challenge(&f->trend, task, error);
  free(error);
  return status;
}

brink_status gp_field_fit(gp_field *f, const gp_task *task, bool restore) {
  if (restore)
    return fit_under_trend(f, *task, true, false);
  bool had_trend = gp_trend_model(&f->trend);
  BRINK_TRY(gp_trend_update(&f->trend, task));
  BRINK_TRY(fit_under_trend(f, *task, false, had_trend && !gp_trend_model(&f->trend)));
  if (!gp_trend_is_due(&f->trend, task))
    return BRINK_OK;
  BRINK_TRY(challenge(f, task));
  return gp_trend_model(&f->trend) ? fit_under_trend(f, *task, false, true) : BRINK_OK;
}

void gp_field_clear(gp_field *f) {
  gp_shared_kernel_clear(&f->kernel);
  gp_trend_clear(&f->trend);
  free(f->near_output);
  free(f->combination);
  free(f->output);
  free(f->component);
  *f = (gp_field){0};
}
