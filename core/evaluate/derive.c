#include "evaluate/derive.h"

#include <stdlib.h>

#include "base/error.h"
#include "evaluate/slopes.h"
#include "evaluate/source/source.h"

brink_status brink_deriver_init(brink_deriver *deriver, const brink_problem *problem) {
  size_t dim = brink_inputs_space(problem->inputs)->dim, values = problem->event.outputs;
  size_t inputs = brink_inputs_count(problem->inputs), outputs = brink_outputs(problem);
  *deriver = (brink_deriver){problem,
                             .value = calloc(values + 2 * dim, sizeof(double)),
                             .gradient.width = inputs,
                             .value_gradient.width = dim,
                             .points.width = dim,
                             .moved.width = inputs + outputs + (dim + 1) * values};
  if (!deriver->value)
    return BRINK_OUT_OF_MEMORY();
  deriver->slope = deriver->value + values;
  deriver->step = deriver->slope + dim;
  brink_difference_steps(problem->inputs, false, deriver->step);
  return BRINK_OK;
}

void brink_deriver_clear(brink_deriver *deriver) {
  free(deriver->value);
  brink_rows_clear(&deriver->gradient);
  brink_rows_clear(&deriver->value_gradient);
  brink_rows_clear(&deriver->points);
  brink_rows_clear(&deriver->moved);
}

static brink_status derive_value(brink_deriver *deriver, brink_run *run) {
  const brink_problem *problem = deriver->problem;
  const brink_reduction *reduction = problem->reduction;
  run->value = run->output;
  if (!reduction || !run->output)
    return BRINK_OK;
  BRINK_TRY(reduction->apply(reduction, run->physical, run->output, deriver->value));
  run->value = brink_all_finite(problem->event.outputs, deriver->value) ? deriver->value : NULL;
  return BRINK_OK;
}

/* The chain rule, by differences of the reduction along Q's tangent plane. */
static brink_status chain(brink_deriver *deriver, const brink_run *run) {
  const brink_problem *problem = deriver->problem;
  const brink_space *space = brink_inputs_space(problem->inputs);
  size_t inputs = deriver->gradient.width, outputs = brink_outputs(problem);
  size_t values = problem->event.outputs;
  BRINK_TRY(brink_rows_reserve(&deriver->points, space->dim + 1));
  BRINK_TRY(brink_rows_reserve(&deriver->moved, 1));
  double *x = deriver->moved.cell, *output = x + inputs, *value = output + outputs;
  brink_difference_points(space, deriver->step, run->x, deriver->points.cell);
  for (size_t j = 0; j <= space->dim; j++) {
    brink_inputs_to_physical(problem->inputs, 1, brink_row(&deriver->points, j), x);
    for (size_t k = 0; k < outputs; k++) {
      output[k] = run->output[k];
      for (size_t i = 0; i < inputs; i++)
        output[k] += run->gradient[k * inputs + i] * (x[i] - run->physical[i]);
    }
    BRINK_TRY(problem->reduction->apply(problem->reduction, x, output, value + j * values));
  }
  brink_differences(space->dim, values, deriver->points.cell, value, deriver->value_gradient.cell);
  return BRINK_OK;
}

static void derive_slope(brink_deriver *deriver, brink_run *run) {
  run->value_gradient = deriver->value_gradient.cell;
  brink_margin_slope(&deriver->problem->event, deriver->points.width, run->value,
                     run->value_gradient, deriver->slope);
  run->slope = deriver->slope;
}

brink_status brink_derive(brink_deriver *deriver, brink_run *run) {
  const brink_problem *problem = deriver->problem;
  size_t inputs = deriver->gradient.width;
  BRINK_TRY(derive_value(deriver, run));
  if (!run->value || !run->gradient ||
      (problem->reduction && !brink_all_finite(brink_outputs(problem) * inputs, run->gradient)))
    return BRINK_OK;
  BRINK_TRY(brink_rows_reserve(&deriver->value_gradient, problem->event.outputs));
  if (problem->reduction)
    BRINK_TRY(chain(deriver, run));
  for (size_t k = 0; !problem->reduction && k < problem->event.outputs; k++)
    brink_inputs_gradient_to_working(problem->inputs, run->x, run->gradient + k * inputs,
                                     brink_row(&deriver->value_gradient, k));
  derive_slope(deriver, run);
  return BRINK_OK;
}

brink_status brink_derive_by_differences(brink_deriver *deriver, const double *points,
                                         const double *outputs, brink_run *run) {
  const brink_problem *problem = deriver->problem;
  size_t count = brink_outputs(problem);
  BRINK_TRY(brink_rows_reserve(&deriver->value_gradient, count));
  BRINK_TRY(brink_rows_reserve(&deriver->gradient, count));
  brink_differences(deriver->points.width, count, points, outputs, deriver->value_gradient.cell);
  for (size_t k = 0; k < count; k++)
    brink_inputs_gradient_to_physical(problem->inputs, points,
                                      brink_row(&deriver->value_gradient, k),
                                      brink_row(&deriver->gradient, k));
  run->gradient = deriver->gradient.cell;
  if (problem->reduction || !run->output)
    return brink_derive(deriver, run);
  run->value = run->output;
  derive_slope(deriver, run);
  return BRINK_OK;
}
