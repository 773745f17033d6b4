#include "inputs/ensemble.h"

#include <math.h>

#include "inputs/layout.h"

brink_mixed_tails brink_ensemble_tails(const brink_ensemble *ensemble, const double *weight,
                                       double x) {
  brink_mixed_tails sum = {0};
  for (size_t j = 0; j < ensemble->count; j++) {
    const brink_law *law = ensemble->law + j;
    double zero = brink_law_atom(law, 0), below = brink_law_tail(law, x, false);
    double above = below < 0.5 ? 1 - below : brink_law_tail(law, x, true);
    sum.below += weight[j] * (below - (x >= 0 ? zero : 0));
    sum.above += weight[j] * (above - (x < 0 ? zero : 0));
    sum.zero += weight[j] * zero;
  }
  return sum;
}

static double likelihood(const brink_law *law, double x) {
  double atom = law->family->atom ? brink_law_atom(law, x) : 0;
  return atom > 0 ? atom : brink_law_density(law, x);
}

/* The copula's density at the normal scores z. The map to working coordinates is triangular, so
 * its Jacobian is the product of the diagonal. */
static double copula_density(const brink_inputs *joined, double *z) {
  const double step = 1e-5;
  size_t dim = joined->count;
  double u[BRINK_MAX_INPUTS], moved[BRINK_MAX_INPUTS], exponent = 0, jacobian = 1;
  brink_inputs_to_working(joined, 1, z, u);
  for (size_t k = 0; k < dim; k++) {
    double score = z[k];
    exponent += (score * score - u[k] * u[k]) / 2;
    jacobian /= joined->factor ? joined->factor[k * dim + k] : 1;
    if (!joined->variable[k].place)
      continue;
    z[k] += step;
    brink_inputs_to_working(joined, 1, z, moved);
    z[k] = score;
    jacobian *= (moved[k] - u[k]) / step;
  }
  return jacobian * exp(exponent);
}

void brink_reweighting_refer(brink_reweighting *sample, const size_t *choice) {
  for (size_t i = 0; i < sample->count * sample->dim; i++) {
    size_t k = i % sample->dim;
    sample->reference[i] = likelihood(sample->ensemble[k].law + choice[k], sample->x[i]);
  }
}

void brink_reweighting_ratios(const brink_reweighting *sample, const size_t *choice,
                              bool independent, double *ratio) {
  double z[BRINK_MAX_INPUTS] = {0};
  bool joined = sample->dependence && !independent;
  for (size_t i = 0; i < sample->count; i++) {
    const double *x = sample->x + i * sample->dim, *reference = sample->reference + i * sample->dim;
    double product = 1;
    for (size_t k = 0; k < sample->dim; k++) {
      const brink_law *law = sample->ensemble[k].law + choice[k];
      product *= likelihood(law, x[k]) / reference[k];
      z[k] = joined ? brink_law_to_normal(law, x[k]) : 0;
    }
    if (joined && product > 0)
      product *= copula_density(sample->dependence, z);
    /* Past the reference's ends, or so far out that a factor overflows, a point has no mass. */
    ratio[i] = isfinite(product) && product > 0 ? product : 0;
  }
}
