/* The gamma family. The coordinates are u at the mean, and the logarithm of the shape. The prior is
 * flat in both, which for large shapes is Jeffreys's for a normal law. */
#include "inputs/fit/family.h"
#include "inputs/special.h"

static const double LEAST_SHAPE = 1e-4, MOST_SHAPE = 1e8; /* as the family allows */

static double log_likelihood(const brink_fitted *fit, const double *at) {
  double shape = exp(at[1]);
  if (!(shape >= LEAST_SHAPE && shape <= MOST_SHAPE))
    return -INFINITY;
  double sum = fit->exact * log(fit->width * brink_shaped_density(shape, INFINITY, 0));
  for (const brink_tie *tie = fit->tie; tie < fit->tie + fit->ties; tie++) {
    double t = fit->width * (tie->u - at[0]);
    sum +=
        tie->count * (tie->seen == BRINK_EXACT
                          ? shape * (t - expm1(t))
                          : log(brink_shaped_tail(shape, INFINITY, t, tie->seen == BRINK_ABOVE)));
  }
  return sum;
}

static double log_prior(const brink_fitted *fit, const double *at) {
  (void)fit;
  (void)at;
  return 0;
}

/* The mean of values and limits alike, and a shape that is wide enough to reach them all. */
static void start(const brink_fitted *fit, double *at) {
  double sum = 0, count = 0, reach = 0;
  for (const brink_tie *tie = fit->tie; tie < fit->tie + fit->ties; tie++) {
    sum += tie->count * exp(fit->width * tie->u);
    count += tie->count;
  }
  at[0] = log(sum / count) / fit->width;
  for (const brink_tie *tie = fit->tie; tie < fit->tie + fit->ties; tie++)
    reach = isfinite(tie->u) ? fmax(reach, fit->width * fabs(tie->u - at[0])) : reach;
  at[1] = log(fmax(1 / (reach * reach), LEAST_SHAPE));
}

static brink_fit_parameters parameters(const brink_fitted *fit, const double *at) {
  return (brink_fit_parameters){
      2, {"shape", "scale"}, {exp(at[1]), exp(fit->origin + fit->width * at[0] - at[1])}};
}

/* A search that has come up against the largest shape. */
static bool degenerate(const brink_fitted *fit, const double *at) {
  (void)fit;
  return exp(at[1]) > 0.99 * MOST_SHAPE;
}

const brink_fit_method brink_fit_gamma = {start, log_likelihood, log_prior, degenerate, parameters};
