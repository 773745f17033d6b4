/* The point of the estimated boundary that is nearest to a design. */
#ifndef BRINK_ANALYSIS_DISTANCE_H
#define BRINK_ANALYSIS_DISTANCE_H

#include "study/study.h"

/* `design` and `nearest` are physical points. The distance is Euclidean once each input is divided
 * by its `scale`, and negative for a design in the event. It is infinite, and `nearest` unwritten,
 * if the search finds no boundary within the inputs' ranges. */
brink_status brink_nearest_boundary(const brink_study *study, const double *design,
                                    const double *scale, double *nearest, double *distance);

#endif
