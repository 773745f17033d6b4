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

static brink_status predict_chunk(void *context, size_t index) {
  const job *work = context;
  const gp_field *f = work->field;
  size_t first = index * CHUNK, count = work->count - first < CHUNK ? work->count - first : CHUNK;
  double *component = malloc(count * (f->rank + f->near) * sizeof *component);
  if (!component)
    return brink_no_memory(work->shared.host);
  double *value = component + count * f->rank;
  brink_status status =
      gp_predict_sets(work->shared, count, work->x + first * f->shared.factor.dim, f->rank,
                      f->component, component, work->variance ? work->variance + first : NULL);
  if (status == BRINK_OK)
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, f->near, f->rank, 1, component,
                f->rank, f->loading, f->rank, 0, value, f->near);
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
    own->factor.weight = f->weights + k * width;
    own->factor.variance =
        fmax(misfit[k] / fmax((double)runs - 1, 1), fmax(least, 1e-24) * c->sd[k] * c->sd[k]);
  }
}

static double scale_of(const gp_field *f, size_t output) {
  return sqrt(f->shared.factor.variance / f->output[output].factor.variance);
}

static void make_margin(gp_field *f, const brink_data *data, const gp_components *c,
                        double *scratch) {
  size_t runs = data->count, width = runs + f->shared.factor.terms;
  for (size_t k = 0; k < c->rank; k++)
    memcpy(f->component + k * width, c->score + k * runs, runs * sizeof(double));
  gp_solve_sets(&f->shared.factor, f->shared.theta, c->rank, f->component, scratch);
  for (size_t j = 0; j < c->near; j++) {
    size_t k = c->output[j];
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

static bool leave_out(gp_field *f, const brink_data *data, double *error, double *variance) {
  f->variant = (gp_variant){predict, covariance, error, variance};
  if (!gp_leave_out(&f->shared.factor, 0, data->count, error, variance))
    return false;
  for (size_t i = 0; i < data->count; i++) {
    size_t k = gp_deciding_output(data, i);
    error[i] = isfinite(variance[i]) ? scale_of(f, k) * f->output[k].factor.weight[i] *
                                           variance[i] / f->shared.factor.variance
                                     : 0;
  }
  return true;
}

static brink_status fit(gp_field *f, gp_task task, bool restore, const gp_components *c,
                        double *value) {
  const brink_data *data = task.data;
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
  f->output = malloc(outputs * sizeof *f->output);
  f->component =
      malloc(((c->rank + outputs) * width + c->near * (c->rank + 2) + 2 * runs) * sizeof(double));
  if (!f->output || !f->component)
    return brink_no_memory(task.host);
  f->near = c->near;
  f->rank = c->rank;
  f->weights = f->component + c->rank * width;
  f->loading = f->weights + outputs * width;
  f->lower = f->loading + c->near * c->rank;
  f->upper = f->lower + c->near;
  make_outputs(f, data, c, value, value + runs);
  make_margin(f, data, c, value);
  return leave_out(f, data, f->upper + c->near, f->upper + c->near + runs)
             ? BRINK_OK
             : brink_no_memory(task.host);
}

brink_status gp_field_fit(gp_field *f, const gp_task *task, bool restore) {
  gp_components found;
  bool done = gp_find_components(task->data, &found);
  double *value = malloc((task->data->count + task->data->event->outputs) * sizeof *value);
  brink_status status =
      done && value ? fit(f, *task, restore, &found, value) : brink_no_memory(task->host);
  gp_components_clear(&found);
  free(value);
  return status;
}

void gp_field_clear(gp_field *f) {
  gp_shared_kernel_clear(&f->kernel);
  free(f->combination);
  free(f->output);
  free(f->component);
  *f = (gp_field){0};
}
