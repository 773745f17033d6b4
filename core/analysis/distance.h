/* The point of the estimated boundary that is nearest to a design. */
#ifndef BRINK_ANALYSIS_DISTANCE_H
#define BRINK_ANALYSIS_DISTANCE_H

#include "posterior/event_posterior.h"
#include "study/study.h"

/* The boundary once each latent has erred towards the event by `sds` of its standard deviations. */
typedef struct brink_leaning {
  const event_posterior *posterior;
  double sds;
  bool no_value; /* a no-value region of unknown label goes the same way */
} brink_leaning;

/* `design` and `nearest` are physical points. The distance is Euclidean once each input is divided
 * by its `scale`, and negative for a design in the event. It is infinite, and `nearest` unwritten,
 * if the search finds no boundary within the inputs' ranges. Without `leaning` the boundary is the
 * classifier's own. */
brink_status brink_nearest_boundary(const brink_study *study, const brink_leaning *leaning,
                                    const double *design, const double *scale, double *nearest,
                                    double *distance);

#endif
