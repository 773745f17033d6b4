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

/* A fraction of a draw raises F to a small power, and so reaches where F underflows. Below
 * F = exp(-DEEPEST), at `location`, log(-log F) goes on as a straight line of slope -1 / `b`. */
static const double DEEPEST = 640;
/* That is exact for Gumbel's law. For others this fraction keeps it to the lowest 0.2%. */
static const double LEAST_FRACTION = 0.01;

static bool is_continued(const brink_law *law, double x) {
  return law->b > 0 && x < law->location;
}

/* The logarithm of one draw's F. */
static double log_below(const brink_law *law, double x) {
  if (is_continued(law, x))
    return -DEEPEST * exp(fmin((law->location - x) / law->b, 600));
  double above = brink_law_tail(law->base, x, true);
  return above < 0.5 ? log1p(-above) : log(brink_law_tail(law->base, x, false));
}

static double largest_tail(const brink_law *law, double x, bool upper) {
  double below = law->a * log_below(law, x);
  return upper ? -expm1(below) : exp(below);
}

static double largest_quantile(const brink_law *law, double p, bool upper) {
  double below = (upper ? log1p(-p) : log(p)) / law->a;
  if (law->a < 1 && below < -DEEPEST)
    return law->location - law->b * log(below / -DEEPEST);
  return below > -M_LN2 ? brink_law_quantile(law->base, -expm1(below), true)
                        : brink_law_quantile(law->base, exp(below), false);
}

static double largest_density(const brink_law *law, double x) {
  double below = log_below(law, x);
  if (is_continued(law, x))
    return law->a * exp(law->a * below) * -below / law->b;
  return law->a * exp((law->a - 1) * below) * brink_law_density(law->base, x);
}

static double largest_atom(const brink_law *law, double x) {
  double atom = brink_law_atom(law->base, x);
  if (atom == 0)
    return 0;
  double share = fmin(atom / brink_law_tail(law->base, x, false), 1);
  return -largest_tail(law, x, false) * expm1(law->a * log1p(-share));
}

static brink_law made_from(brink_law *base, const brink_family *family, double a) {
  return (brink_law){.family = family,
                     .base = base,
                     .a = a,
                     .scale = 1,
                     .min = base->end[0],
                     .max = base->end[1],
                     .mean = base->mean,
                     .sd = base->sd};
}

static brink_law *copy_of(const brink_law *law) {
  brink_law *copy = malloc(sizeof *copy);
  if (copy)
    *copy = *law;
  return copy;
}

brink_status brink_law_absent(brink_law *law, double probability) {
  static const brink_family family = {absent_tail, absent_quantile, absent_density, absent_atom};
  if (!(probability >= 0 && probability < 1))
    return BRINK_FAIL(BRINK_INVALID, "absent is a probability below 1, not %g", probability);
  if (probability == 0)
    return BRINK_OK;
  brink_law *base = copy_of(law);
  if (!base)
    return BRINK_OUT_OF_MEMORY();
  *law = made_from(base, &family, probability);
  law->min = fmin(law->min, 0);
  law->max = fmax(law->max, 0);
  law->sd = sqrt(1 - probability) * hypot(law->sd, sqrt(probability) * law->mean);
  law->mean *= 1 - probability;
  return brink_law_truncate(law, -INFINITY, INFINITY);
}

static brink_status continue_tail(brink_law *law) {
  const brink_law *draw = law->base;
  law->location = brink_law_quantile(draw, exp(-DEEPEST), false);
  double half = brink_law_quantile(draw, exp(-DEEPEST / 2), false);
  double quarter = brink_law_quantile(draw, exp(-DEEPEST / 4), false);
  double spread = brink_law_quantile(draw, 1e-3, true) - quarter;
  law->b = (half - law->location) / M_LN2;
  if (!isfinite(law->b))
    return BRINK_FAIL(BRINK_INVALID, "its lower tail is too heavy for a max_of under 1");
  if (law->a < LEAST_FRACTION && fabs(quarter - 2 * half + law->location) > 1e-9 * spread)
    return BRINK_FAIL(BRINK_INVALID, "max_of must be at least %g for this distribution, not %g",
                      LEAST_FRACTION, law->a);
  return BRINK_OK;
}

brink_status brink_law_largest(brink_law *law, brink_law *draw, double draws) {
  static const brink_family smooth = {
      .tail = largest_tail, .quantile = largest_quantile, .density = largest_density};
  static const brink_family stepped = {largest_tail, largest_quantile, largest_density,
                                       largest_atom};
  *law = made_from(draw, draw->family->atom ? &stepped : &smooth, draws);
  if (!(draws > 0))
    return BRINK_FAIL(BRINK_INVALID, "max_of is a number of draws above 0, not %g", draws);
  if (draws < 1)
    BRINK_TRY(continue_tail(law));
  return brink_law_truncate(law, -INFINITY, INFINITY);
}

brink_status brink_law_max_of(brink_law *law, double draws) {
  if (draws == 1)
    return BRINK_OK;
  brink_law *draw = copy_of(law);
  if (!draw)
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(brink_law_largest(law, draw, draws));
  brink_law_integrate_moments(law);
  return BRINK_OK;
}
