/* From the keys that a user gives to a law. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "inputs/keys.h"
#include "inputs/law.h"

static double either(double given, double otherwise) {
  return isnan(given) ? otherwise : given;
}

static brink_status set_bounds(brink_law *law, double min, double max) {
  if (!(min < max))
    return BRINK_FAIL(BRINK_INVALID, "min (%g) must be below max (%g)", min, max);
  law->min = law->location = min;
  law->max = max;
  law->scale = max - min;
  return BRINK_OK;
}

/* For the families that live above `location`. */
static brink_status set_origin(brink_law *law, const double *v) {
  law->min = law->location = either(v[LOCATION], 0);
  if (v[MEAN] <= law->location)
    return BRINK_FAIL(BRINK_INVALID, "mean (%g) must be above %g, where the distribution starts",
                      v[MEAN], law->location);
  return BRINK_OK;
}

static brink_status read_constant(const double *v, brink_law *law) {
  law->mean = v[VALUE];
  return BRINK_OK;
}

/* Truncation only narrows it, so that it stays uniform. */
static brink_status read_uniform(const double *v, brink_law *law) {
  double half = sqrt(3) * v[SD];
  BRINK_TRY(set_bounds(law, either(v[MIN], v[MEAN] - half), either(v[MAX], v[MEAN] + half)));
  if (fmax(law->min, v[LOWER]) < fmin(law->max, v[UPPER]))
    BRINK_TRY(set_bounds(law, fmax(law->min, v[LOWER]), fmin(law->max, v[UPPER])));
  law->mean = law->min + law->scale / 2;
  law->sd = law->scale / sqrt(12);
  return BRINK_OK;
}

static brink_status read_normal(const double *v, brink_law *law) {
  law->mean = law->location = either(v[MEAN], v[MU]);
  law->sd = law->scale = either(v[SD], v[SIGMA]);
  return BRINK_OK;
}

static brink_status read_lognormal(const double *v, brink_law *law) {
  BRINK_TRY(set_origin(law, v));
  double mean = v[MEAN] - law->location;
  law->b = either(v[SIGMA], sqrt(log1p(pow(v[SD] / mean, 2))));
  law->a = either(v[MU], log(mean) - law->b * law->b / 2);
  mean = exp(law->a + law->b * law->b / 2);
  law->scale = exp(law->a) * law->b;
  law->mean = law->location + mean;
  law->sd = mean * sqrt(expm1(law->b * law->b));
  return BRINK_OK;
}

static brink_status read_extreme(const double *v, double sign, brink_law *law) {
  const double euler = 0.5772156649015329;
  law->scale = sign * either(v[SCALE], v[SD] * sqrt(6) / M_PI);
  law->location = either(v[LOCATION], v[MEAN] - euler * law->scale);
  law->mean = law->location + euler * law->scale;
  law->sd = fabs(law->scale) * M_PI / sqrt(6);
  return BRINK_OK;
}

static brink_status read_gumbel(const double *v, brink_law *law) {
  return read_extreme(v, 1, law);
}

static brink_status read_gumbel_min(const double *v, brink_law *law) {
  return read_extreme(v, -1, law);
}

/* Long doubles, since the logarithms nearly cancel for large shapes. */
static double weibull_cov(double shape) {
  int sign;
  return (double)sqrtl(
      expm1l(lgammal_r(1 + 2.0L / shape, &sign) - 2 * lgammal_r(1 + 1.0L / shape, &sign)));
}

static double weibull_shape(double cov) {
  if (cov < 1e-6)
    return M_PI / sqrt(6) / cov * (1 - 0.5698 * cov);
  double low = 1e-3;
  double high = 1e7;
  for (int round = 0; round < 64; round++) {
    double middle = sqrt(low * high);
    *(weibull_cov(middle) > cov ? &low : &high) = middle;
  }
  return low;
}

static brink_status read_weibull(const double *v, brink_law *law) {
  BRINK_TRY(set_origin(law, v));
  double mean = v[MEAN] - law->location;
  law->a = isnan(v[SHAPE]) ? weibull_shape(v[SD] / mean) : v[SHAPE];
  law->scale = either(v[SCALE], mean / tgamma(1 + 1 / law->a));
  mean = law->scale * tgamma(1 + 1 / law->a);
  law->mean = law->location + mean;
  law->sd = mean * weibull_cov(law->a);
  return BRINK_OK;
}

static brink_status read_exponential(const double *v, brink_law *law) {
  if (isnan(v[SD]))
    BRINK_TRY(set_origin(law, v));
  else if (isnan(v[LOCATION]))
    law->min = law->location = v[MEAN] - v[SD];
  else
    return BRINK_FAIL(BRINK_INVALID, "mean and sd already set the location, at mean - sd");
  law->a = 1;
  law->scale = either(either(v[SD], v[SCALE]), either(1 / v[RATE], v[MEAN] - law->location));
  law->mean = law->location + law->scale;
  law->sd = law->scale;
  return BRINK_OK;
}

/* The series for the tails take about sqrt(shape) terms. */
static brink_status check_shapes(double smaller, double larger) {
  if (smaller > 1e8 || larger > 1e15)
    return BRINK_FAIL(BRINK_INVALID, "it is too narrow, with a shape of %g: use a normal input",
                      larger);
  if (smaller < 1e-4)
    return BRINK_FAIL(BRINK_INVALID, "its shape (%g) is below the limit of 1e-4", smaller);
  return BRINK_OK;
}

static brink_status read_gamma(const double *v, brink_law *law) {
  BRINK_TRY(set_origin(law, v));
  double mean = v[MEAN] - law->location;
  law->a = either(v[SHAPE], pow(mean / v[SD], 2));
  law->scale = either(either(v[SCALE], 1 / v[RATE]), mean / law->a);
  law->mean = law->location + law->a * law->scale;
  law->sd = sqrt(law->a) * law->scale;
  return check_shapes(law->a, law->a);
}

static brink_status read_beta(const double *v, brink_law *law) {
  BRINK_TRY(set_bounds(law, either(v[MIN], 0), either(v[MAX], 1)));
  double below = v[MEAN] - law->min;
  double above = law->max - v[MEAN];
  if (below <= 0 || above <= 0)
    return BRINK_FAIL(BRINK_INVALID, "mean (%g) must lie between min (%g) and max (%g)", v[MEAN],
                      law->min, law->max);
  double total = below / v[SD] * (above / v[SD]) - 1;
  if (total <= 0)
    return BRINK_FAIL(BRINK_INVALID, "sd (%g) must be below %g for this mean, min and max", v[SD],
                      sqrt(below * above));
  law->a = either(v[ALPHA], total * below / law->scale);
  law->b = either(v[BETA], total * above / law->scale);
  total = law->a + law->b;
  law->mean = law->min + law->scale * law->a / total;
  law->sd = law->scale / total * sqrt(law->a * law->b / (total + 1));
  return check_shapes(fmin(law->a, law->b), fmax(law->a, law->b));
}

static brink_status read_triangular(const double *v, brink_law *law) {
  double half = sqrt(6) * v[SD];
  BRINK_TRY(set_bounds(law, either(v[MIN], v[MEAN] - half), either(v[MAX], v[MEAN] + half)));
  double middle = law->min + law->scale / 2;
  law->a = either(v[MODE], either(middle + 3 * (v[MEAN] - middle), middle));
  if (law->a < law->min || law->a > law->max)
    return BRINK_FAIL(BRINK_INVALID, "%s (%g) must lie between min (%g) and max (%g)",
                      isnan(v[MODE]) ? "the mode that this mean implies" : "mode", law->a, law->min,
                      law->max);
  double rise = (law->a - law->min) / law->scale;
  law->mean = law->min + law->scale * (1 + rise) / 3;
  law->sd = law->scale * sqrt((1 - rise + rise * rise) / 18);
  return BRINK_OK;
}

static brink_status read_student(const double *v, brink_law *law) {
  law->a = v[DF];
  if (!isnan(v[SD]) && law->a <= 2)
    return BRINK_FAIL(BRINK_INVALID, "with df = %g there is no sd: give location and scale",
                      law->a);
  double widening = law->a > 2 ? sqrt(law->a / (law->a - 2)) : INFINITY;
  law->location = either(v[MEAN], either(v[LOCATION], 0));
  law->scale = either(v[SD] / widening, either(v[SCALE], 1));
  law->mean = law->a > 1 ? law->location : NAN;
  law->sd = law->scale * widening;
  return check_shapes(fmin(law->a, 1), law->a);
}

typedef struct kind {
  const char *name;
  const brink_family *family;
  brink_status (*read)(const double *v, brink_law *law);
  unsigned forms[6]; /* the sets of keys that fix it; ends with 0 */
  unsigned optional;
} kind;

#define SHIFTED (CUTS | KEY(LOCATION))

static const kind kinds[] = {
    {"uniform", &brink_uniform_family, read_uniform, {BOUNDS, MOMENTS}, CUTS},
    {"normal", &brink_normal_family, read_normal, {MOMENTS, PAIR(MU, SIGMA)}, CUTS},
    {"lognormal", &brink_lognormal_family, read_lognormal, {MOMENTS, PAIR(MU, SIGMA)}, SHIFTED},
    {"gumbel", &brink_gumbel_family, read_gumbel, {MOMENTS, PAIR(LOCATION, SCALE)}, CUTS},
    {"gumbel_min", &brink_gumbel_family, read_gumbel_min, {MOMENTS, PAIR(LOCATION, SCALE)}, CUTS},
    {"weibull", &brink_weibull_family, read_weibull, {MOMENTS, PAIR(SHAPE, SCALE)}, SHIFTED},
    {"gamma",
     &brink_gamma_family,
     read_gamma,
     {MOMENTS, PAIR(SHAPE, SCALE), PAIR(SHAPE, RATE)},
     SHIFTED},
    {"beta", &brink_beta_family, read_beta, {MOMENTS, PAIR(ALPHA, BETA)}, CUTS | BOUNDS},
    {"exponential",
     &brink_weibull_family,
     read_exponential,
     {KEY(MEAN), KEY(RATE), KEY(SCALE), MOMENTS},
     SHIFTED},
    {"triangular",
     &brink_triangular_family,
     read_triangular,
     {BOUNDS | KEY(MODE), BOUNDS | KEY(MEAN), BOUNDS, MOMENTS},
     CUTS},
    {"student_t",
     &brink_student_family,
     read_student,
     {KEY(DF) | MOMENTS, KEY(DF) | PAIR(LOCATION, SCALE), KEY(DF)},
     CUTS},
    {"constant", NULL, read_constant, {KEY(VALUE)}, 0},
    {"range", &brink_uniform_family, read_uniform, {BOUNDS}, 0}};

enum { KINDS = sizeof kinds / sizeof *kinds };

static const kind *find_kind(const char *name) {
  const char *names[KINDS];
  for (size_t k = 0; k < KINDS; k++) {
    names[k] = kinds[k].name;
    if (strcmp(name, names[k]) == 0)
      return &kinds[k];
  }
  brink_unknown_name("distribution", name, names, KINDS);
  return NULL;
}

brink_status brink_law_read(const brink_input *input, brink_law *law) {
  const kind *kind = find_kind(input->family);
  if (!kind)
    return BRINK_INVALID;
  double v[KEYS];
  BRINK_TRY(brink_read_keys(kind->forms, kind->optional, input, v));
  *law = (brink_law){.family = kind->family, .min = -INFINITY, .max = INFINITY};
  BRINK_TRY(kind->read(v, law));
  if (!law->family)
    return BRINK_OK;
  if (!isnormal(law->scale) || !isfinite(law->location))
    return BRINK_FAIL(BRINK_INVALID, "its parameters are too large or too small to compute with");
  return brink_law_truncate(law, either(v[LOWER], -INFINITY), either(v[UPPER], INFINITY));
}
