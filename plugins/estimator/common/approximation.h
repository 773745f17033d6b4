/* What FORM and SORM share: from a probability for each design point to a result. */
#ifndef BRINK_ESTIMATOR_APPROXIMATION_H
#define BRINK_ESTIMATOR_APPROXIMATION_H

#include "estimator/common/design_points.h"

/* Writes for each point the probability beyond its plane. */
void brink_plane_probabilities(const brink_design_points *found, double *beyond);

/* Fills the estimate from the probability `beyond` each point, which `method` has got by taking
 * the boundary for a `shape`, and warns of what is in doubt. */
void brink_approximate(const brink_host *host, const brink_limit_state *limit,
                       const brink_design_points *found, const double *beyond, const char *method,
                       const char *shape, brink_estimate *estimate);

#endif
