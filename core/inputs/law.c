/* Truncation, and the map between a law and the standard normal. */
#include "inputs/law.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <stdlib.h>

#include "base/error.h"
#include "inputs/special.h"

/* Beyond this score the normal tail underflows. */
static const double farthest = 37;
/* The score of a value at or past an end of the support: where 1 - p rounds to 1. */
static const double at_the_end = 8.3;

static double clamp(double x, double low, double high) {
  return x < low ? low : x > high ? high : x;
}

static double family_tail(const brink_law *law, double x, bool upper) {
  if (x <= law->min || x >= law->max)
    return (x <= law->min) == upper;
  return law->family->tail(law, x, upper);
}

/* Whether `mass` beside a cut is so thin a slice that a difference of tails would lose it. */
static bool thin(const brink_law *law, double mass, bool upper) {
  return mass < 4e-3 * fmin(law->beyond[upper], law->within[upper]);
}

/* The family's probability between an end and x, by Gauss's rule of four points. */
static double slice(const brink_law *law, double x, bool upper) {
  static const double node[] = {0.3399810435848563, 0.8611363115940526};
  static const double weight[] = {0.6521451548625461, 0.3478548451374538};
  double half = (x - law->end[upper]) / 2;
  double middle = law->end[upper] + half;
  double sum = 0;
  for (int k = 0; k < 2; k++)
    sum += weight[k] * (law->family->density(law, middle - half * node[k]) +
                        law->family->density(law, middle + half * node[k]));
  return sum * (upper ? -half : half);
}

static double mass_from_end(const brink_law *law, double x, bool upper) {
  double mass = law->beyond[upper] < 0.5 ? family_tail(law, x, upper) - law->beyond[upper]
                                         : law->within[upper] - family_tail(law, x, !upper);
  return thin(law, mass, upper) ? slice(law, x, upper) : mass;
}

static double slice_quantile(const brink_law *law, double mass, bool upper) {
  double x = law->end[upper];
  for (int round = 0; round < 5; round++)
    x += (upper ? -1 : 1) * (mass - slice(law, x, upper)) / law->family->density(law, x);
  return x;
}

void brink_law_clear(brink_law *law) {
  if (law->base)
    brink_law_clear(law->base);
  free(law->base);
  free(law->table);
}

double brink_law_tail(const brink_law *law, double x, bool upper) {
  if (x < law->end[0] || x >= law->end[1] || (x == law->end[0] && !law->family->atom))
    return (x < law->end[1]) == upper;
  return law->family->atom ? law->family->tail(law, x, upper)
                           : mass_from_end(law, x, upper) / law->mass;
}

double brink_law_density(const brink_law *law, double x) {
  return x > law->end[0] && x < law->end[1] ? law->family->density(law, x) / law->mass : 0;
}

double brink_law_atom(const brink_law *law, double x) {
  return law->family->atom ? law->family->atom(law, x) : 0;
}

double brink_law_quantile(const brink_law *law, double p, bool upper) {
  if (!law->family)
    return law->mean;
  if (p > 0.5)
    return brink_law_quantile(law, 1 - p, !upper);
  double mass = p * law->mass;
  if (!(mass > 0))
    return isnan(p) ? p : law->end[upper];
  double x;
  if (thin(law, mass, upper))
    x = slice_quantile(law, mass, upper);
  else if (law->beyond[upper] < 0.5)
    x = law->family->quantile(law, law->beyond[upper] + mass, upper);
  else
    x = law->family->quantile(law, law->within[upper] - mass, !upper);
  return clamp(x, law->end[0], law->end[1]);
}

double brink_law_from_normal(const brink_law *law, double z) {
  double p = fmax(brink_normal_below(-fmin(fabs(z), farthest)), 1e-307 / law->mass);
  return clamp(brink_law_quantile(law, p, z > 0), -DBL_MAX, DBL_MAX);
}

/* An atom is given the score of the middle of its probability. */
double brink_law_to_normal(const brink_law *law, double x) {
  double half = brink_law_atom(law, x) / 2;
  if (half > 0) {
    double below = brink_law_tail(law, x, false) - half;
    return below <= 0.5 ? gsl_cdf_ugaussian_Pinv(below)
                        : gsl_cdf_ugaussian_Qinv(brink_law_tail(law, x, true) + half);
  }
  if (x <= law->end[0] || x >= law->end[1])
    return x <= law->end[0] ? -at_the_end : at_the_end;
  if (law->family == &brink_normal_family && !law->truncated)
    return clamp((x - law->location) / law->scale, -1e100, 1e100);
  if (law->family == &brink_lognormal_family && !law->truncated)
    return (log(x - law->location) - law->a) / law->b;
  double p = mass_from_end(law, x, false) / law->mass;
  double z = p <= 0.5 ? gsl_cdf_ugaussian_Pinv(p)
                      : -gsl_cdf_ugaussian_Pinv(mass_from_end(law, x, true) / law->mass);
  return clamp(z, -farthest, farthest);
}

double brink_law_slope(const brink_law *law, double z) {
  if (law->family == &brink_normal_family && !law->truncated)
    return law->scale;
  double x = brink_law_from_normal(law, z);
  if (x <= law->min || x >= law->max)
    return 0;
  double slope = brink_normal_density(z) * law->mass / law->family->density(law, x);
  return isfinite(slope) ? slope : 0;
}

/* The trapezoid rule over normal scores, which converges geometrically for smooth maps. */
void brink_law_integrate_moments(brink_law *law) {
  int steps = law->family->atom || law->table ? 2048 : 16; /* a staircase needs many more */
  double median = brink_law_from_normal(law, 0);
  double unit = brink_law_from_normal(law, 1) - brink_law_from_normal(law, -1);
  double first = 0;
  double second = 0;
  unit = unit > 0 ? unit : 1;
  for (int k = -20 * steps; k <= 20 * steps; k++) {
    double z = (double)k / steps;
    double y = (brink_law_from_normal(law, z) - median) / unit;
    first += brink_normal_density(z) / steps * y;
    second += brink_normal_density(z) / steps * y * y;
  }
  bool open = isinf(law->end[0]) || isinf(law->end[1]);
  if (!open || isfinite(law->mean))
    law->mean = median + unit * first;
  if (!open || isfinite(law->sd))
    law->sd = unit * sqrt(second - first * first);
}

brink_status brink_law_truncate(brink_law *law, double lower, double upper) {
  if (lower >= upper)
    return BRINK_FAIL(BRINK_INVALID, "lower (%g) must be below upper (%g)", lower, upper);
  law->end[0] = fmax(lower, law->min);
  law->end[1] = fmin(upper, law->max);
  law->truncated = lower > law->min || upper < law->max;
  for (int side = 0; side < 2; side++) {
    law->beyond[side] = family_tail(law, law->end[side], side);
    law->within[side] = family_tail(law, law->end[side], !side);
  }
  law->mass = law->end[0] < law->end[1] ? mass_from_end(law, law->end[1], false) : 0;
  if (!(law->mass > 1e-280))
    return BRINK_FAIL(BRINK_INVALID, "there is no probability between lower (%g) and upper (%g)",
                      lower, upper);
  return BRINK_OK;
}
