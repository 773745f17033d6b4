/* The derivatives of the restricted likelihood. */
#include <string.h>

#include <cblas.h>

#include <brink/numeric/simd.h>

#include "classifier/gp/process/factor.h"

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

/* Gives, for each run i, the sum over the others of pair[i][j] (column[i] - column[j]). */
static const double *pull(const gp_factor *factor, const double *pair, const double *column) {
  size_t count = factor->count, stride = factor->stride;
  double *result = factor->scratch, *ones = factor->scratch + stride;
  for (size_t i = 0; i < count; i++)
    ones[i] = 1;
  cblas_dsymv(CblasRowMajor, CblasLower, count, 1, pair, stride, ones, 1, 0, result, 1);
  for (size_t i = 0; i < count; i++)
    result[i] *= column[i];
  cblas_dsymv(CblasRowMajor, CblasLower, count, -1, pair, stride, column, 1, 1, result, 1);
  return result;
}

void gp_ridge_gain(const gp_factor *factor, const double *slope, double *matrix) {
  for (size_t k = 0; k < factor->dim; k++)
    cblas_dgemv(CblasRowMajor, CblasNoTrans, factor->dim, factor->count, 1, factor->columns,
                factor->stride, pull(factor, slope, factor->columns + k * factor->stride), 1, 0,
                matrix + k * factor->dim, 1);
}

/* Each derivative is half the sum of (H - H z z' H / variance) times that of K. */
void gp_gradient(gp_factor *factor, const gp_model *model, const double *theta, double *slope,
                 double *gradient) {
  size_t count = factor->count, terms = factor->terms, stride = factor->stride;
  const double *weight = factor->weight;
  /* L becomes H = K^-1 - K^-1 F (C C')^-1 F' K^-1, and C its inverse. */
  gp_invert(factor->lower, stride, count, count + terms, factor->panel);
  double diagonal = 0, far = 0, known = 0;
  for (size_t i = 0; i < count; i++) {
    const double *h = factor->lower + i * stride;
    weigh_pairs(i, h, weight, weight[i] / factor->variance, slope + i * stride);
    slope[i * stride + i] = 0;
    double own = (h[i] - weight[i] * weight[i] / factor->variance) / 2;
    diagonal += own;
    known += own * (model->noise + (model->extra_noise ? model->extra_noise[i] : 0));
    far += own * gp_remoteness(model, i);
  }
  memset(gradient + GP_RANGES, 0, model->dim * sizeof *gradient);
  for (size_t k = 0; k < factor->active; k++)
    gradient[GP_RANGES + factor->axis[k]] =
        spread(count, stride, slope, factor->columns + k * stride);
  for (size_t r = 0; r < model->ridges; r++) {
    double *ridge = memset(gradient + gp_ridge_at(r, model->dim), 0, model->dim * sizeof *ridge);
    cblas_dgemv(CblasRowMajor, CblasTrans, count, model->dim, -1, model->x, model->dim,
                pull(factor, slope, factor->columns + (factor->active + r) * stride), 1, 1, ridge,
                1);
  }
  gradient[GP_VARIANCE] =
      ((double)count - 1 - factor->misfit / factor->variance) / 2 - known / factor->variance;
  gradient[GP_NOISE] = model->fit_noise ? diagonal * exp(theta[GP_NOISE]) : 0;
  gradient[GP_FAR_NOISE] = far * exp(theta[GP_FAR_NOISE]);
  gradient[GP_LINEAR_TERMS] = gradient[GP_SQUARE_TERMS] = 0;
  for (size_t term = 1; term < terms; term++) {
    const double *column = factor->lower + (count + term) * (stride + 1);
    double moment = cblas_ddot(terms - term, column, stride, column, stride) +
                    weight[count + term] * weight[count + term] / factor->variance;
    size_t group = gp_group_of(term, model->dim);
    gradient[group] += (1 - moment * exp(-gp_term_prior(factor, theta, term))) / 2;
  }
}
