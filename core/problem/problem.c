#include "problem/problem.h"

#include "base/error.h"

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
