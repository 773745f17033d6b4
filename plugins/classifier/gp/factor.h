/* One Gaussian process conditioned on data, and its restricted likelihood.
 *
 * The covariance is variance * (R + ratio * I). The trend's constant has a flat prior. Its linear
 * and square terms have centred normal priors, whose variances are fitted like the ranges, so that
 * the likelihoods of different trends can be compared and few runs are no obstacle. */
#ifndef PLUGINS_GP_FACTOR_H
#define PLUGINS_GP_FACTOR_H

#include <stdbool.h>

#include "classifier/gp/kernel.h"

enum { GP_CONSTANT, GP_LINEAR, GP_QUADRATIC, GP_TRENDS };

/* The logarithms in `theta`: these, then a range for each coordinate. The noise and the trend's
 * variances are relative to the process's. */
enum { GP_VARIANCE, GP_NOISE, GP_LINEAR_TERMS, GP_SQUARE_TERMS, GP_RANGES };

typedef struct gp_model {
  int kernel, trend;
  bool profiled;  /* the variance takes its best value, whatever theta says */
  bool fit_noise; /* theta's noise counts */
  double noise;   /* a known variance */
  double nugget;  /* relative to the process's variance */
  size_t count, dim;
  const double *x; /* count x dim, standardised */
  const double *z; /* count */
} gp_model;

/* With K = L L', G = L^-1 F and C C' = G'G + the trend's prior precision, `lower` is the triangle
 * [L 0; G' C]. Solving it for a point's correlations and trend terms gives (v, w), and the point's
 * posterior variance is variance * (1 - v'v + w'w). */
typedef struct gp_factor {
  int kernel;
  size_t count, dim, terms;
  size_t stride;         /* of the rows of `lower` and `columns`; the room for count + terms */
  double *lower;         /* stride x stride */
  double *inverse_range; /* dim */
  double *scaled;        /* count x dim: the points over their ranges */
  double *columns;       /* dim x stride: the same, transposed */
  double *weight;        /* count + terms: the mean is their product with correlations and terms */
  double variance, ratio;
  double misfit;   /* z' H z, for a unit variance */
  double deviance; /* the negative logarithm of the restricted likelihood */
} gp_factor;

static inline size_t gp_terms(int trend, size_t dim) {
  return 1 + (size_t)trend * dim;
}

/* The trend's terms after the constant are each coordinate, then this of each. */
static inline double gp_square_term(double x) {
  return (x * x - 1) * 0.7071067811865476;
}

/* Makes room for `rows` runs and terms. Returns false without memory. */
bool gp_factor_init(gp_factor *factor, size_t rows, size_t dim);
void gp_factor_clear(gp_factor *factor);

/* Conditions on the model's runs. The first `kept` are those of the last call, with the same theta
 * and ratio. `slope` is NULL or stride x stride, for gp_gradient. Returns false if a matrix is not
 * positive definite in floating point. */
bool gp_factorise(gp_factor *factor, const gp_model *model, const double *theta, size_t kept,
                  double *slope);

/* Writes the deviance's derivatives in theta. Spoils `lower` and `slope`. */
void gp_gradient(gp_factor *factor, const gp_model *model, const double *theta, double *slope,
                 double *gradient);

#endif
