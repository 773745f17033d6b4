/* The triangular distribution with the mode `a`. */
#include "inputs/families/common.h"

static double triangular_tail(const brink_law *law, double x, bool upper) {
  double near = upper ? law->max - x : x - law->min;
  double far = upper ? x - law->min : law->max - x;
  double rise = upper ? law->max - law->a : law->a - law->min;
  double fall = upper ? law->a - law->min : law->max - law->a;
  if (near <= rise && rise > 0)
    return near / law->scale * (near / rise);
  return (rise + (near - rise) * (1 + far / fall)) / law->scale;
}

static double triangular_quantile(const brink_law *law, double p, bool upper) {
  double rise = (upper ? law->max - law->a : law->a - law->min) / law->scale;
  double share =
      p <= rise ? sqrt(p * rise) : (p + rise - p * rise) / (1 + sqrt((1 - p) * (1 - rise)));
  return upper ? law->max - share * law->scale : law->min + share * law->scale;
}

static double triangular_density(const brink_law *law, double x) {
  return 2 / law->scale *
         (x < law->a ? (x - law->min) / (law->a - law->min) : (law->max - x) / (law->max - law->a));
}

static const brink_family family = {
    .tail = triangular_tail, .quantile = triangular_quantile, .density = triangular_density};

static brink_status read_triangular(const brink_input *input, brink_law *law) {
  double half = sqrt(6) * brink_key(input, "sd");
  BRINK_TRY(brink_set_bounds(law, brink_key_or(input, "min", brink_key(input, "mean") - half),
                             brink_key_or(input, "max", brink_key(input, "mean") + half)));
  double middle = law->min + law->scale / 2;
  law->a = brink_key_or(input, "mode",
                        brink_either(middle + 3 * (brink_key(input, "mean") - middle), middle));
  if (law->a < law->min || law->a > law->max)
    return BRINK_FAIL(BRINK_INVALID, "%s (%g) must lie between min (%g) and max (%g)",
                      isnan(brink_key(input, "mode")) ? "the mode that this mean implies" : "mode",
                      law->a, law->min, law->max);
  double rise = (law->a - law->min) / law->scale;
  law->mean = law->min + law->scale * (1 + rise) / 3;
  law->sd = law->scale * sqrt((1 - rise + rise * rise) / 18);
  return BRINK_OK;
}

const brink_distribution brink_triangular_entries[] = {
    {.name = "triangular",
     .family = &family,
     .read = read_triangular,
     .forms = {{"min", "mode", "max"}, {"min", "mean", "max"}, {"min", "max"}, {"mean", "sd"}},
     .note = "the last two are symmetric"},
    {0}};
