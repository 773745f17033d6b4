/* The generalised extreme value and Pareto distributions. `a` is the shape: above 0 the upper tail
 * is heavy, and below 0 it ends. */
#include "inputs/families/common.h"

/* log(1 + a y) / a, which is Gumbel for the one family and exponential for the other. */
static double reduced(const brink_law *law, double x) {
  double y = brink_standard(law, x);
  return law->a == 0 ? y : log1p(law->a * y) / law->a;
}

static double from_reduced(const brink_law *law, double t) {
  return law->location + law->scale * (law->a == 0 ? t : expm1(law->a * t) / law->a);
}

static double gev_tail(const brink_law *law, double x, bool upper) {
  return brink_exponential_tail(exp(-reduced(law, x)), !upper);
}

static double gev_quantile(const brink_law *law, double p, bool upper) {
  return from_reduced(law, -log(brink_exponential_quantile(p, !upper)));
}

static double gev_density(const brink_law *law, double x) {
  double t = reduced(law, x);
  return exp(-(1 + law->a) * t - exp(-t)) / law->scale;
}

static double gpd_tail(const brink_law *law, double x, bool upper) {
  return brink_exponential_tail(reduced(law, x), upper);
}

static double gpd_quantile(const brink_law *law, double p, bool upper) {
  return from_reduced(law, brink_exponential_quantile(p, upper));
}

static double gpd_density(const brink_law *law, double x) {
  return exp(-(1 + law->a) * reduced(law, x)) / law->scale;
}

/* `mean` and `sd` are those at location 0 and scale 1. */
static brink_status place(const brink_input *input, double mean, double sd, brink_law *law) {
  if (isinf(sd) && !isnan(brink_key(input, "sd")))
    return BRINK_FAIL(BRINK_INVALID, "it has no sd when the shape (%g) is 0.5 or more", law->a);
  law->scale = brink_key_or(input, "scale", brink_key(input, "sd") / sd);
  law->location = brink_key_or(input, "location",
                               brink_either(brink_key(input, "mean") - mean * law->scale, 0));
  law->mean = law->location + mean * law->scale;
  law->sd = sd * law->scale;
  if (law->a < 0)
    law->max = law->location - law->scale / law->a;
  return BRINK_OK;
}

static brink_status read_gev(const brink_input *input, brink_law *law) {
  const double euler = 0.5772156649015329, nearly_gumbel = 1e-5;
  double a = law->a = brink_key(input, "shape");
  double mean = euler + 0.98905599532797 * a, sd = M_PI / sqrt(6) + 1.67745 * a;
  if (fabs(a) >= nearly_gumbel) {
    double first = a < 1 ? log(tgamma(1 - a)) : INFINITY;
    mean = expm1(first) / a;
    sd =
        a < 0.5 ? exp(first) * sqrt(expm1(log(tgamma(1 - 2 * a)) - 2 * first)) / fabs(a) : INFINITY;
  }
  BRINK_TRY(place(input, mean, sd, law));
  if (a > 0)
    law->min = law->location - law->scale / a;
  return BRINK_OK;
}

static brink_status read_gpd(const brink_input *input, brink_law *law) {
  double a = law->a = brink_key(input, "shape");
  double mean = a < 1 ? 1 / (1 - a) : INFINITY;
  BRINK_TRY(place(input, mean, a < 0.5 ? mean / sqrt(1 - 2 * a) : INFINITY, law));
  law->min = law->location;
  return BRINK_OK;
}

static const brink_family gev = {
    .tail = gev_tail, .quantile = gev_quantile, .density = gev_density};
static const brink_family gpd = {
    .tail = gpd_tail, .quantile = gpd_quantile, .density = gpd_density};

const brink_distribution brink_extreme_entries[] = {
    {.name = "gev",
     .family = &gev,
     .read = read_gev,
     .forms = {{"location", "scale", "shape"}, {"mean", "sd", "shape"}},
     .positive = {"scale"},
     .note = "generalised extreme value, of maxima; shape > 0 is the heavy tail"},
    {.name = "gpd",
     .family = &gpd,
     .read = read_gpd,
     .forms = {{"location", "scale", "shape"}, {"scale", "shape"}, {"mean", "sd", "shape"}},
     .positive = {"scale"},
     .note = "generalised Pareto; shape > 0 is the heavy tail"},
    {0}};
