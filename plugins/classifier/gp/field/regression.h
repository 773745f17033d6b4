/* Least squares for an equation of motion whose multipliers are given. */
#ifndef PLUGINS_GP_REGRESSION_H
#define PLUGINS_GP_REGRESSION_H

#include "classifier/gp/field/histories.h"

/* The rows of the scores: one for each feature, and one for the load. */
enum { GP_SCORES = GP_FEATURES + 1 };

typedef struct gp_regression {
  gp_dynamics model;
  double error; /* relative, of `left_out`; infinite if there is no solution */
  double
      *left_out;  /* steps x count: a run's errors under the load of the others; owns the memory */
  double *misfit; /* count: the size of a run's errors over one step, joined to the median one */
  double *score;  /* GP_SCORES x count: how each run would have the coefficients change */
} gp_regression;

/* `fit` is zeroed but for its model's kinds, multipliers and gains. `last` is NULL, or an earlier
 * fit to the same runs: those that it fits poorly then count for less, and the gains take a
 * Gauss-Newton step from its load. Returns false without memory; clear the fit even then. */
bool gp_regress(gp_regression *fit, const gp_histories *runs, const gp_regression *last);
void gp_regression_clear(gp_regression *fit);

#endif
