/* Closed forms of the criteria. `depth` is (mean - bound) / sd, and its sign does not matter. */
#ifndef BRINK_POSTERIOR_CLOSED_FORMS_H
#define BRINK_POSTERIOR_CLOSED_FORMS_H

#include <stdbool.h>
#include <stddef.h>

/* E max(0, kappa sd - |Q - bound|) and E max(0, (kappa sd)^2 - (Q - bound)^2), for sd = 1. */
double expected_feasibility(double depth, double kappa);
double expected_contour_improvement(double depth, double kappa);

/* What is expected to remain at each of `count` points once runs have explained the given
 * fractions of their variances: of min(p, 1 - p), or with `variance_form` of p (1 - p). */
void expected_uncertainty(bool variance_form, size_t count, const double *depth,
                          const double *explained, double *remaining);

#endif
