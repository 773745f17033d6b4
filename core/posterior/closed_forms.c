#include "posterior/closed_forms.h"

#include <brink/numeric/simd.h>

static double density(double x) {
  return exp(-x * x / 2) / sqrt(2 * M_PI);
}

static inline double below(double x) {
  return erfc(-x * M_SQRT1_2) / 2;
}

/* Both forms are taken on the negative side, where the normal law's values do not cancel. */
double expected_feasibility(double depth, double kappa) {
  double d = -fabs(depth), up = d + kappa, down = d - kappa;
  return kappa * (below(up) - below(down)) - d * (2 * below(d) - below(up) - below(down)) -
         (2 * density(d) - density(up) - density(down));
}

double expected_contour_improvement(double depth, double kappa) {
  double d = -fabs(depth), up = d + kappa, down = d - kappa;
  return (kappa * kappa - 1 - d * d) * (below(up) - below(down)) -
         2 * d * (density(up) - density(down)) + up * density(up) - down * density(down);
}

/* Gauss-Legendre nodes and weights on [0, 1]. */
enum { NODES = 8, BLOCK = 64 };
static const double NODE[NODES] = {0.0198550717512319, 0.1016667612931866, 0.2372337950418355,
                                   0.4082826787521751, 0.5917173212478249, 0.7627662049581645,
                                   0.8983332387068134, 0.9801449282487681};
static const double WEIGHT[NODES] = {0.0506142681451881, 0.1111905172266872, 0.1568533229389436,
                                     0.1813418916891810, 0.1813418916891810, 0.1568533229389436,
                                     0.1111905172266872, 0.0506142681451881};

/* Twice Owen's T(h, a) for a in [0, 1], from its integral. */
BRINK_VECTORISED static void twice_owen(size_t count, const double *h, const double *a,
                                        double *restrict value) {
  for (size_t i = 0; i < count; i++)
    value[i] = 0;
  for (size_t node = 0; node < NODES; node++) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      double square = 1 + a[i] * a[i] * NODE[node] * NODE[node];
      value[i] += WEIGHT[node] / M_PI * a[i] * exp(-h[i] * h[i] * square / 2) / square;
    }
  }
}

static inline double clipped(double value, double most) {
  value = value < most ? value : most;
  return value > 0 ? value : 0;
}

/* 2 T(d, sqrt((1 - R^2) / (1 + R^2))) */
BRINK_VECTORISED static void variance_block(size_t count, const double *depth,
                                            const double *explained, double *remaining) {
  double h[BLOCK] = {0}, a[BLOCK] = {0};
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double r2 = clipped(explained[i], 1);
    h[i] = clipped(fabs(depth[i]), 15);
    a[i] = sqrt((1 - r2) / (1 + r2));
  }
  twice_owen(count, h, a, remaining);
}

/* 2 T(d, a) with a = sqrt(1 - R^2) / R. Past a = 1, with the tails s and t beyond d and a d,
 * 2 T(d, a) = s + t - 2 s t - 2 T(a d, 1 / a). */
BRINK_VECTORISED static void misclassification_block(size_t count, const double *depth,
                                                     const double *explained, double *remaining) {
  double h[BLOCK] = {0}, a[BLOCK] = {0}, tails[BLOCK];
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double r2 = clipped(explained[i], 1) + 1e-200, d = clipped(fabs(depth[i]), 15);
    double slope = sqrt((1 - r2) / r2), far = clipped(slope * d, 20);
    double s = below(-d), t = below(-far);
    tails[i] = s + t - 2 * s * t;
    h[i] = r2 < 0.5 ? far : d;
    a[i] = r2 < 0.5 ? 1 / slope : slope;
  }
  twice_owen(count, h, a, remaining);
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    remaining[i] = explained[i] < 0.5 ? tails[i] - remaining[i] : remaining[i];
}

void expected_uncertainty(bool variance_form, size_t count, const double *depth,
                          const double *explained, double *remaining) {
  for (size_t first = 0; first < count; first += BLOCK)
    (variance_form ? variance_block
                   : misclassification_block)(count - first < BLOCK ? count - first : BLOCK,
                                              depth + first, explained + first, remaining + first);
}
