/* Weibull's distribution with the shape `a`, and the exponential, whose shape is 1. */
#include "inputs/families/common.h"

static double weibull_tail(const brink_law *law, double x, bool upper) {
  return brink_exponential_tail(pow(brink_standard(law, x), law->a), upper);
}

static double weibull_quantile(const brink_law *law, double p, bool upper) {
  return law->location + law->scale * pow(brink_exponential_quantile(p, upper), 1 / law->a);
}

static double weibull_density(const brink_law *law, double x) {
  double e = pow(brink_standard(law, x), law->a);
  return isinf(e) ? 0 : law->a * e * exp(-e) / (x - law->location);
}

static const brink_family family = {
    .tail = weibull_tail, .quantile = weibull_quantile, .density = weibull_density};

/* Long doubles, since the logarithms nearly cancel for large shapes. */
static double weibull_cov(double shape) {
  int sign;
  return (double)sqrtl(
      expm1l(lgammal_r(1 + 2.0L / shape, &sign) - 2 * lgammal_r(1 + 1.0L / shape, &sign)));
}

static double weibull_shape(double cov) {
  if (cov < 1e-6)
    return M_PI / sqrt(6) / cov * (1 - 0.5698 * cov);
  double low = 1e-3;
  double high = 1e7;
  for (int round = 0; round < 64; round++) {
    double middle = sqrt(low * high);
    *(weibull_cov(middle) > cov ? &low : &high) = middle;
  }
  return low;
}

static brink_status read_weibull(const brink_input *input, brink_law *law) {
  BRINK_TRY(brink_set_origin(law, input));
  double mean = brink_key(input, "mean") - law->location;
  law->a = isnan(brink_key(input, "shape")) ? weibull_shape(brink_key(input, "sd") / mean)
                                            : brink_key(input, "shape");
  law->scale = brink_key_or(input, "scale", mean / tgamma(1 + 1 / law->a));
  mean = law->scale * tgamma(1 + 1 / law->a);
  law->mean = law->location + mean;
  law->sd = mean * weibull_cov(law->a);
  return BRINK_OK;
}

static brink_status read_exponential(const brink_input *input, brink_law *law) {
  if (isnan(brink_key(input, "sd")))
    BRINK_TRY(brink_set_origin(law, input));
  else if (isnan(brink_key(input, "location")))
    law->min = law->location = brink_key(input, "mean") - brink_key(input, "sd");
  else
    return BRINK_FAIL(BRINK_INVALID, "mean and sd already set the location, at mean - sd");
  law->a = 1;
  law->scale = brink_either(
      brink_key_or(input, "sd", brink_key(input, "scale")),
      brink_either(1 / brink_key(input, "rate"), brink_key(input, "mean") - law->location));
  law->mean = law->location + law->scale;
  law->sd = law->scale;
  return BRINK_OK;
}

const brink_distribution brink_weibull_entries[] = {
    {.name = "weibull",
     .family = &family,
     .read = read_weibull,
     .forms = {{"mean", "sd"}, {"shape", "scale"}},
     .optional = {"location"},
     .positive = {"shape", "scale"}},
    {.name = "exponential",
     .family = &family,
     .read = read_exponential,
     .forms = {{"mean"}, {"rate"}, {"scale"}, {"mean", "sd"}},
     .optional = {"location"},
     .positive = {"rate", "scale"},
     .note = "with `mean, sd` it starts at mean - sd, and takes no `location`"},
    {0}};
