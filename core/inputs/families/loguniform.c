/* Uniform in the logarithm. `a` is log(max / min). */
#include "inputs/families/common.h"

static double loguniform_tail(const brink_law *law, double x, bool upper) {
  return (upper ? log1p((law->max - x) / x) : log1p((x - law->min) / law->min)) / law->a;
}

static double loguniform_quantile(const brink_law *law, double p, bool upper) {
  return upper ? law->max * exp(-p * law->a) : law->min * exp(p * law->a);
}

static double loguniform_density(const brink_law *law, double x) {
  return 1 / (x * law->a);
}

static const brink_family family = {
    .tail = loguniform_tail, .quantile = loguniform_quantile, .density = loguniform_density};

static brink_status read_loguniform(const brink_input *input, brink_law *law) {
  BRINK_TRY(brink_set_bounds(law, brink_key(input, "min"), brink_key(input, "max")));
  law->a = log1p(law->scale / law->min);
  law->mean = law->scale / law->a;
  law->sd = sqrt(law->mean * fmax((law->min + law->max) / 2 - law->mean, 0));
  return BRINK_OK;
}

const brink_distribution brink_loguniform_entries[] = {{.name = "loguniform",
                                                        .family = &family,
                                                        .read = read_loguniform,
                                                        .forms = {{"min", "max"}},
                                                        .positive = {"min"}},
                                                       {0}};
