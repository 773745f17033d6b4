#include "classifier/gp/factor.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

#include <brink/numeric/simd.h>

bool gp_factor_init(gp_factor *factor, size_t rows, size_t dim) {
  size_t stride = gp_padded(rows);
  if (stride % 64 == 0) /* rows a power of two apart would share their cache sets */
    stride += 8;
  *factor = (gp_factor){.dim = dim, .stride = stride};
  factor->lower = calloc(stride * (stride + 2 * dim + 1) + dim, sizeof(double));
  if (!factor->lower)
    return false;
  factor->scaled = factor->lower + stride * stride;
  factor->columns = factor->scaled + stride * dim;
  factor->weight = factor->columns + stride * dim;
  factor->inverse_range = factor->weight + stride;
  return true;
}

void gp_factor_clear(gp_factor *factor) {
  free(factor->lower);
  *factor = (gp_factor){0};
}

/* LAPACK's upper triangle by columns is our lower one by rows. */
static bool cholesky(size_t size, double *matrix, size_t stride) {
  return size == 0 || LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, matrix, stride) == 0;
}

/* Replaces each of `count` rows r by L^-1 r, for the leading `size` rows of the triangle. */
static void solve_rows(const gp_factor *factor, size_t size, size_t count, double *rows) {
  if (count == 1)
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, size, factor->lower,
                factor->stride, rows, 1);
  else
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, count, size, 1,
                factor->lower, factor->stride, rows, factor->stride);
}

static void scale_points(gp_factor *factor, const gp_model *model, const double *theta) {
  size_t dim = model->dim;
  for (size_t k = 0; k < dim; k++)
    factor->inverse_range[k] = exp(-theta[GP_RANGES + k]);
  for (size_t i = 0; i < model->count; i++)
    for (size_t k = 0; k < dim; k++)
      factor->columns[k * factor->stride + i] = factor->scaled[i * dim + k] =
          model->x[i * dim + k] * factor->inverse_range[k];
}

static bool factorise_runs(gp_factor *factor, size_t kept, double *slope) {
  size_t stride = factor->stride, added = factor->count - kept;
  for (size_t i = kept; i < factor->count; i++) {
    double *row = factor->lower + i * stride;
    size_t length = gp_padded(i + 1);
    gp_distances(factor->dim, factor->scaled + i * factor->dim, factor->columns, stride, length,
                 row);
    gp_correlate(factor->kernel, length, row, slope ? slope + i * stride : NULL);
    row[i] = 1 + factor->ratio;
  }
  double *rows = factor->lower + kept * stride;
  if (kept && added) {
    solve_rows(factor, kept, added, rows);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, added, kept, -1, rows, stride, 1,
                rows + kept, stride);
  }
  return cholesky(added, rows + kept, stride);
}

/* The index in theta of the prior variance of a term after the constant. */
static size_t group_of(size_t term, size_t dim) {
  return term <= dim ? GP_LINEAR_TERMS : GP_SQUARE_TERMS;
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
  solve_rows(factor, count, factor->terms, rows);
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, factor->terms, count, 1, rows, stride, 0,
              rows + count, stride);
  for (size_t term = 1; term < factor->terms; term++)
    rows[term * stride + count + term] += exp(-theta[group_of(term, dim)]);
  return cholesky(factor->terms, rows + count, stride);
}

/* Sets the weights and the misfit, the latter from residuals so that nothing cancels. */
static void solve_weights(gp_factor *factor, const gp_model *model, const double *theta) {
  size_t count = model->count, terms = factor->terms, stride = factor->stride;
  const double *rows = factor->lower + count * stride;
  double *residual = factor->weight, *beta = factor->weight + count;
  memcpy(residual, model->z, count * sizeof *residual);
  solve_rows(factor, count, 1, residual);
  for (size_t term = 0; term < terms; term++)
    beta[term] = cblas_ddot(count, rows + term * stride, 1, residual, 1);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, terms, rows + count, stride,
              beta, 1);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, terms, rows + count, stride,
              beta, 1);
  cblas_dgemv(CblasRowMajor, CblasTrans, terms, count, -1, rows, stride, beta, 1, 1, residual, 1);
  factor->misfit = cblas_ddot(count, residual, 1, residual, 1);
  for (size_t term = 1; term < terms; term++)
    factor->misfit += beta[term] * beta[term] * exp(-theta[group_of(term, model->dim)]);
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, count, factor->lower, stride,
              residual, 1);
}

static double deviance(const gp_factor *factor, const double *theta) {
  double count = (double)factor->count;
  double twice = (count - 1) * log(2 * M_PI * factor->variance) - log(count) +
                 factor->misfit / factor->variance;
  for (size_t i = 0; i < factor->count + factor->terms; i++)
    twice += 2 * log(factor->lower[i * factor->stride + i]);
  for (size_t term = 1; term < factor->terms; term++)
    twice += theta[group_of(term, factor->dim)];
  return twice / 2;
}

bool gp_factorise(gp_factor *factor, const gp_model *model, const double *theta, size_t kept,
                  double *slope) {
  factor->kernel = model->kernel;
  factor->count = model->count;
  factor->terms = gp_terms(model->trend, model->dim);
  factor->variance = exp(theta[GP_VARIANCE]);
  factor->ratio = model->nugget + (model->fit_noise ? exp(theta[GP_NOISE]) : 0) +
                  (model->noise > 0 ? model->noise / factor->variance : 0);
  scale_points(factor, model, theta);
  if (!factorise_runs(factor, kept, slope) || !factorise_trend(factor, model, theta))
    return false;
  solve_weights(factor, model, theta);
  if (model->profiled)
    factor->variance = fmax(factor->misfit / fmax((double)model->count - 1, 1), DBL_MIN);
  factor->deviance = deviance(factor, theta);
  return isfinite(factor->deviance);
}

/* The sum over pairs of `pair` times the squared difference in one scaled coordinate. */
BRINK_VECTORISED static double spread(size_t count, size_t stride, const double *pair,
                                      const double *column) {
  double lane[8] = {0};
  for (size_t i = 1; i < count; i++)
    for (size_t first = 0; first < i; first += 8) {
#pragma omp simd
      for (size_t j = 0; j < 8; j++) {
        double difference = column[first + j] - column[i];
        lane[j] += pair[i * stride + first + j] * difference * difference;
      }
    }
  return lane[0] + lane[1] + lane[2] + lane[3] + lane[4] + lane[5] + lane[6] + lane[7];
}

BRINK_VECTORISED static void weigh_pairs(size_t count, const double *restrict h,
                                         const double *restrict weight, double own,
                                         double *restrict pair) {
#pragma omp simd
  for (size_t j = 0; j < gp_padded(count); j++) {
    double product = pair[j] * (h[j] - own * weight[j]);
    pair[j] = j < count ? product : 0;
  }
}

/* Turns L into H = K^-1 - K^-1 F (C C')^-1 F' K^-1, and C into its inverse. */
static void invert(gp_factor *factor) {
  size_t count = factor->count, terms = factor->terms, stride = factor->stride;
  double *rows = factor->lower + count * stride;
  LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', count + terms, factor->lower, stride);
  LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'U', count, factor->lower, stride);
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, count, terms, -1, rows, stride, 1,
              factor->lower, stride);
}

/* Each derivative is half the sum of (H - H z z' H / variance) times that of K. */
void gp_gradient(gp_factor *factor, const gp_model *model, const double *theta, double *slope,
                 double *gradient) {
  size_t count = factor->count, terms = factor->terms, stride = factor->stride;
  const double *weight = factor->weight;
  invert(factor);
  double diagonal = 0;
  for (size_t i = 0; i < count; i++) {
    const double *h = factor->lower + i * stride;
    weigh_pairs(i, h, weight, weight[i] / factor->variance, slope + i * stride);
    diagonal += (h[i] - weight[i] * weight[i] / factor->variance) / 2;
  }
  for (size_t k = 0; k < model->dim; k++)
    gradient[GP_RANGES + k] = spread(count, stride, slope, factor->columns + k * stride);
  gradient[GP_VARIANCE] = ((double)count - 1 - factor->misfit / factor->variance) / 2 -
                          diagonal * model->noise / factor->variance;
  gradient[GP_NOISE] = model->fit_noise ? diagonal * exp(theta[GP_NOISE]) : 0;
  gradient[GP_LINEAR_TERMS] = gradient[GP_SQUARE_TERMS] = 0;
  for (size_t term = 1; term < terms; term++) {
    const double *column = factor->lower + (count + term) * (stride + 1);
    double moment = cblas_ddot(terms - term, column, stride, column, stride) +
                    weight[count + term] * weight[count + term] / factor->variance;
    size_t group = group_of(term, model->dim);
    gradient[group] += (1 - moment * exp(-theta[group])) / 2;
  }
}
