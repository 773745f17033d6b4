/* What the families share. */
#ifndef BRINK_INPUTS_FAMILIES_COMMON_H
#define BRINK_INPUTS_FAMILIES_COMMON_H

#include <gsl/gsl_cdf.h>

#include "base/error.h"
#include "inputs/keys.h"
#include "inputs/special.h"

static inline double brink_either(double given, double otherwise) {
  return isnan(given) ? otherwise : given;
}

static inline double brink_standard(const brink_law *law, double x) {
  return (x - law->location) / law->scale;
}

static inline double brink_normal_score(double p, bool upper) {
  return upper ? -gsl_cdf_ugaussian_Pinv(p) : gsl_cdf_ugaussian_Pinv(p);
}

/* P(E > e), or without `upper` P(E < e), for a standard exponential E; and the inverse. */
static inline double brink_exponential_tail(double e, bool upper) {
  return upper ? exp(-e) : -expm1(-e);
}

static inline double brink_exponential_quantile(double p, bool upper) {
  return upper ? -log(p) : -log1p(-p);
}

static inline brink_status brink_set_bounds(brink_law *law, double min, double max) {
  if (!(min < max))
    return BRINK_FAIL(BRINK_INVALID, "min (%g) must be below max (%g)", min, max);
  law->min = law->location = min;
  law->max = max;
  law->scale = max - min;
  return BRINK_OK;
}

/* For the families that live above `location`. */
static inline brink_status brink_set_origin(brink_law *law, const brink_input *input) {
  law->min = law->location = brink_key_or(input, "location", 0);
  if (brink_key(input, "mean") <= law->location)
    return BRINK_FAIL(BRINK_INVALID, "mean (%g) must be above %g, where the distribution starts",
                      brink_key(input, "mean"), law->location);
  return BRINK_OK;
}

/* The series for the tails take about sqrt(shape) terms. */
static inline brink_status brink_check_shapes(double smaller, double larger) {
  if (smaller > 1e8 || larger > 1e15)
    return BRINK_FAIL(BRINK_INVALID, "it is too narrow, with a shape of %g: use a normal input",
                      larger);
  if (smaller < 1e-4)
    return BRINK_FAIL(BRINK_INVALID, "its shape (%g) is below the limit of 1e-4", smaller);
  return BRINK_OK;
}

#endif
