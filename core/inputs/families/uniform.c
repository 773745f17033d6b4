/* The uniform distribution, and the range of a design variable. */
#include "inputs/families/common.h"

static double uniform_tail(const brink_law *law, double x, bool upper) {
  return (upper ? law->max - x : x - law->min) / law->scale;
}

static double uniform_quantile(const brink_law *law, double p, bool upper) {
  return upper ? law->max - p * law->scale : law->min + p * law->scale;
}

static double uniform_density(const brink_law *law, double x) {
  (void)x;
  return 1 / law->scale;
}

const brink_family brink_uniform_family = {
    .tail = uniform_tail, .quantile = uniform_quantile, .density = uniform_density};

/* Truncation only narrows it, so that it stays uniform. */
static brink_status read_uniform(const brink_input *input, brink_law *law) {
  double half = sqrt(3) * brink_key(input, "sd");
  BRINK_TRY(brink_set_bounds(law, brink_key_or(input, "min", brink_key(input, "mean") - half),
                             brink_key_or(input, "max", brink_key(input, "mean") + half)));
  if (fmax(law->min, brink_key(input, "lower")) < fmin(law->max, brink_key(input, "upper")))
    BRINK_TRY(brink_set_bounds(law, fmax(law->min, brink_key(input, "lower")),
                               fmin(law->max, brink_key(input, "upper"))));
  law->mean = law->min + law->scale / 2;
  law->sd = law->scale / sqrt(12);
  return BRINK_OK;
}

const brink_distribution brink_uniform_entries[] = {{.name = "uniform",
                                                     .family = &brink_uniform_family,
                                                     .read = read_uniform,
                                                     .forms = {{"min", "max"}, {"mean", "sd"}}},
                                                    {.name = "range",
                                                     .family = &brink_uniform_family,
                                                     .read = read_uniform,
                                                     .forms = {{"min", "max"}},
                                                     .never_truncated = true,
                                                     .note = "a design variable"},
                                                    {0}};
