/* The gamma distribution with the shape `a`. */
#include "inputs/families/common.h"

static double gamma_tail(const brink_law *law, double x, bool upper) {
  return brink_shaped_tail(law->a, INFINITY, log(brink_standard(law, x) / law->a), upper);
}

static double gamma_quantile(const brink_law *law, double p, bool upper) {
  double t = brink_shaped_quantile(law->a, INFINITY, p, upper);
  return law->location + law->scale * law->a * exp(t);
}

static double gamma_density(const brink_law *law, double x) {
  return brink_shaped_density(law->a, INFINITY, log(brink_standard(law, x) / law->a)) /
         (x - law->location);
}

static const brink_family family = {
    .tail = gamma_tail, .quantile = gamma_quantile, .density = gamma_density};

static brink_status read_gamma(const brink_input *input, brink_law *law) {
  BRINK_TRY(brink_set_origin(law, input));
  double mean = brink_key(input, "mean") - law->location;
  law->a = brink_key_or(input, "shape", pow(mean / brink_key(input, "sd"), 2));
  law->scale =
      brink_either(brink_key_or(input, "scale", 1 / brink_key(input, "rate")), mean / law->a);
  law->mean = law->location + law->a * law->scale;
  law->sd = sqrt(law->a) * law->scale;
  return brink_check_shapes(law->a, law->a);
}

const brink_distribution brink_gamma_entries[] = {
    {.name = "gamma",
     .family = &family,
     .read = read_gamma,
     .forms = {{"mean", "sd"}, {"shape", "scale"}, {"shape", "rate"}},
     .optional = {"location"},
     .positive = {"shape", "scale", "rate"},
     .note = "shape from 1e-4 to 1e8"},
    {0}};
