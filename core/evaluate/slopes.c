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

/* The output that sets the margin, and the sign of the margin's change with it. */
static size_t deciding_output(const brink_event *event, const double *value, double *sign) {
  double margin = brink_event_margin(event, value);
  size_t k = 0;
  while (k + 1 < event->outputs &&
         fmin(value[k] - event->lower[k], event->upper[k] - value[k]) != margin)
    k++;
  *sign = value[k] - event->lower[k] < event->upper[k] - value[k] ? 1 : -1;
  return k;
}

static void difference(size_t dim, size_t outputs, const double *points, const double *values,
                       double sign, double *slope) {
  for (size_t j = 0; j < dim; j++)
    slope[j] =
        sign * (values[(j + 1) * outputs] - values[0]) / (points[(j + 1) * dim + j] - points[j]);
}

void brink_slope_from_differences(const brink_problem *problem, const double *points,
                                  const double *values, double *gradient, double *slope) {
  size_t dim = brink_inputs_space(problem->inputs)->dim;
  size_t inputs = brink_inputs_count(problem->inputs);
  size_t outputs = problem->event.outputs;
  for (size_t k = 0; k < outputs; k++) {
    difference(dim, outputs, points, values + k, 1, slope);
    brink_inputs_gradient_to_physical(problem->inputs, points, slope, gradient + k * inputs);
  }
  double sign;
  size_t k = deciding_output(&problem->event, values, &sign);
  difference(dim, outputs, points, values + k, sign, slope);
}

void brink_slope_from_gradient(const brink_problem *problem, const double *x, const double *value,
                               const double *gradient, double *slope) {
  double sign;
  size_t k = deciding_output(&problem->event, value, &sign);
  brink_inputs_gradient_to_working(problem->inputs, x,
                                   gradient + k * brink_inputs_count(problem->inputs), slope);
  for (size_t j = 0; j < brink_inputs_space(problem->inputs)->dim; j++)
    slope[j] *= sign;
}
