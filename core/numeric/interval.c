#include <brink/numeric/interval.h>

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Wilson's bound with a continuity correction, which agrees with the exact one at large counts. */
static double wilson(double hits, double count, bool upper) {
  double z = upper ? 1.959963984540054 : -1.959963984540054;
  hits += upper ? 0.5 : -0.5;
  return (hits + z * z / 2 + z * sqrt(hits * (1 - hits / count) + z * z / 4)) / (count + z * z);
}

double brink_binomial_bound(double hits, double count, bool upper) {
  if (upper ? hits >= count : hits <= 0)
    return upper;
  if (hits > count - hits)
    return 1 - brink_binomial_bound(count - hits, count, !upper);
  if (hits > 1000)
    return wilson(hits, count, upper);
  /* Bisection, since GSL's beta quantile can fail to converge for such uneven shapes. */
  double low = upper ? hits / count : 0;
  double high = upper ? fmin(1, (2 * hits + 10) / count) : hits / count;
  for (int round = 0; round < 44; round++) {
    double p = (low + high) / 2;
    double below = gsl_cdf_beta_P(p, hits + upper, count - hits + !upper);
    *(below < (upper ? 0.975 : 0.025) ? &low : &high) = p;
  }
  return upper ? high : low;
}

/* Wilson and Hilferty's form of the gamma quantile. */
double brink_gamma_bound(brink_weighted_count hits, double draws, bool upper) {
  if (!(hits.sum > 0))
    return 0;
  double variance = fmax(hits.squares / hits.sum / hits.sum - 1 / draws, 0);
  double root = 1 - variance / 9 + (upper ? 1.96 : -1.96) * sqrt(variance) / 3;
  return hits.sum * root * root * root;
}
