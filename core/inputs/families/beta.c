/* The beta distribution with the shapes `a` and `b`. */
#include "inputs/families/common.h"

static double beta_logit(const brink_law *law, double x) {
  return log((x - law->min) / (law->max - x) * (law->b / law->a));
}

static double beta_tail(const brink_law *law, double x, bool upper) {
  return brink_shaped_tail(law->a, law->b, beta_logit(law, x), upper);
}

static double beta_quantile(const brink_law *law, double p, bool upper) {
  double odds = law->a / law->b * exp(brink_shaped_quantile(law->a, law->b, p, upper));
  return odds > 1 ? law->max - law->scale / (1 + odds) : law->min + law->scale * odds / (1 + odds);
}

static double beta_density(const brink_law *law, double x) {
  return brink_shaped_density(law->a, law->b, beta_logit(law, x)) / (x - law->min) * law->scale /
         (law->max - x);
}

static const brink_family family = {
    .tail = beta_tail, .quantile = beta_quantile, .density = beta_density};

static brink_status read_beta(const brink_input *input, brink_law *law) {
  BRINK_TRY(brink_set_bounds(law, brink_key_or(input, "min", 0), brink_key_or(input, "max", 1)));
  double below = brink_key(input, "mean") - law->min;
  double above = law->max - brink_key(input, "mean");
  if (below <= 0 || above <= 0)
    return BRINK_FAIL(BRINK_INVALID, "mean (%g) must lie between min (%g) and max (%g)",
                      brink_key(input, "mean"), law->min, law->max);
  double total = below / brink_key(input, "sd") * (above / brink_key(input, "sd")) - 1;
  if (total <= 0)
    return BRINK_FAIL(BRINK_INVALID, "sd (%g) must be below %g for this mean, min and max",
                      brink_key(input, "sd"), sqrt(below * above));
  law->a = brink_key_or(input, "alpha", total * below / law->scale);
  law->b = brink_key_or(input, "beta", total * above / law->scale);
  total = law->a + law->b;
  law->mean = law->min + law->scale * law->a / total;
  law->sd = law->scale / total * sqrt(law->a * law->b / (total + 1));
  return brink_check_shapes(fmin(law->a, law->b), fmax(law->a, law->b));
}

const brink_distribution brink_beta_entries[] = {
    {.name = "beta",
     .family = &family,
     .read = read_beta,
     .forms = {{"mean", "sd"}, {"alpha", "beta"}},
     .optional = {"min", "max"},
     .positive = {"alpha", "beta"},
     .note = "on [0, 1] unless told; the smaller shape from 1e-4 to 1e8"},
    {0}};
