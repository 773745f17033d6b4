/* Importance sampling of the posterior, at Sobol points. Along each axis of the curvature at the
 * mode the proposal is Student's t with 2 degrees of freedom, whose tails outlast the posterior's.
 */
#include <stdlib.h>

#include <brink/numeric/sobol.h>

#include "base/error.h"
#include "inputs/distributions.h"
#include "inputs/fit/family.h"
#include "inputs/special.h"

/* Moves from the mode to the point that `p` stands for, and gives its log weight. */
static double propose(const brink_fitted *fit, const double *p, double *at) {
  double step[BRINK_FIT_MOST], log_proposal = 0;
  for (size_t i = fit->dim; i-- > 0;) {
    step[i] = (2 * p[i] - 1) / sqrt(2 * p[i] * (1 - p[i]));
    log_proposal -= 1.5 * log(2 + step[i] * step[i]);
    for (size_t j = i + 1; j < fit->dim; j++)
      step[i] -= fit->factor[j * fit->dim + i] * step[j];
    step[i] /= fit->factor[i * fit->dim + i];
    at[i] = fit->mode[i] + step[i];
  }
  return brink_fit_log_posterior(fit, at) - log_proposal;
}

/* The quantile of the share of zeros, under Jeffreys's prior. */
static double absent_at(const brink_fitted *fit, size_t zeros, double p) {
  double a = (double)zeros + 0.5, b = 0.5;
  for (size_t i = 0; i < fit->ties; i++)
    b += fit->tie[i].count;
  return 1 / (1 + b / a * exp(-brink_shaped_quantile(a, b, p, false)));
}

/* Far out, parameters may overflow. */
static bool makes_law(const brink_fitted *fit, const brink_fit_parameters *parameters) {
  brink_input input = {.family = fit->family->name,
                       .count = parameters->count,
                       .keys = parameters->keys,
                       .values = parameters->values};
  brink_law law = {0};
  bool valid = brink_law_read(&input, &law) == BRINK_OK;
  brink_law_clear(&law);
  return valid;
}

brink_status brink_fit_draws(const brink_fitted *fit, size_t zeros, size_t count,
                             brink_fit_draw *draw) {
  brink_sobol *sobol = brink_sobol_new(fit->dim + 1, NULL);
  if (!sobol)
    return BRINK_OUT_OF_MEMORY();
  double peak = brink_fit_log_posterior(fit, fit->mode), total = 0;
  for (size_t i = 0; i < count; i++) {
    double p[BRINK_FIT_MOST + 1], at[BRINK_FIT_MOST];
    brink_sobol_points(sobol, i, 1, p);
    for (size_t k = 0; k <= fit->dim; k++) /* to the middle of its stratum */
      p[k] = (floor(p[k] * (double)count) + 0.5) / (double)count;
    double weight = exp(propose(fit, p, at) - peak);
    brink_fit_parameters parameters = fit->family->method->parameters(fit, at);
    if (zeros) {
      parameters.keys[parameters.count] = "absent";
      parameters.values[parameters.count++] = absent_at(fit, zeros, p[fit->dim]);
    }
    draw[i] = weight > 0 && makes_law(fit, &parameters) ? (brink_fit_draw){parameters, weight}
                                                        : (brink_fit_draw){0};
    total += draw[i].weight;
  }
  free(sobol);
  for (size_t i = 0; i < count && total > 0; i++)
    draw[i].weight /= total;
  return BRINK_OK;
}
