/* With r a function of h^2, A = -2 r' and B = 4 r'', and D the difference of two points, the
 * covariance of a value and a derivative k is A D_k, and that of two derivatives is A delta_jk - B
 * D_j D_k. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

#include <brink/numeric/distance.h>

#include "classifier/gp/gradients/enhanced.h"

static const double NUGGET = 1e-11;
/* The steps and the bounds of the search for the log range. */
static const double RANGE_STEP = 0.35, SHORTEST = -2, LONGEST = 6;
/* The prior sd of an axis's log scale, as for the log ranges of a plain process. */
static const double SCALE_SD = 1;

static double inverse_range(const gp_enhanced *e) {
  return exp(-e->form.log_range);
}

void gp_enhanced_correlations(const gp_enhanced *e, const double *y, double *scratch, double *row) {
  const gp_observations *seen = &e->seen;
  double scale = inverse_range(e), *slope = scratch;
  for (size_t i = 0; i < seen->count; i++)
    row[i] = scale * scale * brink_squared_distance(seen->width, y, seen->y + i * seen->width);
  gp_correlate(e->form.kernel, seen->count, row, slope);
  double *next = row + seen->count;
  for (size_t j = 0; j < seen->sloped; j++, next += seen->observed) {
    const double *other = seen->y + seen->run[j] * seen->width;
    double factor = scale * slope[seen->run[j]];
#pragma omp simd
    for (size_t k = 0; k < seen->observed; k++)
      next[k] = factor * (y[k] - other[k]);
  }
}

static void fill_block(const gp_enhanced *e, const double *a, const double *b, double *block) {
  size_t observed = e->seen.observed;
  double scale = inverse_range(e),
         squared = scale * scale * brink_squared_distance(e->seen.width, a, b);
  double first = 2 * exp(-squared), second = 2 * first;
  if (e->form.kernel == GP_MATERN52) {
    double t = sqrt(10 * squared);
    second = 100.0 / 3 * exp(-t);
    first = (1 + t) * second / 10;
  }
  for (size_t j = 0; j < observed; j++, block += e->rows) {
    double factor = -second * scale * scale * (a[j] - b[j]);
#pragma omp simd
    for (size_t k = 0; k < observed; k++)
      block[k] = factor * (a[k] - b[k]);
    block[j] += first;
  }
}

/* Fills the upper triangle, which is LAPACK's lower one. */
static void fill(const gp_enhanced *e) {
  const gp_observations *seen = &e->seen;
  for (size_t i = 0; i < seen->count; i++)
    gp_enhanced_correlations(e, seen->y + i * seen->width, e->weight, e->lower + i * e->rows);
  double *corner = e->lower + seen->count * (e->rows + 1);
  for (size_t i = 0; i < seen->sloped; i++)
    for (size_t j = i; j < seen->sloped; j++)
      fill_block(e, seen->y + seen->run[i] * seen->width, seen->y + seen->run[j] * seen->width,
                 corner + seen->observed * (i * e->rows + j));
  for (size_t i = 0; i < e->rows; i++)
    e->lower[i * (e->rows + 1)] *= 1 + NUGGET;
}

/* Gives minus the log restricted likelihood, up to a constant. */
static double factorise(gp_enhanced *e) {
  size_t rows = e->rows, count = e->seen.count;
  fill(e);
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rows, e->lower, rows) != 0)
    return INFINITY;
  for (size_t i = 0; i < rows; i++) {
    e->weight[i] = i < count ? e->seen.z[i] - e->seen.z[0] : e->seen.z[i] / inverse_range(e);
    e->constant[i] = i < count;
  }
  cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, rows, e->lower, rows,
              e->weight, 1);
  cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, rows, e->lower, rows,
              e->constant, 1);
  e->information = brink_dot(rows, e->constant, e->constant);
  e->level = brink_dot(rows, e->constant, e->weight) / e->information;
  cblas_daxpy(rows, -e->level, e->constant, 1, e->weight, 1);
  e->level += e->seen.z[0];
  double rounding = 1e-20 * brink_dot(e->seen.dim, e->seen.slope, e->seen.slope) + DBL_MIN;
  double variance = e->process.factor.variance =
      fmax(brink_dot(rows, e->weight, e->weight) / (double)(rows - 1), rounding);
  cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, rows, e->lower, rows, e->weight,
              1);
  double deviance = ((double)(rows - 1) * log(variance) + log(e->information)) / 2 -
                    (double)(rows - count) * e->form.log_range;
  for (size_t k = 0; e->seen.width <= GP_FITTED_AXES && k < e->seen.observed; k++)
    deviance += (double)e->seen.sloped * e->form.log_scale[k];
  for (size_t i = 0; i < rows; i++)
    deviance += log(e->lower[i * (rows + 1)]);
  return isfinite(deviance) ? deviance : INFINITY;
}

/* Moves the log range, or with `axis` under the width that axis's log scale. */
static void shift(gp_enhanced *e, size_t axis, double step) {
  *(axis < e->seen.width ? &e->form.log_scale[axis] : &e->form.log_range) += step;
  if (axis < e->seen.width)
    gp_scale_axis(&e->seen, axis, exp(step));
}

static double cost_of_scales(gp_enhanced *e) {
  double squares = brink_dot(GP_FITTED_AXES, e->form.log_scale, e->form.log_scale);
  bool allowed = e->form.log_range >= SHORTEST && e->form.log_range <= LONGEST;
  return allowed ? factorise(e) + squares / (2 * SCALE_SD * SCALE_SD) : NAN;
}

/* Walks one parameter downhill from the cost `least`, and gives the cost reached. Where the matrix
 * is singular, shorter ranges count as downhill. */
static double walk(gp_enhanced *e, size_t axis, double least) {
  for (int side = -1, moved = 0; side <= 1 && !moved; side += 2)
    for (;; moved = 1) {
      shift(e, axis, side * RANGE_STEP);
      double cost = cost_of_scales(e);
      if (!(cost < least || (isinf(least) && isinf(cost) && side < 0 && axis == e->seen.width))) {
        shift(e, axis, -side * RANGE_STEP);
        break;
      }
      least = cost;
    }
  return least;
}

/* Leaves the best ranges factorised. */
static double seek_ranges(gp_enhanced *e) {
  size_t width = e->seen.width;
  double least = walk(e, width, cost_of_scales(e));
  for (size_t axis = 0; width > 1 && width <= GP_FITTED_AXES && axis < width; axis++)
    least = walk(e, axis, least);
  return factorise(e);
}

/* A run is left out with its gradient. With H the inverse covariance, given the constant, its
 * errors are H_bb^-1 times its weights, and their covariance H_bb^-1. `inverse` is L^-1, and
 * `along` K^-1 times the constant. */
static void leave_out_run(const gp_enhanced *e, const double *inverse, const double *along,
                          size_t run, size_t first, size_t size, double *block, double result[2]) {
  size_t rows = e->rows;
  double *right = block + size * size;
  if (size > 1)
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, size - 1, rows - first, 1,
                inverse + first * (rows + 1), rows, 0, block + size + 1, size);
  for (size_t j = 0; j < size; j++) {
    size_t row = j ? first + j - 1 : run;
    block[j] = brink_dot(rows - row, inverse + row * (rows + 1), inverse + run * rows + row);
    for (size_t k = 0; k <= j; k++)
      block[k * size + j] -= along[row] * along[k ? first + k - 1 : run] / e->information;
    right[j] = e->weight[row];
    right[size + j] = j == 0;
  }
  if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', size, 2, block, size, right, size) != 0)
    return;
  result[0] = right[0];
  result[1] = right[size] * e->process.factor.variance;
}

/* Student's t with 3 degrees of freedom, as the variance is itself a guess. */
double gp_prediction_loss(const gp_warp *warp, double value, double error, double variance) {
  return 2 * log1p(error * error / (3 * variance)) + log(variance) / 2 -
         gp_warp_log_slope(warp, value);
}

static bool leave_out(gp_enhanced *e, const gp_task *task, size_t output, double *error,
                      double *variance) {
  const gp_observations *seen = &e->seen;
  size_t rows = e->rows, most = seen->observed + 1;
  double *inverse = malloc((rows * (rows + 1) + most * (most + 2)) * sizeof *inverse);
  if (!inverse)
    return false;
  double *along = inverse + rows * rows;
  memcpy(inverse, e->lower, rows * rows * sizeof *inverse);
  memcpy(along, e->constant, rows * sizeof *along);
  cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, rows, e->lower, rows, along, 1);
  LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', rows, inverse, rows);
  e->loss = 0;
  for (size_t i = 0, j = 0; i < seen->count; i++) {
    bool sloped = j < seen->sloped && seen->run[j] == i;
    double found[2] = {0, INFINITY};
    leave_out_run(e, inverse, along, i, seen->count + j * seen->observed, sloped ? most : 1,
                  along + rows, found);
    j += sloped;
    e->loss += gp_prediction_loss(&e->process.warp,
                                  task->data->value[i * task->data->event->outputs + output],
                                  error[i] = found[0], variance[i] = found[1]);
  }
  e->loss = isnan(e->loss) ? INFINITY : e->loss;
  free(inverse);
  return true;
}

brink_status gp_enhanced_condition(gp_enhanced *e, const gp_task *task, size_t output,
                                   bool optimise) {
  gp_enhanced fresh = {.form = e->form, .loss = INFINITY, .selected = e->selected};
  gp_enhanced_clear(e);
  *e = fresh;
  if (!gp_observe(task, output, e->form, &e->process.warp, &e->seen))
    return brink_no_memory(task->host);
  size_t count = e->seen.count, rows = e->rows = count + e->seen.sloped * e->seen.observed;
  if (!count)
    return BRINK_OK;
  if (!(e->lower = calloc(rows * (rows + 2) + 2 * count, sizeof *e->lower)))
    return brink_no_memory(task->host);
  e->weight = e->lower + rows * rows;
  e->constant = e->weight + rows;
  double *error = e->error = e->constant + rows;
  e->variant = (gp_variant){gp_enhanced_predict, gp_enhanced_covariance, error, error + count};
  e->process.variant = &e->variant;
  e->process.form = (gp_form){{e->form.kernel, GP_LINEAR, e->form.warp, e->form.system}};
  e->process.factor.count = count;
  e->process.factor.ratio = NUGGET;
  if (isinf(optimise ? seek_ranges(e) : factorise(e)))
    return BRINK_OK;
  return leave_out(e, task, output, error, error + count) ? BRINK_OK : brink_no_memory(task->host);
}

void gp_enhanced_clear(gp_enhanced *e) {
  gp_observations_clear(&e->seen);
  free(e->lower);
  *e = (gp_enhanced){0};
}
