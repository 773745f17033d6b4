/* A family as the fit sees it: in coordinates that have no unit and no constraints, and in which
 * the posterior is roughly normal, with a width of about 1 / sqrt(n). */
#ifndef BRINK_INPUTS_FIT_FAMILY_H
#define BRINK_INPUTS_FIT_FAMILY_H

#include <math.h>

#include "inputs/fit/fit.h"

typedef struct brink_fit_method {
  /* Coordinates at which the likelihood is not 0, if there are any. */
  void (*start)(const brink_fitted *fit, double *at);
  /* Of u, and not of x. NaN counts as minus infinity. */
  double (*log_likelihood)(const brink_fitted *fit, const double *at);
  double (*log_prior)(const brink_fitted *fit, const double *at);
  /* Whether a search that gets here is leaving the family, and will find no maximum. */
  bool (*degenerate)(const brink_fitted *fit, const double *at);
  brink_fit_parameters (*parameters)(const brink_fitted *fit, const double *at);
} brink_fit_method;

typedef enum brink_kernel { BRINK_NORMAL, BRINK_MAXIMA, BRINK_MINIMA } brink_kernel;

typedef struct brink_fit_family {
  const char *name;
  const brink_fit_method *method;
  size_t dim;
  bool logarithmic;    /* u is linear in log x, and otherwise in x */
  bool located;        /* it is the variant with a free location */
  brink_kernel kernel; /* for brink_fit_by_kernel */
  double fixed_shape;  /* as a Weibull, if it has one parameter */
} brink_fit_family;

extern const brink_fit_method brink_fit_by_kernel, brink_fit_gamma, brink_fit_uniform;

static inline double brink_fit_log_posterior(const brink_fitted *fit, const double *at) {
  const brink_fit_method *method = fit->family->method;
  double value = method->log_likelihood(fit, at) + method->log_prior(fit, at);
  return isfinite(value) ? value : -INFINITY;
}

#endif
