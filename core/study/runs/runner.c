#include "study/runs/runner.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/text.h"

enum { INPUTS_SHOWN = 40 };

static brink_status check_shape(const brink_problem *problem, const brink_shape *shape) {
  size_t inputs = brink_inputs_count(problem->inputs);
  if (shape->inputs != inputs)
    return BRINK_FAIL(BRINK_INVALID, "the model takes %zu inputs, but the problem has %zu",
                      shape->inputs, inputs);
  if (shape->outputs != problem->event.outputs)
    return BRINK_FAIL(BRINK_INVALID, "the model gives %zu outputs, but the event is about %zu",
                      shape->outputs, problem->event.outputs);
  return BRINK_OK;
}

brink_status brink_runner_init(brink_runner *runner, brink_context *context,
                               const brink_problem *problem, const brink_run_options *options) {
  *runner = (brink_runner){.context = context,
                           .problem = problem,
                           .policy = options->on_error,
                           .budget = options->budget,
                           .lock = PTHREAD_MUTEX_INITIALIZER};
  if (runner->policy == BRINK_ON_ERROR_DEFAULT)
    runner->policy = problem->model ? BRINK_ON_ERROR_STOP : BRINK_ON_ERROR_SKIP;
  if (!problem->model)
    return BRINK_OK;
  BRINK_TRY(brink_model_source(context, problem->model, brink_inputs_count(problem->inputs),
                               &runner->source));
  return check_shape(problem, &runner->source->shape);
}

void brink_runner_clear(brink_runner *runner) {
  if (runner->source)
    runner->source->close(runner->source);
  free(runner->first_failure);
}

/* "at a = 1, b = 2: why". The caller frees it. */
static char *describe(const brink_inputs *inputs, const double *x, const char *why) {
  brink_text text = {0};
  size_t count = brink_inputs_count(inputs);
  for (size_t j = 0; j < count && j < INPUTS_SHOWN; j++) {
    brink_text_add(&text, "%s %s = ", j ? "," : "at", brink_inputs_name(inputs, j));
    brink_text_number(&text, x[j]);
  }
  brink_text_add(&text, "%s: %s", count > INPUTS_SHOWN ? ", ..." : "", why);
  return brink_text_take(&text);
}

static brink_status note_failure(brink_runner *runner, size_t row, const double *x,
                                 const char *why) {
  bool stop = runner->policy == BRINK_ON_ERROR_STOP;
  if (!stop && (runner->warned || (runner->first_failure && row > runner->first_row)))
    return BRINK_OK;
  free(runner->first_failure);
  runner->first_failure = describe(runner->problem->inputs, x, why);
  runner->first_row = row;
  if (!runner->first_failure)
    return BRINK_OUT_OF_MEMORY();
  if (stop)
    return BRINK_FAIL(BRINK_FAILED,
                      "the model gave no value %s\n"
                      "To go on past such runs, set on_error to \"skip\", \"fail\" or \"safe\".",
                      runner->first_failure);
  return BRINK_OK;
}

static brink_status ended(const brink_batch *batch, size_t row, double seconds,
                          const char *failure) {
  (void)seconds;
  brink_runner *runner = batch->context;
  pthread_mutex_lock(&runner->lock);
  brink_status status =
      note_failure(runner, row, batch->x + row * runner->source->shape.inputs, failure);
  pthread_mutex_unlock(&runner->lock);
  return status;
}

static void count_runs(brink_runner *runner, size_t count, const double *value) {
  size_t outputs = runner->source->shape.outputs;
  runner->tally.calls += count;
  if (brink_all_finite(count * outputs, value))
    return;
  for (size_t row = 0; row < count; row++) {
    if (brink_is_pending(&value[row * outputs]))
      runner->tally.calls--;
    else if (isnan(value[row * outputs]))
      runner->tally.errors++;
  }
}

brink_status brink_runner_run(brink_runner *runner, size_t count, const double *x, double *value,
                              double *gradient) {
  brink_fill_pending(count * runner->source->shape.outputs, value);
  brink_batch batch = {count,
                       x,
                       value,
                       gradient,
                       ended,
                       .before = (double)runner->tally.calls,
                       .total = runner->budget == SIZE_MAX ? 0 : (double)runner->budget,
                       .context = runner};
  brink_status status = runner->source->run(runner->source, &batch);
  count_runs(runner, count, value);
  if (status == BRINK_OK && runner->first_failure && !runner->warned) {
    BRINK_WARN(runner->context, "some runs gave no value, the first %s", runner->first_failure);
    runner->warned = true;
  }
  return status;
}
