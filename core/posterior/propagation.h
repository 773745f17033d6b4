/* Standard normal weights under linear inequalities, by expectation propagation (Minka,
 * "Expectation propagation for approximate Bayesian inference"). */
#ifndef BRINK_POSTERIOR_PROPAGATION_H
#define BRINK_POSTERIOR_PROPAGATION_H

#include <stdbool.h>
#include <stddef.h>

/* Inequality i is offset[i] + row i . weights + noise * (a standard normal) >= 0. */
typedef struct inequalities {
  size_t count, width;
  const double *row, *offset;
  double noise;
} inequalities;

/* The normal law nearest to the posterior. Inequality i acts on it as would an observation
 * shift[i] / precision[i] of row i . weights, with that precision. */
typedef struct propagation {
  double *mean, *covariance; /* width, and width x width */
  double *precision, *shift;
  double cost; /* minus the log of the chance that all hold; infinite if they cannot */
} propagation;

/* Returns false without memory. The caller frees result->mean. */
bool propagate(const inequalities *given, propagation *result);

#endif
