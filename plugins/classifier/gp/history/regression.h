/* Least squares for an equation of motion whose factors are given. */
#ifndef PLUGINS_GP_REGRESSION_H
#define PLUGINS_GP_REGRESSION_H

#include "classifier/gp/history/histories.h"

typedef struct gp_regression {
  gp_dynamics model;
  double error; /* relative, of `left_out`; infinite if there is no solution */
  double
      *left_out;  /* steps x count: a run's errors under the load of the others; owns the memory */
  double *misfit; /* count: the size of a run's errors over one step, joined to the median one */
  double *score;  /* GP_FEATURES x count: how each run would have the coefficients change */
} gp_regression;

/* `fit` is zeroed but for its model's kinds and factors. A run counts for less as its `scale`
 * grows. Returns false without memory; clear the fit even then. */
bool gp_regress(gp_regression *fit, const gp_histories *runs, const double *scale);
void gp_regression_clear(gp_regression *fit);

#endif
