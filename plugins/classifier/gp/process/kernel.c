#include "classifier/gp/process/kernel.h"

#include <brink/numeric/simd.h>

BRINK_VECTORISED static void distances(size_t dim, const double *point, const double *columns,
                                       size_t stride, size_t count, double *restrict squared) {
  for (size_t first = 0; first < count; first += 8) {
    double sum[8] = {0};
    for (size_t k = 0; k < dim; k++) {
#pragma omp simd
      for (size_t j = 0; j < 8; j++) {
        double difference = columns[k * stride + first + j] - point[k];
        sum[j] += difference * difference;
      }
    }
#pragma omp simd
    for (size_t j = 0; j < 8; j++)
      squared[first + j] = sum[j];
  }
}

void gp_distances(size_t dim, const double *point, const double *columns, size_t stride,
                  size_t count, double *squared) {
  distances(dim, point, columns, stride, count, squared);
}

/* Products of correlations below e^-100 would be subnormal, which is slow. The cap goes in as an
 * argument: were it a constant, the compiler would apply it after the exponential. */
static const double CAP = 100;

static inline double capped(double exponent, double cap) {
  return exponent < cap ? exponent : cap;
}

/* With t = 2 sqrt(nu) h, a Matern correlation is (1 + a t + b t^2) e^-t. */
static const struct { double four_nu, a, b; } matern[] = {{2, 0, 0}, {6, 1, 0}, {10, 1, 1.0 / 3}};

BRINK_VECTORISED static void correlate(int kernel, double cap, size_t count, double *values) {
  if (kernel == GP_GAUSSIAN) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      values[i] = exp(-capped(values[i], cap));
    return;
  }
  double four_nu = matern[kernel].four_nu, a = matern[kernel].a, b = matern[kernel].b;
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double t = capped(sqrt(four_nu * values[i]), cap);
    values[i] = (1 + t * (a + t * b)) * exp(-t);
  }
}

BRINK_VECTORISED static void correlate_with_slope(int kernel, double cap, size_t count,
                                                  double *restrict values, double *restrict slope) {
  if (kernel == GP_GAUSSIAN) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      values[i] = exp(-capped(values[i], cap));
      slope[i] = 2 * values[i];
    }
  } else if (kernel == GP_MATERN12) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      double t = capped(sqrt(2 * values[i]), cap);
      values[i] = exp(-t);
      slope[i] = 2 * values[i] / (t + 1e-100);
    }
  } else {
    double four_nu = matern[kernel].four_nu, b = matern[kernel].b;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      double t = capped(sqrt(four_nu * values[i]), cap);
      double decay = exp(-t);
      values[i] = (1 + t * (1 + t * b)) * decay;
      slope[i] = four_nu * (1 - 2 * b + b * t) * decay;
    }
  }
}

void gp_correlate(int kernel, size_t count, double *values, double *slope) {
  if (slope)
    correlate_with_slope(kernel, CAP, count, values, slope);
  else
    correlate(kernel, CAP, count, values);
}
