/* Rayleigh's distribution: y^2 / 2 is exponential. */
#include "inputs/families/common.h"

static double rayleigh_tail(const brink_law *law, double x, bool upper) {
  double y = brink_standard(law, x);
  return brink_exponential_tail(y * y / 2, upper);
}

static double rayleigh_quantile(const brink_law *law, double p, bool upper) {
  return law->location + law->scale * sqrt(2 * brink_exponential_quantile(p, upper));
}

static double rayleigh_density(const brink_law *law, double x) {
  double y = brink_standard(law, x);
  return y * exp(-y * y / 2) / law->scale;
}

static const brink_family family = {
    .tail = rayleigh_tail, .quantile = rayleigh_quantile, .density = rayleigh_density};

static brink_status read_rayleigh(const brink_input *input, brink_law *law) {
  double mean = sqrt(M_PI / 2), sd = sqrt(2 - M_PI / 2);
  law->scale = brink_key(input, "sd") / sd;
  if (isnan(law->scale)) {
    BRINK_TRY(brink_set_origin(law, input));
    law->scale = brink_key_or(input, "scale", (brink_key(input, "mean") - law->location) / mean);
  } else if (isnan(brink_key(input, "location"))) {
    law->min = law->location = brink_key(input, "mean") - mean * law->scale;
  } else {
    return BRINK_FAIL(BRINK_INVALID, "mean and sd fix the location: leave it out");
  }
  law->mean = law->location + mean * law->scale;
  law->sd = sd * law->scale;
  return BRINK_OK;
}

const brink_distribution brink_rayleigh_entries[] = {
    {.name = "rayleigh",
     .family = &family,
     .read = read_rayleigh,
     .forms = {{"scale"}, {"mean"}, {"mean", "sd"}},
     .optional = {"location"},
     .positive = {"scale"},
     .note = "with `mean, sd` it takes no `location`"},
    {0}};
