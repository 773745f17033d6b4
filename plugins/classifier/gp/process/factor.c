#include "classifier/gp/process/factor.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

bool gp_factor_init(gp_factor *factor, size_t rows, size_t dim) {
  size_t stride = gp_padded(rows + GP_TILE); /* the trend's corner may end in a partial tile */
  if (stride % 64 == 0) /* rows a power of two apart would share their cache sets */
    stride += 8;
  *factor = (gp_factor){.dim = dim, .stride = stride};
  size_t width = dim + GP_MOST_RIDGES;
  factor->lower = calloc(stride * (stride + 2 * width + 3) + gp_theta_size(dim), sizeof(double));
  factor->panel = aligned_alloc(64, (stride + GP_TILE) * sizeof(gp_lanes));
  factor->axis = malloc((dim + 1) * sizeof *factor->axis);
  if (!factor->lower || !factor->panel || !factor->axis) {
    gp_factor_clear(factor);
    return false;
  }
  factor->scaled = factor->lower + stride * stride;
  factor->columns = factor->scaled + stride * width;
  factor->weight = factor->columns + stride * width;
  factor->scratch = factor->weight + stride;
  factor->inverse_range = factor->scratch + 2 * stride;
  return true;
}

void gp_factor_clear(gp_factor *factor) {
  free(factor->lower);
  free(factor->panel);
  free(factor->axis);
  *factor = (gp_factor){0};
}

static void scale_points(gp_factor *factor, const gp_model *model, const double *theta) {
  size_t dim = model->dim, active = 0;
  double *ridges = factor->inverse_range + dim;
  for (size_t k = 0; k < dim; k++) {
    factor->inverse_range[k] = theta[GP_RANGES + k] < GP_ABSENT ? exp(-theta[GP_RANGES + k]) : 0;
    factor->axis[active] = k;
    active += theta[GP_RANGES + k] < GP_ABSENT;
  }
  factor->active = active;
  size_t width = factor->width = active + model->ridges;
  memcpy(ridges, theta + gp_ridge_at(0, dim), model->ridges * dim * sizeof *theta);
  for (size_t i = 0; i < model->count; i++) {
    const double *x = model->x + i * dim;
    for (size_t k = 0; k < width; k++)
      factor->columns[k * factor->stride + i] = factor->scaled[i * width + k] =
          k < active ? x[factor->axis[k]] * factor->inverse_range[factor->axis[k]]
                     : brink_dot(dim, x, ridges + (k - active) * dim);
  }
}

static bool factorise_runs(gp_factor *factor, const gp_model *model, double far_noise, size_t kept,
                           double *slope) {
  size_t stride = factor->stride;
  kept = model->usual > 0 ? 0 : kept - kept % GP_WIDTH; /* a warp moves with the runs */
  for (size_t i = kept; i < factor->count; i++) {
    double *row = factor->lower + i * stride;
    size_t length = gp_padded(i + 1);
    gp_distances(factor->width, factor->scaled + i * factor->width, factor->columns, stride, length,
                 row);
    gp_correlate(factor->kernel, length, row, slope ? slope + i * stride : NULL);
    row[i] = 1 + factor->ratio + far_noise * gp_remoteness(model, i) +
             (model->extra_noise ? model->extra_noise[i] / factor->variance : 0);
  }
  return gp_cholesky(factor->lower, stride, kept, factor->count, factor->panel);
}

static bool factorise_trend(gp_factor *factor, const gp_model *model, const double *theta) {
  size_t count = model->count, dim = model->dim, stride = factor->stride;
  double *rows = factor->lower + count * stride;
  for (size_t i = 0; i < count; i++)
    rows[i] = 1;
  for (size_t term = 1; term < factor->terms; term++)
    for (size_t i = 0, k = (term - 1) % dim; i < count; i++) {
      double x = model->x[i * dim + k];
      rows[term * stride + i] = term <= dim ? x : gp_square_term(x);
    }
  gp_solve_rows(factor->lower, stride, count, factor->terms, rows, factor->panel);
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, factor->terms, count, 1, rows, stride, 0,
              rows + count, stride);
  for (size_t term = 1; term < factor->terms; term++)
    rows[term * stride + count + term] += exp(-gp_term_prior(factor, theta, term));
  return gp_cholesky(rows + count, stride, 0, factor->terms, factor->panel);
}

/* Sets the weights and the misfit, the latter from residuals so that nothing cancels. */
static void solve_weights(gp_factor *factor, const gp_model *model, const double *theta) {
  size_t count = model->count, terms = factor->terms, stride = factor->stride;
  const double *rows = factor->lower + count * stride;
  double *residual = factor->weight, *beta = factor->weight + count;
  memcpy(residual, model->z, count * sizeof *residual);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, count, factor->lower, stride,
              residual, 1);
  for (size_t term = 0; term < terms; term++)
    beta[term] = cblas_ddot(count, rows + term * stride, 1, residual, 1);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, terms, rows + count, stride,
              beta, 1);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, terms, rows + count, stride,
              beta, 1);
  cblas_dgemv(CblasRowMajor, CblasTrans, terms, count, -1, rows, stride, beta, 1, 1, residual, 1);
  factor->misfit = cblas_ddot(count, residual, 1, residual, 1);
  for (size_t term = 1; term < terms; term++)
    factor->misfit += beta[term] * beta[term] * exp(-gp_term_prior(factor, theta, term));
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, count, factor->lower, stride,
              residual, 1);
}

void gp_solve_sets(const gp_factor *factor, const double *theta, size_t sets, double *rows,
                   double *misfit) {
  size_t count = factor->count, terms = factor->terms, stride = factor->stride,
         width = count + terms;
  const double *trend = factor->lower + count * stride;
  double *beta = rows + count;
  cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, sets, count, 1,
              factor->lower, stride, rows, width);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, sets, terms, count, 1, rows, width, trend,
              stride, 0, beta, width);
  cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, sets, terms, 1,
              trend + count, stride, beta, width);
  cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, sets, terms, 1,
              trend + count, stride, beta, width);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, sets, count, terms, -1, beta, width, trend,
              stride, 1, rows, width);
  for (size_t i = 0; i < sets; i++) {
    const double *row = rows + i * width;
    misfit[i] = brink_dot(count, row, row);
    for (size_t term = 1; term < terms; term++)
      misfit[i] += row[count + term] * row[count + term] * exp(-gp_term_prior(factor, theta, term));
  }
  cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, sets, count, 1,
              factor->lower, stride, rows, width);
}

static double deviance(const gp_factor *factor, const double *theta) {
  double count = (double)factor->count;
  double twice = (count - 1) * log(2 * M_PI * factor->variance) - log(count) +
                 factor->misfit / factor->variance;
  for (size_t i = 0; i < factor->count + factor->terms; i++)
    twice += 2 * log(factor->lower[i * factor->stride + i]);
  for (size_t term = 1; term < factor->terms; term++)
    twice += gp_term_prior(factor, theta, term);
  return twice / 2;
}

bool gp_factorise(gp_factor *factor, const gp_model *model, const double *theta, size_t kept,
                  double *slope) {
  factor->kernel = model->kernel;
  factor->count = model->count;
  factor->predicted = model->predicted;
  factor->terms = gp_terms(model->trend, model->dim);
  factor->variance = exp(theta[GP_VARIANCE]);
  factor->ratio = model->nugget + (model->fit_noise ? exp(theta[GP_NOISE]) : 0) +
                  (model->noise > 0 ? model->noise / factor->variance : 0);
  scale_points(factor, model, theta);
  if (!factorise_runs(factor, model, exp(theta[GP_FAR_NOISE]), kept, slope) ||
      !factorise_trend(factor, model, theta))
    return false;
  solve_weights(factor, model, theta);
  if (model->profiled)
    factor->variance = fmax(factor->misfit / fmax((double)model->count - 1, 1), DBL_MIN);
  factor->deviance = deviance(factor, theta);
  return isfinite(factor->deviance);
}

/* With T (v, w) = (a unit vector, 0), that run's diagonal entry of H is v'v - w'w. */
bool gp_leave_out(const gp_factor *factor, size_t first, size_t count, double *error,
                  double *variance) {
  size_t stride = factor->stride;
  double *rows = calloc(count * stride + (stride + GP_TILE) * GP_WIDTH, sizeof *rows);
  if (!rows)
    return false;
  for (size_t i = 0; i < count; i++)
    rows[i * stride + first + i] = 1;
  gp_solve_rows(factor->lower, stride, factor->count + factor->terms, count, rows,
                (gp_lanes *)(rows + count * stride));
  for (size_t i = 0; i < count; i++) {
    const double *v = rows + i * stride, *w = v + factor->count;
    double h = brink_dot(factor->count, v, v) - brink_dot(factor->terms, w, w);
    error[i] = h > 0 ? factor->weight[first + i] / h : 0;
    variance[i] = h > 0 ? factor->variance / h : INFINITY;
  }
  free(rows);
  return true;
}
