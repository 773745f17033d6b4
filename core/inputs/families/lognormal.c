/* The lognormal distribution: `a` is mu and `b` is sigma. */
#include "inputs/families/common.h"

static double lognormal_tail(const brink_law *law, double x, bool upper) {
  double z = (log(x - law->location) - law->a) / law->b;
  return brink_normal_below(upper ? -z : z);
}

static double lognormal_quantile(const brink_law *law, double p, bool upper) {
  return law->location + exp(law->a + law->b * brink_normal_score(p, upper));
}

static double lognormal_density(const brink_law *law, double x) {
  double y = x - law->location;
  return brink_normal_density((log(y) - law->a) / law->b) / (law->b * y);
}

const brink_family brink_lognormal_family = {
    .tail = lognormal_tail, .quantile = lognormal_quantile, .density = lognormal_density};

static brink_status read_lognormal(const brink_input *input, brink_law *law) {
  BRINK_TRY(brink_set_origin(law, input));
  double mean = brink_key(input, "mean") - law->location;
  law->b = brink_key_or(input, "sigma", sqrt(log1p(pow(brink_key(input, "sd") / mean, 2))));
  law->a = brink_key_or(input, "mu", log(mean) - law->b * law->b / 2);
  mean = exp(law->a + law->b * law->b / 2);
  law->scale = exp(law->a) * law->b;
  law->mean = law->location + mean;
  law->sd = mean * sqrt(expm1(law->b * law->b));
  return BRINK_OK;
}

const brink_distribution brink_lognormal_entries[] = {
    {.name = "lognormal",
     .family = &brink_lognormal_family,
     .read = read_lognormal,
     .forms = {{"mean", "sd"}, {"mu", "sigma"}},
     .optional = {"location"},
     .positive = {"sigma"},
     .note = "`mu` and `sigma` are those of log(x - location)"},
    {0}};
