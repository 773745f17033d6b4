#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>

/* Bisection, since GSL's own quantile may not converge far in the tail. */
static double radius_with_tail(size_t dim, double tail) {
  double low = 0;
  double high = sqrt((double)dim) + sqrt(-2 * log(tail)) + 1;
  for (int round = 0; round < 30; round++) {
    double middle = (low + high) / 2;
    *(gsl_cdf_chisq_Q(middle * middle, (double)dim) > tail ? &low : &high) = middle;
  }
  return low;
}

void brink_shell_points(brink_rng *rng, size_t dim, double least, size_t count, double *u) {
  brink_random_normals(rng, count * dim, u);
  for (size_t i = 0; i < count; i++, u += dim) {
    double tail = pow(least, ((double)i + brink_random_uniform(rng)) / (double)count);
    cblas_dscal((int)dim, radius_with_tail(dim, tail) / cblas_dnrm2((int)dim, u, 1), u, 1);
  }
}

double brink_shell_ratio(size_t dim, double least, const double *u) {
  double tail = gsl_cdf_chisq_Q(cblas_ddot((int)dim, u, 1, u, 1), (double)dim);
  return tail < least * (1 - 1e-9) ? 0 : -1 / (tail * log(least));
}
