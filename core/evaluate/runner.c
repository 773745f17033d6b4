#include "evaluate/runner.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/progress.h"
#include "base/text.h"
#include "evaluate/command/command.h"
#include "evaluate/journal/identity.h"
#include "evaluate/source/digest.h"
#include "evaluate/source/pool.h"
#include "evaluate/source/rows.h"

enum { INPUTS_SHOWN = 40, HOPELESS_START = 8 };

static void warn_of_caveats(const brink_runner *runner, const brink_run_options *options) {
  brink_caveats caveats = brink_journal_caveats(runner->journal);
  size_t values = brink_journal_values(runner->journal);
  if (caveats.redistributed)
    BRINK_WARN(runner->context,
               "the distribution of '%s' has changed since the journal's %zu runs were made; "
               "they are still values of Q, and %s",
               caveats.redistributed, values,
               options->design ? "those that the inputs can take are reused as data"
                               : "are kept, but this method draws its own points");
  if (caveats.unverified)
    BRINK_WARN(runner->context,
               "the journal knew its model in another way, so brink cannot tell whether its %zu "
               "runs are of this one, and takes them to be: if the model has changed, move the "
               "journal away",
               values);
}

static brink_status write_fingerprint(const brink_runner *runner, const char *reached,
                                      brink_text *text) {
  const brink_problem *problem = runner->problem;
  if (problem->command)
    BRINK_TRY(problem->command->bind(problem->command, problem, &runner->context->host, text));
  if (problem->fingerprint || !problem->command) {
    char *source = problem->fingerprint ? strdup(problem->fingerprint)
                                        : brink_spec_text(problem->model, false);
    if (!source)
      return BRINK_OUT_OF_MEMORY();
    text->length = 0;
    brink_text_add(text, "the model: %016" PRIx64,
                   brink_digest(BRINK_EMPTY_DIGEST, source, strlen(source)));
    free(source);
  }
  if (reached)
    brink_text_add(text, "\n" BRINK_REACHED ": %s", reached);
  return text->failed ? BRINK_OUT_OF_MEMORY() : BRINK_OK;
}

/* A study that is not the killed one may never ask for the runs that that one left. */
static brink_status collect_left_runs(brink_runner *runner, const brink_run_options *options,
                                      const char *fingerprint) {
  const brink_shape *shape = &runner->source->shape;
  brink_rows x = {.width = shape->inputs}, value = {.width = shape->outputs};
  brink_on_error policy = runner->policy;
  brink_status status = brink_command_left_runs(runner->source, &x);
  if (status == BRINK_OK && x.count && (status = brink_rows_reserve(&value, x.count)) == BRINK_OK) {
    runner->policy = BRINK_ON_ERROR_SKIP;
    status = brink_runner_run(
        runner, &(brink_order){x.count, x.cell, value.cell, .role = BRINK_DESIGN, .stride = 1});
    runner->policy = policy;
    runner->tally = (brink_tally){0};
    brink_run_log_clear(&runner->log);
  }
  size_t count = x.count;
  brink_rows_clear(&x);
  brink_rows_clear(&value);
  if (status != BRINK_OK || !count)
    return status;
  BRINK_TRY(brink_journal_hand_back(runner->journal));
  brink_journal_close(runner->journal);
  runner->journal = NULL;
  return brink_journal_open(runner->problem, fingerprint, options, policy == BRINK_ON_ERROR_STOP,
                            &runner->journal);
}

static brink_status open_parts(brink_runner *runner, const brink_run_options *options,
                               brink_text *fingerprint) {
  const brink_problem *problem = runner->problem;
  if (!problem->command) {
    BRINK_TRY(brink_model_source(runner->context, problem->model,
                                 brink_inputs_count(problem->inputs), &runner->source));
    BRINK_TRY(brink_check_shape(problem, runner->source->shape));
    if (options->pool)
      BRINK_TRY(brink_pool_source(options->pool, options->jobs, &runner->source));
  }
  BRINK_TRY(write_fingerprint(runner, options->reached, fingerprint));
  if (options->journal && options->counting) {
    BRINK_TRY(brink_database_open(&runner->held, options->journal, true));
  } else if (options->journal) {
    BRINK_TRY(brink_journal_open(problem, fingerprint->chars, options,
                                 runner->policy == BRINK_ON_ERROR_STOP, &runner->journal));
    runner->any_value = brink_journal_values(runner->journal) > 0;
    warn_of_caveats(runner, options);
  }
  if (!problem->command)
    return BRINK_OK;
  BRINK_TRY(brink_command_source(
      runner->context, problem, options, fingerprint->chars,
      runner->journal ? brink_journal_path(runner->journal) : runner->held.path, &runner->source));
  bool collects = runner->journal && brink_journal_is_new_study(runner->journal);
  return collects ? collect_left_runs(runner, options, fingerprint->chars) : BRINK_OK;
}

brink_status brink_runner_open(brink_runner *runner, brink_context *context,
                               const brink_problem *problem, const brink_run_options *options) {
  *runner = (brink_runner){.context = context,
                           .problem = problem,
                           .held.file = -1,
                           .log.x.width = brink_inputs_count(problem->inputs),
                           .policy = options->on_error,
                           .counting = options->counting,
                           .budget = options->budget,
                           .jobs = options->jobs,
                           .lock = PTHREAD_MUTEX_INITIALIZER};
  runner->skips_nan = runner->policy == BRINK_ON_ERROR_DEFAULT && options->adaptive;
  if (runner->policy == BRINK_ON_ERROR_DEFAULT)
    runner->policy = problem->model ? BRINK_ON_ERROR_STOP : BRINK_ON_ERROR_SKIP;
  if (!problem->model && !problem->command)
    return BRINK_OK;
  brink_text fingerprint = {0};
  brink_status status = open_parts(runner, options, &fingerprint);
  free(fingerprint.chars);
  return status;
}

/* A kill may have come between a run's record and the clearing of its directory. */
static void clear_recorded_runs(brink_runner *runner) {
  brink_rows x = {.width = runner->source->shape.inputs};
  brink_command_left_runs(runner->source, &x);
  for (size_t i = 0; i < x.count; i++) {
    brink_earlier_runs seen;
    if (brink_journal_peek(runner->journal, brink_row(&x, i), &seen) == BRINK_OK && seen.known)
      brink_command_clear_left_run(runner->source, brink_row(&x, i));
  }
  brink_rows_clear(&x);
}

void brink_runner_close(brink_runner *runner) {
  if (runner->source && runner->journal && runner->problem->command)
    clear_recorded_runs(runner);
  if (runner->source)
    runner->source->close(runner->source);
  brink_database_close(&runner->held);
  brink_journal_close(runner->journal);
  free(runner->first_failure);
  runner->source = NULL;
  runner->journal = NULL;
  runner->first_failure = NULL;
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

static void warn_of_failure(brink_runner *runner) {
  if (runner->first_failure && !runner->warned) {
    BRINK_WARN(runner->context, "some runs gave no value, the first %s", runner->first_failure);
    runner->warned = true;
  }
}

static brink_status note_failure(brink_runner *runner, size_t row, const double *x,
                                 const char *why) {
  bool stop = runner->policy == BRINK_ON_ERROR_STOP &&
              !(runner->skips_nan && brink_is_not_finite_fault(why));
  if (stop || !runner->first_failure || (!runner->warned && row < runner->first_row)) {
    free(runner->first_failure);
    runner->first_failure = describe(runner->problem->inputs, x, why);
    runner->first_row = row;
  }
  if (!runner->first_failure)
    return BRINK_OUT_OF_MEMORY();
  if (stop)
    return BRINK_FAIL(BRINK_FAILED,
                      "the model gave no value %s\n"
                      "To go on past such runs, set on_error to \"skip\", \"fail\" or \"safe\".",
                      runner->first_failure);
  /* The first to start, not the first to end: failures are often quicker than successes. */
  runner->failures += runner->made + row < HOPELESS_START;
  if (runner->failures == HOPELESS_START && (runner->problem->command || runner->skips_nan) &&
      !runner->any_value)
    return BRINK_FAIL(BRINK_FAILED, "the first %zu runs all failed, the first of them %s",
                      runner->failures, runner->first_failure);
  return BRINK_OK;
}

static brink_status note_ending(brink_runner *runner, const double *x, const brink_ending *ending) {
  runner->tally.run_seconds += ending->seconds;
  runner->tally.timed++;
  return ending->directory || runner->counting ? brink_run_log_add(&runner->log, x, ending)
                                               : BRINK_OK;
}

brink_status brink_runner_recall(brink_runner *runner, const double *x,
                                 const brink_record *record) {
  return note_ending(
      runner, x, &(brink_ending){record->seconds, record->failure, .directory = record->directory});
}

brink_status brink_runner_charge(brink_runner *runner, const double *x, const double *value,
                                 const brink_ending *ending) {
  brink_record known = {0};
  brink_record run = {BRINK_DESIGN,
                      x,
                      value,
                      NULL,
                      ending->failure,
                      ending->seconds,
                      .directory = ending->directory};
  if (runner->journal)
    BRINK_TRY(brink_journal_answer(runner->journal, x, false, &known));
  if (runner->journal && !known.x)
    BRINK_TRY(brink_journal_append(runner->journal, &run));
  runner->tally.calls++;
  runner->tally.reused += known.x && !known.again;
  runner->any_value |= value != NULL;
  if (!known.again)
    BRINK_TRY(note_ending(runner, x, ending));
  if (!value)
    BRINK_TRY(note_failure(runner, 0, x, ending->failure));
  warn_of_failure(runner);
  return BRINK_OK;
}

/* The rows of an order that Q has to run. */
typedef struct pending_runs {
  brink_runner *runner;
  const brink_order *order;
  size_t *row; /* each one's place in the order; NULL if they are all of it */
  brink_rows x, value, gradient;
  brink_batch batch;
} pending_runs;

static brink_status record(const pending_runs *pending, const brink_batch *batch, size_t i,
                           const brink_ending *ending) {
  brink_runner *runner = pending->runner;
  const char *failure = ending->failure;
  if (ending->fingerprint && !runner->confirmed) {
    BRINK_TRY(brink_journal_confirm(runner->journal, ending->fingerprint));
    runner->confirmed = true;
  }
  const brink_shape *shape = &runner->source->shape;
  brink_record run = {pending->row && pending->row[i] % pending->order->stride
                          ? BRINK_DIFFERENCE
                          : pending->order->role,
                      batch->x + i * shape->inputs, .failure = failure, .seconds = ending->seconds,
                      .directory = ending->directory};
  if (!failure) {
    run.value = batch->value + i * shape->outputs;
    run.gradient = batch->gradient ? batch->gradient + i * shape->outputs * shape->inputs : NULL;
    if (run.gradient && batch->gradient_optional &&
        !brink_all_finite(shape->outputs * shape->inputs, run.gradient))
      run.gradient = NULL;
  }
  brink_status status = brink_journal_append(runner->journal, &run);
  if (status == BRINK_OK || failure)
    return status;
  runner->unrecorded = true;
  char *where = describe(runner->problem->inputs, run.x, "it gave");
  brink_set_message("%s.\nThe journal lacks the run %s", brink_message(), where ? where : "");
  for (size_t k = 0; k < shape->outputs; k++)
    brink_set_message("%s %.17g", brink_message(), run.value[k]);
  free(where);
  return status;
}

static brink_status ended(const brink_batch *batch, size_t i, const brink_ending *ending) {
  pending_runs *pending = batch->context;
  brink_runner *runner = pending->runner;
  const double *x = batch->x + i * runner->source->shape.inputs;
  pthread_mutex_lock(&runner->lock);
  runner->any_value = runner->any_value || !ending->failure;
  brink_status status = runner->journal ? record(pending, batch, i, ending) : BRINK_OK;
  if (status == BRINK_OK)
    status = note_ending(runner, x, ending);
  if (status == BRINK_OK && ending->failure)
    status = note_failure(runner, pending->row ? pending->row[i] : i, x, ending->failure);
  pthread_mutex_unlock(&runner->lock);
  return status;
}

static brink_status follow(const brink_batch *batch, size_t row) {
  pending_runs *pending = batch->context;
  brink_runner *runner = pending->runner;
  runner->tally.calls++;
  runner->tally.errors += isnan(batch->value[row * runner->source->shape.outputs]) != 0;
  return pending->order->follow(pending->order, row, &pending->batch.count);
}

static brink_status run_source(pending_runs *pending, size_t count, const double *x, double *value,
                               double *gradient) {
  brink_runner *runner = pending->runner;
  size_t outputs = runner->source->shape.outputs;
  brink_fill_pending(count * outputs, value);
  pending->batch = (brink_batch){.count = count,
                                 .x = x,
                                 .value = value,
                                 .gradient = gradient,
                                 .gradient_optional = pending->order->gradient_optional,
                                 .ended = ended,
                                 .follow = pending->order->follow ? follow : NULL,
                                 .eager = runner->journal || runner->counting,
                                 .before = (double)runner->tally.calls,
                                 .total = runner->budget == SIZE_MAX ? 0 : (double)runner->budget,
                                 .context = pending};
  double began = brink_now();
  brink_status status = runner->source->run(runner->source, &pending->batch);
  runner->tally.seconds += brink_now() - began;
  if (pending->order->follow) {
    runner->made += pending->batch.count;
    return status;
  }
  size_t made = count;
  if (!brink_all_finite(count * outputs, value)) {
    for (size_t row = 0; row < count; row++) {
      bool pending = brink_is_pending(&value[row * outputs]);
      made -= pending;
      runner->tally.errors += !pending && isnan(value[row * outputs]);
    }
  }
  runner->made += made;
  runner->tally.calls += made;
  return status;
}

static void put(const pending_runs *pending, size_t row, const double *value,
                const double *gradient) {
  const brink_order *order = pending->order;
  size_t outputs = pending->value.width;
  size_t slopes = pending->gradient.width;
  if (value)
    memcpy(order->value + row * outputs, value, outputs * sizeof *value);
  else
    brink_fill_nan(outputs, order->value + row * outputs);
  if (order->gradient && gradient)
    memcpy(order->gradient + row * slopes, gradient, slopes * sizeof *gradient);
  else if (order->gradient)
    brink_fill_nan(slopes, order->gradient + row * slopes);
}

/* Takes what the journal knows, and lists the rest. */
static brink_status replay(pending_runs *pending) {
  brink_runner *runner = pending->runner;
  const brink_order *order = pending->order;
  for (size_t row = 0; row < order->count; row++) {
    const double *x = order->x + row * pending->x.width;
    brink_record known;
    BRINK_TRY(brink_journal_answer(runner->journal, x, order->gradient && !order->gradient_optional,
                                   &known));
    if (!known.x) {
      pending->row[pending->x.count] = row;
      BRINK_TRY(brink_rows_add(&pending->x, x));
      continue;
    }
    put(pending, row, known.value, known.gradient);
    runner->tally.calls++;
    runner->tally.reused += !known.again;
    runner->tally.errors += known.failure && !known.again;
    if (!known.again)
      BRINK_TRY(brink_runner_recall(runner, x, &known));
    if (known.failure)
      BRINK_TRY(note_failure(runner, row, x, known.failure));
  }
  return BRINK_OK;
}

static brink_status run_journalled(pending_runs *pending) {
  const brink_order *order = pending->order;
  brink_fill_pending(order->count * pending->value.width, order->value);
  pending->row = calloc(order->count, sizeof *pending->row);
  if (!pending->row)
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(replay(pending));
  size_t count = pending->x.count;
  BRINK_TRY(brink_rows_reserve(&pending->value, count));
  BRINK_TRY(brink_rows_reserve(&pending->gradient, count));
  brink_status status = run_source(pending, count, pending->x.cell, pending->value.cell,
                                   order->gradient ? pending->gradient.cell : NULL);
  for (size_t i = 0; i < count; i++)
    put(pending, pending->row[i], brink_row(&pending->value, i), brink_row(&pending->gradient, i));
  return status;
}

brink_status brink_runner_run(brink_runner *runner, const brink_order *order) {
  const brink_shape *shape = &runner->source->shape;
  pending_runs pending = {runner, order, .x.width = shape->inputs, .value.width = shape->outputs,
                          .gradient.width = order->gradient ? shape->outputs * shape->inputs : 0};
  brink_status status =
      runner->journal && !order->follow
          ? run_journalled(&pending)
          : run_source(&pending, order->count, order->x, order->value, order->gradient);
  free(pending.row);
  brink_rows_clear(&pending.x);
  brink_rows_clear(&pending.value);
  brink_rows_clear(&pending.gradient);
  warn_of_failure(runner);
  return status;
}
