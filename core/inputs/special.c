#include "inputs/special.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>

enum { MOST_TERMS = 1000000 };

/* log(r) - (r - 1), given both log(r) and r - 1, without cancellation near r = 1. */
static double deviance(double log_ratio, double excess) {
  return fabs(excess) < 0.5 ? gsl_sf_log_1plusx_mx(excess) : log_ratio - excess;
}

/* For the ratio r of a beta variable to its mean, whose complement is `rest`. */
static double beta_deviance(double rest, double mean, double t) {
  double excess = t > 0 ? -rest * expm1(-t) / (mean + rest * exp(-t))
                        : rest * expm1(t) / (rest + mean * exp(t));
  double log_ratio = t > 0 ? -log(mean + rest * exp(-t)) : t - log(rest + mean * exp(t));
  return deviance(log_ratio, excess);
}

/* Loader's saddle-point form, which stays accurate for large shapes. */
static double log_density(double a, double b, double t) {
  if (isinf(b))
    return a * deviance(t, expm1(t)) + log(sqrt(a / (2 * M_PI)) / gsl_sf_gammastar(a));
  double n = a + b;
  double stirling = gsl_sf_gammastar(n) / (gsl_sf_gammastar(a) * gsl_sf_gammastar(b));
  return a * beta_deviance(b / n, a / n, t) + b * beta_deviance(a / n, b / n, -t) +
         log(sqrt(a * b / (2 * M_PI * n)) * stirling);
}

/* A continued fraction by Lentz's method. */
typedef struct fraction {
  double value, c, d;
} fraction;

static bool settles(fraction *f, double numerator, double denominator) {
  double d = denominator + numerator * f->d;
  double c = denominator + numerator / f->c;
  f->d = 1 / (d == 0 ? 1e-300 : d);
  f->c = c == 0 ? 1e-300 : c;
  f->value *= f->c * f->d;
  return !(fabs(f->c * f->d - 1) > DBL_EPSILON);
}

/* Each of these three gives a tail divided by the density of t. */
static double gamma_series(double a, double x) {
  double term = 1 / a;
  double sum = term;
  for (int k = 1; k < MOST_TERMS && term > sum * 1e-17; k++) {
    term *= x / (a + k);
    sum += term;
  }
  return sum;
}

static double gamma_fraction(double a, double excess) {
  fraction f = {excess + 1, excess + 1, 0};
  for (int k = 1; k < MOST_TERMS && !settles(&f, k * (a - k), excess + 2 * k + 1); k++)
    continue;
  return 1 / f.value;
}

/* The even part of the usual fraction (Didonato and Morris), which takes y = 1 - x apart and so
 * keeps its digits where x is near 1. */
static double beta_fraction(double a, double b, double x, double y) {
  double lambda = a * y - b * x + 1;
  fraction f = {a * lambda / (a + 1), a * lambda / (a + 1), 0};
  for (int m = 1; m < MOST_TERMS; m++) {
    double odd = a + (2 * m - 1);
    double numerator = (a + (m - 1)) * (a + b + (m - 1)) * m * (b - m) * x * x / (odd * odd);
    double denominator = m + m * (b - m) * x / odd + (a + m) * (lambda + m * (1 + y)) / (odd + 2);
    if (settles(&f, numerator, denominator))
      break;
  }
  return 1 / f.value;
}

static double log_tail(double a, double b, double t, bool upper, double log_pdf) {
  bool found_upper;
  double ratio;
  if (isinf(b)) {
    double excess = a * expm1(t);
    found_upper = excess > 1;
    ratio = found_upper ? gamma_fraction(a, excess) : gamma_series(a, a * exp(t));
  } else {
    double x = 1 / (1 + b / a * exp(-t));
    double y = 1 / (1 + a / b * exp(t));
    found_upper = x * (b + 1) > y * (a + 1);
    ratio = found_upper ? beta_fraction(b, a, y, x) : beta_fraction(a, b, x, y);
  }
  double found = fmin(log_pdf + log(ratio), 0);
  return found_upper == upper ? found : log(-expm1(found));
}

double brink_shaped_density(double a, double b, double t) {
  return isinf(t) ? 0 : exp(log_density(a, b, t));
}

double brink_shaped_tail(double a, double b, double t, bool upper) {
  if (isinf(t) || (isinf(b) && t > 600))
    return (t < 0) == upper;
  return exp(log_tail(a, b, t, upper, log_density(a, b, t)));
}

/* Newton's method on the log of the smaller tail, which is concave in t, so that it converges from
 * anywhere. Bounded steps keep it from overflowing on the way. */
double brink_shaped_quantile(double a, double b, double p, bool upper) {
  if (p > 0.5) {
    p = 1 - p;
    upper = !upper;
  }
  double sign = upper ? -1 : 1;
  if (!(p > 0))
    return -sign * INFINITY;
  double spread = fmin(sqrt(1 / a + 1 / b), 1);
  double t = fmin(fmax(sign * spread * gsl_cdf_ugaussian_Pinv(p), -2), 2);
  for (int round = 0; round < 300; round++) {
    double log_pdf = log_density(a, b, t);
    double tail = log_tail(a, b, t, upper, log_pdf);
    double step = sign * (log(p) - tail) * exp(tail - log_pdf);
    double most = isinf(b) && step > 0 && t > -2 ? 2 : fmax(2, fabs(t));
    t += fmin(fmax(step, -most), most);
    if (fabs(step) <= 1e-9 * spread + 1e-14 * fabs(t))
      break;
  }
  return t;
}
