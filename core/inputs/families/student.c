/* Student's t distribution with `a` degrees of freedom. */
#include "inputs/families/common.h"

/* y^2 / (df + y^2) is a beta variable with the shapes 1/2 and df/2, whose t is log(y^2). */
static double student_tail(const brink_law *law, double x, bool upper) {
  double y = brink_standard(law, x);
  double outer = 0.5 * brink_shaped_tail(0.5, law->a / 2, 2 * log(fabs(y)), true);
  return (y > 0) == upper ? outer : 1 - outer;
}

static double student_quantile(const brink_law *law, double p, bool upper) {
  double y = exp(0.5 * brink_shaped_quantile(0.5, law->a / 2, 2 * fmin(p, 1 - p), true));
  return law->location + law->scale * ((p < 0.5) == upper ? y : -y);
}

static double student_density(const brink_law *law, double x) {
  double y = fmax(fabs(brink_standard(law, x)), 1e-9);
  return brink_shaped_density(0.5, law->a / 2, 2 * log(y)) / (y * law->scale);
}

static const brink_family family = {
    .tail = student_tail, .quantile = student_quantile, .density = student_density};

static brink_status read_student(const brink_input *input, brink_law *law) {
  law->a = brink_key(input, "df");
  if (!isnan(brink_key(input, "sd")) && law->a <= 2)
    return BRINK_FAIL(BRINK_INVALID, "with df = %g there is no sd: give location and scale",
                      law->a);
  double widening = law->a > 2 ? sqrt(law->a / (law->a - 2)) : INFINITY;
  law->location = brink_key_or(input, "mean", brink_key_or(input, "location", 0));
  law->scale = brink_either(brink_key(input, "sd") / widening, brink_key_or(input, "scale", 1));
  law->mean = law->a > 1 ? law->location : NAN;
  law->sd = law->scale * widening;
  return brink_check_shapes(fmin(law->a, 1), law->a);
}

const brink_distribution brink_student_entries[] = {
    {.name = "student_t",
     .family = &family,
     .read = read_student,
     .forms = {{"df", "mean", "sd"}, {"df", "location", "scale"}, {"df"}},
     .positive = {"df", "scale"},
     .note = "`sd` needs df > 2"},
    {0}};
