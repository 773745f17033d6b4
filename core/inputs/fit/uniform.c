/* The uniform family. The coordinates are the logarithms of the gaps between its ends and what it
 * must hold. The likelihood closes them, which would forbid the next measurement; the posterior's
 * mode leaves the mean gap between two measurements. */
#include "inputs/fit/family.h"

static const double LEAST_GAP = 1e-9;

typedef struct ends {
  double min, max;
} ends;

static ends ends_at(const brink_fitted *fit, const double *at) {
  ends held = {0, 1};
  for (const brink_tie *tie = fit->tie + fit->ties - 1; tie->seen != BRINK_EXACT; tie--)
    if (tie->seen == BRINK_ABOVE)
      held.max = fmax(held.max, tie->u);
    else
      held.min = fmin(held.min, tie->u);
  return (ends){held.min - exp(at[0]), held.max + exp(at[1])};
}

static double log_likelihood(const brink_fitted *fit, const double *at) {
  ends e = ends_at(fit, at);
  double sum = -fit->exact * log(e.max - e.min);
  for (const brink_tie *tie = fit->tie + fit->ties - 1; tie->seen != BRINK_EXACT; tie--) {
    double length = tie->seen == BRINK_ABOVE ? e.max - tie->u : tie->u - e.min;
    sum += tie->count * log(fmin(length / (e.max - e.min), 1));
  }
  return sum;
}

static double log_prior(const brink_fitted *fit, const double *at) {
  ends e = ends_at(fit, at);
  return at[0] + at[1] - log(e.max - e.min);
}

static void start(const brink_fitted *fit, double *at) {
  at[0] = at[1] = -log(fit->exact);
}

static bool degenerate(const brink_fitted *fit, const double *at) {
  (void)fit;
  return exp(fmin(at[0], at[1])) < LEAST_GAP;
}

static brink_fit_parameters parameters(const brink_fitted *fit, const double *at) {
  ends e = ends_at(fit, at);
  return (brink_fit_parameters){
      2, {"min", "max"}, {fit->origin + fit->width * e.min, fit->origin + fit->width * e.max}};
}

const brink_fit_method brink_fit_uniform = {start, log_likelihood, log_prior, degenerate,
                                            parameters};
