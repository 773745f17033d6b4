/* The tails, quantiles and densities of the families. */
#include <gsl/gsl_cdf.h>

#include "inputs/law.h"
#include "inputs/special.h"

static double standard(const brink_law *law, double x) {
  return (x - law->location) / law->scale;
}

static double normal_score(double p, bool upper) {
  return upper ? -gsl_cdf_ugaussian_Pinv(p) : gsl_cdf_ugaussian_Pinv(p);
}

/* P(E > e), or without `upper` P(E < e), for a standard exponential E; and the inverse. */
static double exponential_tail(double e, bool upper) {
  return upper ? exp(-e) : -expm1(-e);
}

static double exponential_quantile(double p, bool upper) {
  return upper ? -log(p) : -log1p(-p);
}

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

const brink_family brink_uniform_family = {uniform_tail, uniform_quantile, uniform_density};

static double normal_tail(const brink_law *law, double x, bool upper) {
  return brink_normal_below(upper ? -standard(law, x) : standard(law, x));
}

static double normal_quantile(const brink_law *law, double p, bool upper) {
  return law->location + law->scale * normal_score(p, upper);
}

static double normal_density(const brink_law *law, double x) {
  return brink_normal_density(standard(law, x)) / law->scale;
}

const brink_family brink_normal_family = {normal_tail, normal_quantile, normal_density};

static double lognormal_tail(const brink_law *law, double x, bool upper) {
  double z = (log(x - law->location) - law->a) / law->b;
  return brink_normal_below(upper ? -z : z);
}

static double lognormal_quantile(const brink_law *law, double p, bool upper) {
  return law->location + exp(law->a + law->b * normal_score(p, upper));
}

static double lognormal_density(const brink_law *law, double x) {
  double y = x - law->location;
  return brink_normal_density((log(y) - law->a) / law->b) / (law->b * y);
}

const brink_family brink_lognormal_family = {lognormal_tail, lognormal_quantile, lognormal_density};

static double gumbel_tail(const brink_law *law, double x, bool upper) {
  return exponential_tail(exp(-standard(law, x)), upper == (law->scale < 0));
}

static double gumbel_quantile(const brink_law *law, double p, bool upper) {
  return law->location - law->scale * log(exponential_quantile(p, upper == (law->scale < 0)));
}

static double gumbel_density(const brink_law *law, double x) {
  double y = standard(law, x);
  return exp(-y - exp(-y)) / fabs(law->scale);
}

const brink_family brink_gumbel_family = {gumbel_tail, gumbel_quantile, gumbel_density};

static double weibull_tail(const brink_law *law, double x, bool upper) {
  return exponential_tail(pow(standard(law, x), law->a), upper);
}

static double weibull_quantile(const brink_law *law, double p, bool upper) {
  return law->location + law->scale * pow(exponential_quantile(p, upper), 1 / law->a);
}

static double weibull_density(const brink_law *law, double x) {
  double e = pow(standard(law, x), law->a);
  return isinf(e) ? 0 : law->a * e * exp(-e) / (x - law->location);
}

const brink_family brink_weibull_family = {weibull_tail, weibull_quantile, weibull_density};

static double gamma_tail(const brink_law *law, double x, bool upper) {
  return brink_shaped_tail(law->a, INFINITY, log(standard(law, x) / law->a), upper);
}

static double gamma_quantile(const brink_law *law, double p, bool upper) {
  double t = brink_shaped_quantile(law->a, INFINITY, p, upper);
  return law->location + law->scale * law->a * exp(t);
}

static double gamma_density(const brink_law *law, double x) {
  return brink_shaped_density(law->a, INFINITY, log(standard(law, x) / law->a)) /
         (x - law->location);
}

const brink_family brink_gamma_family = {gamma_tail, gamma_quantile, gamma_density};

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

const brink_family brink_beta_family = {beta_tail, beta_quantile, beta_density};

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

const brink_family brink_triangular_family = {triangular_tail, triangular_quantile,
                                              triangular_density};

/* y^2 / (df + y^2) is a beta variable with the shapes 1/2 and df/2, whose t is log(y^2). */
static double student_tail(const brink_law *law, double x, bool upper) {
  double y = standard(law, x);
  double outer = 0.5 * brink_shaped_tail(0.5, law->a / 2, 2 * log(fabs(y)), true);
  return (y > 0) == upper ? outer : 1 - outer;
}

static double student_quantile(const brink_law *law, double p, bool upper) {
  double y = exp(0.5 * brink_shaped_quantile(0.5, law->a / 2, 2 * fmin(p, 1 - p), true));
  return law->location + law->scale * ((p < 0.5) == upper ? y : -y);
}

static double student_density(const brink_law *law, double x) {
  double y = fmax(fabs(standard(law, x)), 1e-9);
  return brink_shaped_density(0.5, law->a / 2, 2 * log(y)) / (y * law->scale);
}

const brink_family brink_student_family = {student_tail, student_quantile, student_density};
