/* The normal distribution. */
#include "inputs/families/common.h"

static double normal_tail(const brink_law *law, double x, bool upper) {
  return brink_normal_below(upper ? -brink_standard(law, x) : brink_standard(law, x));
}

static double normal_quantile(const brink_law *law, double p, bool upper) {
  return law->location + law->scale * brink_normal_score(p, upper);
}

static double normal_density(const brink_law *law, double x) {
  return brink_normal_density(brink_standard(law, x)) / law->scale;
}

const brink_family brink_normal_family = {
    .tail = normal_tail, .quantile = normal_quantile, .density = normal_density};

static brink_status read_normal(const brink_input *input, brink_law *law) {
  law->mean = law->location = brink_key_or(input, "mean", brink_key(input, "mu"));
  law->sd = law->scale = brink_key_or(input, "sd", brink_key(input, "sigma"));
  return BRINK_OK;
}

const brink_distribution brink_normal_entries[] = {{.name = "normal",
                                                    .family = &brink_normal_family,
                                                    .read = read_normal,
                                                    .forms = {{"mean", "sd"}, {"mu", "sigma"}},
                                                    .positive = {"sigma"}},
                                                   {0}};
