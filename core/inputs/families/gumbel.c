/* Gumbel's distributions. That of minima has a negative scale. */
#include "inputs/families/common.h"

static double gumbel_tail(const brink_law *law, double x, bool upper) {
  return brink_exponential_tail(exp(-brink_standard(law, x)), upper == (law->scale < 0));
}

static double gumbel_quantile(const brink_law *law, double p, bool upper) {
  return law->location - law->scale * log(brink_exponential_quantile(p, upper == (law->scale < 0)));
}

static double gumbel_density(const brink_law *law, double x) {
  double y = brink_standard(law, x);
  return exp(-y - exp(-y)) / fabs(law->scale);
}

static const brink_family family = {
    .tail = gumbel_tail, .quantile = gumbel_quantile, .density = gumbel_density};

static brink_status read_extreme(const brink_input *input, double sign, brink_law *law) {
  const double euler = 0.5772156649015329;
  law->scale = sign * brink_key_or(input, "scale", brink_key(input, "sd") * sqrt(6) / M_PI);
  law->location = brink_key_or(input, "location", brink_key(input, "mean") - euler * law->scale);
  law->mean = law->location + euler * law->scale;
  law->sd = fabs(law->scale) * M_PI / sqrt(6);
  return BRINK_OK;
}

static brink_status read_gumbel(const brink_input *input, brink_law *law) {
  return read_extreme(input, 1, law);
}

static brink_status read_gumbel_min(const brink_input *input, brink_law *law) {
  return read_extreme(input, -1, law);
}

const brink_distribution brink_gumbel_entries[] = {
    {.name = "gumbel",
     .family = &family,
     .read = read_gumbel,
     .forms = {{"mean", "sd"}, {"location", "scale"}},
     .positive = {"scale"},
     .note = "of maxima: a long upper tail"},
    {.name = "gumbel_min",
     .family = &family,
     .read = read_gumbel_min,
     .forms = {{"mean", "sd"}, {"location", "scale"}},
     .positive = {"scale"},
     .note = "of minima: a long lower tail"},
    {0}};
