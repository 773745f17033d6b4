#include "problem/problem.h"

#include <math.h>

#include "base/error.h"

brink_data brink_as_margins(const brink_data *data) {
  static const double zero = 0, infinite = INFINITY, unknown = NAN;
  static const brink_event event = {BRINK_SIZE_IF(false, brink_event, groups), 1, &zero, &infinite,
                                    .any = false};
  brink_data margins = *data;
  margins.event = &event;
  margins.value = data->margin;
  margins.value_gradient = data->gradient;
  margins.noise = data->noise; /* the first output's, if all have the same */
  for (size_t k = 1; data->noise && k < data->event->outputs; k++)
    margins.noise = data->noise[k] == data->noise[0] ? margins.noise : &unknown;
  return margins;
}

brink_status brink_check_shape(const brink_problem *problem, brink_shape shape) {
  const char *name = problem->model ? problem->model->plugin->name : "command";
  size_t inputs = brink_inputs_count(problem->inputs);
  if (shape.inputs && shape.inputs != inputs)
    return BRINK_FAIL(BRINK_INVALID, "the model '%s' takes %zu inputs, not %zu", name, shape.inputs,
                      inputs);
  if (shape.outputs != brink_outputs(problem))
    return BRINK_FAIL(BRINK_INVALID, "the model '%s' has %zu outputs, and the event %zu conditions",
                      name, shape.outputs, brink_outputs(problem));
  return BRINK_OK;
}
