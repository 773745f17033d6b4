/* Hofert, Maechler and McNeil, "Likelihood inference for Archimedean copulas in high dimensions
 * under known margins", gives the derivatives. They are arranged here to keep both tails' digits.
 */
#include "inputs/copula.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_debye.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "inputs/distributions.h"
#include "inputs/special.h"

/* Generators overflow beyond this score, whose tail is 1e-33. */
static const double FARTHEST = 12;

static double within_reach(double z) {
  return z > -FARTHEST ? (z < FARTHEST ? z : FARTHEST) : -FARTHEST;
}

static double log_below(double z) {
  return z < 0 ? log(brink_normal_below(z)) : log1p(-brink_normal_below(-z));
}

/* Clayton's generator t would overflow, so it and its sums are held as log(1 + t). */
static double clayton_generator(double theta, double z) {
  return -theta * log_below(z);
}

/* log(1 + t / (1 + s)), from s and t as they are held. */
static double clayton_growth(double s, double t) {
  double log_share = t - s + log(-expm1(-t));
  return log_share > 40 ? log_share : log1p(exp(log_share));
}

static double clayton_add(double s, double t) {
  return s + clayton_growth(s, t);
}

static double clayton_ratio(double theta, size_t m, double s, double t) {
  return -(1 / theta + (double)m) * clayton_growth(s, t);
}

static double plain_add(double s, double t) {
  return s + t;
}

static double gumbel_generator(double theta, double z) {
  return fmax(pow(-log_below(z), theta), 1e-290);
}

/* m - j / theta, without cancellation for a theta near 1. */
static double gumbel_exponent(double theta, size_t m, size_t j) {
  return (double)m - (double)j + (double)j * (theta - 1) / theta;
}

/* Every term falls with t, so that none cancels another. */
static double gumbel_ratio(double theta, size_t m, double s, double t) {
  double a[BRINK_MAX_GROUP + 1] = {1}, root = pow(s, 1 / theta);
  double r = t < s ? log1p(t / s) : log(s + t) - log(s);
  for (size_t order = 0; order < m; order++)
    for (size_t j = order + 2; j-- > 0;)
      a[j] = (j ? a[j - 1] / theta : 0) + gumbel_exponent(theta, order, j) * a[j];
  double sum = 0, change = 0, left = 0, power = 1;
  for (size_t j = 1; j <= m; j++) {
    double fall = -gumbel_exponent(theta, m, j) * r, lost = expm1(fall);
    power *= root;
    sum += a[j] * power;
    change += a[j] * power * lost;
    left += a[j] * power * (lost > -0.5 ? 1 + lost : exp(fall));
  }
  return (left > sum / 2 ? log1p(change / sum) : log(left / sum)) - root * expm1(r / theta);
}

static double frank_generator(double theta, double z) {
  double whole = expm1(-theta), rest = exp(-theta) * expm1(theta * brink_normal_below(-z)) / whole;
  return rest > -0.5 ? -log1p(rest) : -log(expm1(-theta * brink_normal_below(z)) / whole);
}

static double frank_ratio(double theta, size_t m, double s, double t) {
  double eulerian[BRINK_MAX_GROUP + 1] = {1}, y = -expm1(-theta) * exp(-s);
  for (size_t n = 2; n < m; n++)
    for (size_t j = n - 1; j > 0; j--)
      eulerian[j] = (double)(j + 1) * eulerian[j] + (double)(n - j) * eulerian[j - 1];
  double sum = 1, change = 0, power = 1;
  for (size_t j = 1; j + 1 < m; j++) {
    power *= y;
    sum += eulerian[j] * power;
    change += eulerian[j] * power * expm1(-(double)j * t);
  }
  double rest = exp(-theta - s) - expm1(-s); /* 1 - y */
  /* The ratio for m = 1, in a form that also holds where a negative theta makes -y huge. */
  double first = -log1p(expm1(t) / rest);
  return m == 1 ? first
                : first + log1p(change / sum) - (double)(m - 1) * log1p(-y * expm1(-t) / rest);
}

static double generator_sum(const brink_copula *copula, size_t k, const double *before) {
  double s = 0;
  for (size_t j = 0; j < k; j++)
    s = copula->add(s, copula->generator(copula->theta, within_reach(before[j])));
  return s;
}

static double conditional_score(const brink_copula *copula, size_t k, double s, double z) {
  double below = copula->log_ratio(copula->theta, k, s, copula->generator(copula->theta, z));
  return below < -M_LN2 ? gsl_cdf_ugaussian_Pinv(fmax(exp(below), 1e-300))
                        : gsl_cdf_ugaussian_Qinv(fmax(-expm1(below), 1e-300));
}

static double archimedean_coordinate(const brink_copula *copula, size_t k, const double *before,
                                     double z) {
  return conditional_score(copula, k, generator_sum(copula, k, before), within_reach(z));
}

/* The secant method inside a bracket. */
static double archimedean_score(const brink_copula *copula, size_t k, const double *before,
                                double u) {
  double s = generator_sum(copula, k, before), low = -FARTHEST, high = FARTHEST;
  double z = within_reach(0.6 * (u + before[0])), last = 0, last_miss = 0;
  for (int round = 0; round < 100; round++) {
    double miss = conditional_score(copula, k, s, z) - u;
    if (fabs(miss) < 1e-13 || high - low < 1e-14)
      break;
    *(miss < 0 ? &low : &high) = z;
    double next = z - miss * (round ? (z - last) / (miss - last_miss) : 0.7);
    last = z;
    last_miss = miss;
    z = next > low && next < high && round < 40 ? next : (low + high) / 2;
  }
  return z;
}

/* The location and scale of member k given those before it, all correlations being the same. */
static double student_conditional(const brink_copula *copula, size_t k, const double *before,
                                  double *scale) {
  double rho = copula->theta, sum = 0, squares = 0, n = (double)k;
  for (size_t j = 0; j < k; j++) {
    double t = brink_law_from_normal(copula->student, within_reach(before[j]));
    sum += t;
    squares += t * t;
  }
  double weight = rho / (1 + (n - 1) * rho), distance = (squares - weight * sum * sum) / (1 - rho);
  *scale = sqrt((1 - n * rho * weight) * (copula->df + distance) / (copula->df + n));
  return weight * sum;
}

static double student_coordinate(const brink_copula *copula, size_t k, const double *before,
                                 double z) {
  double scale = 1, location = student_conditional(copula, k, before, &scale);
  double t = brink_law_from_normal(copula->student, within_reach(z));
  return brink_law_to_normal(copula->student + k, (t - location) / scale);
}

static double student_score(const brink_copula *copula, size_t k, const double *before, double u) {
  double scale = 1, location = student_conditional(copula, k, before, &scale);
  double t = brink_law_from_normal(copula->student + k, within_reach(u));
  return brink_law_to_normal(copula->student, location + scale * t);
}

static brink_status read_student(const brink_group *group, brink_copula *copula) {
  if (!(group->df >= 1 && group->df <= 1e6))
    return BRINK_FAIL(BRINK_INVALID, "it needs df, between 1 and 1e6");
  copula->theta = sin(M_PI / 2 * group->tau);
  copula->df = group->df;
  if (copula->theta * (double)(group->count - 1) <= -1)
    return BRINK_FAIL(BRINK_INVALID, "%zu inputs cannot all have a tau of %g with each other",
                      group->count, group->tau);
  for (size_t k = 0; k < group->count; k++) {
    const char *key = "df";
    double df = group->df + (double)k;
    BRINK_TRY(brink_law_read(&(brink_input){"", "student_t", 1, &key, .values = &df},
                             copula->student + k));
  }
  copula->coordinate = student_coordinate;
  copula->score = student_score;
  return BRINK_OK;
}

static double frank_theta(double tau) {
  double low = 0, high = 100;
  for (int round = 0; round < 70; round++) {
    double theta = (low + high) / 2;
    double own = theta < 1e-3 ? theta / 9 : 1 + 4 * (gsl_sf_debye_1(theta) - 1) / theta;
    *(own < fabs(tau) ? &low : &high) = theta;
  }
  return copysign(high, tau);
}

brink_status brink_copula_read(const brink_group *group, brink_copula *copula) {
  static const char *const names[] = {"clayton", "gumbel", "frank", "student_t"};
  enum { CLAYTON, GUMBEL, FRANK, STUDENT, FAMILIES };
  size_t family = 0;
  while (family < FAMILIES && strcmp(group->family, names[family]) != 0)
    family++;
  if (family == FAMILIES)
    return brink_unknown_name("copula", group->family, names, FAMILIES);
  double tau = group->tau;
  if (!(fabs(tau) <= 0.9))
    return BRINK_FAIL(BRINK_INVALID, "Kendall's tau must lie between -0.9 and 0.9, not %g", tau);
  *copula = (brink_copula){archimedean_coordinate, archimedean_score, .count = group->count};
  if (family == STUDENT)
    return read_student(group, copula);
  if (!isnan(group->df))
    return BRINK_FAIL(BRINK_INVALID, "only the student_t copula has df");
  if (tau == 0 || (tau < 0 && (family != FRANK || group->count > 2)))
    return BRINK_FAIL(BRINK_INVALID,
                      "tau must be positive, not %g; frank on two inputs and student_t take a "
                      "negative one",
                      tau);
  tau = copysign(fmax(fabs(tau), 1e-100), tau); /* as good as 0, and no generator underflows */
  copula->theta = family == FRANK ? frank_theta(tau) : (family == GUMBEL ? 1 : 2 * tau) / (1 - tau);
  copula->generator = family == FRANK    ? frank_generator
                      : family == GUMBEL ? gumbel_generator
                                         : clayton_generator;
  copula->add = family == CLAYTON ? clayton_add : plain_add;
  copula->log_ratio = family == FRANK    ? frank_ratio
                      : family == GUMBEL ? gumbel_ratio
                                         : clayton_ratio;
  return BRINK_OK;
}
