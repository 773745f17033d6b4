#include "evaluate/slopes.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In standard deviations. */
static const double fine_step = 1e-6, coarse_step = 0.02, largest_step = 0.1;

static bool is_unit(const brink_space *space, size_t coordinate) {
  return coordinate < space->design || !space->normal;
}

void brink_difference_steps(const brink_inputs *inputs, bool coarse, double *step) {
  const brink_space *space = brink_inputs_space(inputs);
  for (size_t j = 0; j < space->dim; j++) {
    size_t input = brink_inputs_of_coordinate(inputs, j);
    double low = brink_inputs_quantile(inputs, input, 0.16, false);
    double high = brink_inputs_quantile(inputs, input, 0.16, true);
    /* An input that is narrow for its size loses digits: balance that against the curvature. */
    double rounding = high > low ? sqrt(DBL_EPSILON * fabs(high + low) / (high - low)) : 0;
    step[j] = fmin(largest_step, fmax(coarse ? coarse_step : fine_step, rounding));
    if (is_unit(space, j))
      step[j] /= sqrt(12);
  }
}

void brink_difference_points(const brink_space *space, const double *step, const double *x,
                             double *points) {
  size_t dim = space->dim;
  for (size_t row = 0; row <= dim; row++)
    memcpy(points + row * dim, x, dim * sizeof *x);
  for (size_t j = 0; j < dim; j++)
    points[(j + 1) * dim + j] += x[j] > (is_unit(space, j) ? 0.5 : 0) ? -step[j] : step[j];
}

void brink_differences(size_t dim, size_t outputs, const double *points, const double *values,
                       double *gradient) {
  for (size_t k = 0; k < outputs; k++)
    for (size_t j = 0; j < dim; j++)
      gradient[k * dim + j] =
          (values[(j + 1) * outputs + k] - values[k]) / (points[(j + 1) * dim + j] - points[j]);
}

void brink_margin_slope(const brink_event *event, size_t dim, const double *value,
                        const double *value_gradient, double *slope) {
  double margin = brink_event_margin(event, value);
  size_t k = 0;
  while (k + 1 < event->outputs &&
         fmin(value[k] - event->lower[k], event->upper[k] - value[k]) != margin)
    k++;
  double sign = value[k] - event->lower[k] < event->upper[k] - value[k] ? 1 : -1;
  for (size_t j = 0; j < dim; j++)
    slope[j] = sign * value_gradient[k * dim + j];
}
