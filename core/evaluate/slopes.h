/* The margin's gradient in working coordinates, from Q's own gradient or by forward differences. */
#ifndef BRINK_EVALUATE_SLOPES_H
#define BRINK_EVALUATE_SLOPES_H

#include "problem/problem.h"

/* Writes each working coordinate's step. A `coarse` Q is noisy, or prints few digits. */
void brink_difference_steps(const brink_inputs *inputs, bool coarse, double *step);

/* Writes x and then its dim neighbours. Each step leads inwards, so it stays in the support. */
void brink_difference_points(const brink_space *space, const double *step, const double *x,
                             double *points);

/* From the values at those points, writes each output's working gradient. */
void brink_differences(size_t dim, size_t outputs, const double *points, const double *values,
                       double *gradient);

/* The gradient of the margin: that of the output that decides it, with its sign. */
void brink_margin_slope(const brink_event *event, size_t dim, const double *value,
                        const double *value_gradient, double *slope);

#endif
