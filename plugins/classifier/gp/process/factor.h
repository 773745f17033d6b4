/* One Gaussian process conditioned on data, and its restricted likelihood.
 *
 * The covariance is variance * (R + ratio * I). The trend's constant has a flat prior. Its linear
 * and square terms have centred normal priors, whose variances are fitted like the ranges, so that
 * the likelihoods of different trends can be compared and few runs are no obstacle.
 *
 * R is a function of h^2 = the sum of (difference / range)^2 over the coordinates, plus that of
 * (a . difference)^2 over a few ridges a: directions off the axes in which Q changes fast. */
#ifndef PLUGINS_GP_FACTOR_H
#define PLUGINS_GP_FACTOR_H

#include <math.h>
#include <stdbool.h>

#include "classifier/gp/process/kernel.h"
#include "classifier/gp/process/triangle.h"

enum { GP_CONSTANT, GP_LINEAR, GP_QUADRATIC, GP_TRENDS };

/* The logarithms in `theta`: these, then a range for each coordinate. The noise and the trend's
 * variances are relative to the process's. The ridges follow as they are, and 0 if unused. */
enum { GP_VARIANCE, GP_NOISE, GP_LINEAR_TERMS, GP_SQUARE_TERMS, GP_FAR_NOISE, GP_RANGES };

enum { GP_MOST_RIDGES = 3 };

/* The log range of an input that R leaves out. The trend still has it. */
#define GP_ABSENT 50.0

static inline size_t gp_theta_size(size_t dim) {
  return GP_RANGES + (1 + GP_MOST_RIDGES) * dim;
}

/* Where a ridge starts in theta. */
static inline size_t gp_ridge_at(size_t ridge, size_t dim) {
  return GP_RANGES + (1 + ridge) * dim;
}

typedef struct gp_model {
  int kernel, trend;
  size_t ridges;
  bool sparse;    /* the search may leave inputs out of R */
  bool screening; /* the prior shrinks the inputs that hardly matter, and so ranks them */
  bool profiled;  /* the variance takes its best value, whatever theta says */
  bool fit_noise; /* theta's noise counts */
  double noise;   /* a known variance */
  double nugget;  /* relative to the process's variance */
  size_t count, dim;
  size_t predicted;          /* as in brink_space */
  const double *x;           /* count x dim, standardised */
  const double *z;           /* count */
  const double *extra_noise; /* count: a variance for each run; may be NULL */
  /* Unless `usual` is 0, a run that far from these bounds of z has theta's far noise too, and the
   * sd of that noise grows in proportion to the distance. */
  double usual, lower, upper;
} gp_model;

/* A run's far noise, as a multiple of theta's. */
static inline double gp_remoteness(const gp_model *model, size_t run) {
  if (!(model->usual > 0) || (model->extra_noise && model->extra_noise[run] > 0))
    return 0;
  double z = model->z[run];
  double distance = fmin(fabs(z - model->lower), fabs(z - model->upper)) / model->usual;
  return distance * distance;
}

/* With K = L L', G = L^-1 F and C C' = G'G + the trend's prior precision, `lower` is the triangle
 * [L 0; G' C]. Solving it for a point's correlations and trend terms gives (v, w), and the point's
 * posterior variance is variance * (1 - v'v + w'w). */
typedef struct gp_factor {
  int kernel;
  size_t count, dim, terms, predicted;
  size_t active, *axis;  /* the coordinates that R has */
  size_t width;          /* those and the ridges */
  size_t stride;         /* of the rows of `lower` and `columns`; the room for count + terms */
  double *lower;         /* stride x stride */
  double *inverse_range; /* dim, and then the ridges */
  double *scaled;        /* count x width: the points over their ranges, and along the ridges */
  double *columns;       /* width x stride: the same, transposed */
  double *weight;        /* count + terms: the mean is their product with correlations and terms */
  gp_lanes *panel;       /* scratch for stride rows */
  double *scratch;       /* 2 x stride */
  double variance, ratio;
  double misfit;   /* z' H z, for a unit variance */
  double deviance; /* the negative logarithm of the restricted likelihood */
} gp_factor;

static inline size_t gp_terms(int trend, size_t dim) {
  return 1 + (size_t)trend * dim;
}

/* The index in theta of the prior variance of a term after the constant. */
static inline size_t gp_group_of(size_t term, size_t dim) {
  return term <= dim ? GP_LINEAR_TERMS : GP_SQUARE_TERMS;
}

/* The logarithm of that variance. A cheaper model may account for nearly all of Q, so its slope may
 * be far steeper than the inputs' are. */
static inline double gp_term_prior(const gp_factor *factor, const double *theta, size_t term) {
  const double steeper = 7; /* about 30 times */
  bool is_prediction = term <= factor->dim && term + factor->predicted > factor->dim;
  return theta[gp_group_of(term, factor->dim)] + (is_prediction ? steeper : 0);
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

/* After gp_gradient, with no input absent: writes the dim x dim matrix M for which a new small
 * ridge a lowers the deviance by b'Mb / 2, where b is a times the ranges.  */
void gp_ridge_gain(const gp_factor *factor, const double *slope, double *matrix);

/* Turns rows of values at the runs, each with room for the terms after them, into their weights,
 * and writes each one's misfit. */
void gp_solve_sets(const gp_factor *factor, const double *theta, size_t sets, double *rows,
                   double *misfit);

/* Writes the errors with which the other runs predict each of the runs first .. first + count - 1,
 * and their variances, noise included. Returns false without memory. */
bool gp_leave_out(const gp_factor *factor, size_t first, size_t count, double *error,
                  double *variance);

#endif
