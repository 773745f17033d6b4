/* `a` is the probability of absence, or the number of draws. */
#include "inputs/compound.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"

static double absent_tail(const brink_law *law, double x, bool upper) {
  return (1 - law->a) * brink_law_tail(law->base, x, upper) + ((x < 0) == upper ? law->a : 0);
}

static double absent_quantile(const brink_law *law, double p, bool upper) {
  double present = 1 - law->a, before_zero = present * brink_law_tail(law->base, 0, upper);
  if (p < before_zero)
    return brink_law_quantile(law->base, p / present, upper);
  return p <= before_zero + law->a ? 0
                                   : brink_law_quantile(law->base, (p - law->a) / present, upper);
}

static double absent_density(const brink_law *law, double x) {
  return x == 0 ? 0 : (1 - law->a) * brink_law_density(law->base, x);
}

static double absent_atom(const brink_law *law, double x) {
  return (1 - law->a) * brink_law_atom(law->base, x) + (x == 0 ? law->a : 0);
}

static double log_below(const brink_law *base, double x) {
  double above = brink_law_tail(base, x, true);
  return above < 0.5 ? log1p(-above) : log(brink_law_tail(base, x, false));
}

static double largest_tail(const brink_law *law, double x, bool upper) {
  double below = law->a * log_below(law->base, x);
  return upper ? -expm1(below) : exp(below);
}

static double largest_quantile(const brink_law *law, double p, bool upper) {
  double below = (upper ? log1p(-p) : log(p)) / law->a;
  return below > -M_LN2 ? brink_law_quantile(law->base, -expm1(below), true)
                        : brink_law_quantile(law->base, exp(below), false);
}

static double largest_density(const brink_law *law, double x) {
  return law->a * exp((law->a - 1) * log_below(law->base, x)) * brink_law_density(law->base, x);
}

static double largest_atom(const brink_law *law, double x) {
  double atom = brink_law_atom(law->base, x);
  if (atom == 0)
    return 0;
  double share = fmin(atom / brink_law_tail(law->base, x, false), 1);
  return -largest_tail(law, x, false) * expm1(law->a * log1p(-share));
}

static brink_status wrap(brink_law *law, const brink_family *family, double a) {
  brink_law *base = malloc(sizeof *base);
  if (!base)
    return BRINK_OUT_OF_MEMORY();
  *base = *law;
  *law = (brink_law){.family = family,
                     .base = base,
                     .a = a,
                     .scale = 1,
                     .min = base->end[0],
                     .max = base->end[1],
                     .mean = base->mean,
                     .sd = base->sd};
  return BRINK_OK;
}

brink_status brink_law_absent(brink_law *law, double probability) {
  static const brink_family family = {absent_tail, absent_quantile, absent_density, absent_atom};
  if (!(probability >= 0 && probability < 1))
    return BRINK_FAIL(BRINK_INVALID, "absent is a probability below 1, not %g", probability);
  if (probability == 0)
    return BRINK_OK;
  BRINK_TRY(wrap(law, &family, probability));
  law->min = fmin(law->min, 0);
  law->max = fmax(law->max, 0);
  law->sd = sqrt(1 - probability) * hypot(law->sd, sqrt(probability) * law->mean);
  law->mean *= 1 - probability;
  return brink_law_truncate(law, -INFINITY, INFINITY);
}

brink_status brink_law_max_of(brink_law *law, double draws) {
  static const brink_family smooth = {
      .tail = largest_tail, .quantile = largest_quantile, .density = largest_density};
  static const brink_family stepped = {largest_tail, largest_quantile, largest_density,
                                       largest_atom};
  if (!(draws >= 1))
    return BRINK_FAIL(BRINK_INVALID, "max_of is a number of draws, at least 1, not %g", draws);
  if (draws == 1)
    return BRINK_OK;
  BRINK_TRY(wrap(law, law->family->atom ? &stepped : &smooth, draws));
  BRINK_TRY(brink_law_truncate(law, -INFINITY, INFINITY));
  brink_law_integrate_moments(law);
  return BRINK_OK;
}
