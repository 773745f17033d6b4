/* The margin's gradient in working coordinates, from Q's own gradient or by forward differences. */
#ifndef BRINK_EVALUATE_SLOPES_H
#define BRINK_EVALUATE_SLOPES_H

#include "evaluate/source/problem.h"

/* Writes each working coordinate's step. A `coarse` Q is noisy, or prints few digits. */
void brink_difference_steps(const brink_inputs *inputs, bool coarse, double *step);

/* Writes x and then its dim neighbours. Each step leads inwards, so it stays in the support. */
void brink_difference_points(const brink_space *space, const double *step, const double *x,
                             double *points);

/* From the values at those points, writes the physical gradient of every output, and the slope. */
void brink_slope_from_differences(const brink_problem *problem, const double *points,
                                  const double *values, double *gradient, double *slope);

void brink_slope_from_gradient(const brink_problem *problem, const double *x, const double *value,
                               const double *gradient, double *slope);

#endif
