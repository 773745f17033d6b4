#include "classifier/gp/field/margin.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/simd.h>

enum { CHUNK = 128 };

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

static void combine_outputs(gp_field *f, const brink_data *data, const gp_components *c,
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
  f->margin.warp = (gp_warp){GP_UNWARPED, 0, 1, 0, INFINITY, 0};
  f->margin.variant = &f->variant;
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
    error[i] = gp_left_out_error(&f->shared.factor, f->output[k].factor.weight[i], variance[i]);
    if (left_out && i < f->trend.fitted)
      error[i] +=
          left_out[f->output[k].step * f->trend.fitted + i] - fitted[i * data->event->outputs + k];
    error[i] *= scale_of(f, k);
  }
  return true;
}

bool gp_make_margin(gp_field *f, const brink_data *data, const double *fitted,
                    const gp_components *c) {
  size_t runs = data->count, width = runs + f->shared.factor.terms;
  free(f->component);
  free(f->near_output);
  f->near_output = malloc(c->near * sizeof *f->near_output);
  f->component = malloc((c->rank * width + c->near * (c->rank + 2) + 2 * runs) * sizeof(double));
  if (!f->component || !f->near_output)
    return false;
  f->near = c->near;
  f->rank = c->rank;
  f->loading = f->component + c->rank * width;
  f->lower = f->loading + c->near * c->rank;
  f->upper = f->lower + c->near;
  double *error = f->upper + c->near;
  combine_outputs(f, data, c, error);
  return leave_out(f, data, fitted, error, error + runs);
}
