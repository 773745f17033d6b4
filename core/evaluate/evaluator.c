/* Making an evaluator, and what it knows. */
#include <stdlib.h>

#include "base/error.h"
#include "evaluate/rescue.h"
#include "evaluate/slopes.h"
#include "evaluate/state.h"

/* A gradient of more numbers than this is kept only if a part needs it. */
enum { LARGEST_FREE_GRADIENT = 20000 };

/* Seconds in all, and for each run, above which runs are worth a file that nobody asked for. */
static const double costly_study = 1, costly_run = 1e-3;

static bool is_small(const brink_problem *problem) {
  size_t outputs = brink_outputs(problem), values = problem->event.outputs;
  return (outputs > values ? outputs : values) * brink_inputs_count(problem->inputs) <=
         LARGEST_FREE_GRADIENT;
}

bool brink_gives_gradient(const brink_problem *problem) {
  /* A gradient cannot be taken to the coordinate behind a discrete value. */
  return problem->gradient && !problem->finite_differences && is_small(problem) &&
         !brink_inputs_space(problem->inputs)->merge_atoms;
}

static brink_status set_up(brink_evaluator *evaluator, brink_context *context,
                           const brink_run_options *options) {
  const brink_problem *problem = evaluator->problem;
  brink_store *store = &evaluator->store;
  brink_store_init(store, problem, options->gradients);
  evaluator->points.width = evaluator->space->dim;
  evaluator->physical.width = store->physical.width;
  evaluator->output.width = store->output.width;
  evaluator->gradient.width = store->gradient.width;
  BRINK_TRY(brink_runner_open(&evaluator->runner, context, problem, options));
  const brink_source *source = evaluator->runner.source;
  brink_on_error policy = evaluator->runner.policy;
  store->data.no_value_label = (policy == BRINK_ON_ERROR_FAIL) - (policy == BRINK_ON_ERROR_SAFE);
  evaluator->own_gradient = source && source->shape.gradient && !problem->finite_differences;
  evaluator->design = options->design;
  evaluator->free_gradients = (options->free_gradients || !options->design) && is_small(problem);
  evaluator->noisy = brink_is_noisy(problem);
  evaluator->adopts =
      evaluator->runner.journal && options->design && !options->gradients && !options->isolated;
  evaluator->step = calloc(evaluator->space->dim + 1, sizeof *evaluator->step);
  if (!evaluator->step)
    return BRINK_OUT_OF_MEMORY();
  brink_difference_steps(problem->inputs, problem->command || evaluator->noisy, evaluator->step);
  BRINK_TRY(brink_rows_reserve(&evaluator->points, 1));
  BRINK_TRY(brink_deriver_init(&evaluator->deriver, problem));
  return brink_adopt_earlier_runs(evaluator, options);
}

void brink_evaluator_reserve(brink_evaluator *evaluator, size_t runs) {
  evaluator->reserved = runs;
}

void brink_evaluator_spend_elsewhere(brink_evaluator *evaluator, size_t runs) {
  size_t left = brink_evaluator_remaining(evaluator, false), jobs = evaluator->runner.jobs;
  size_t spare = left > jobs ? left - jobs : 0;
  bool too_much = runs > evaluator->elsewhere && runs - evaluator->elsewhere > spare;
  evaluator->elsewhere = too_much ? evaluator->elsewhere + spare : runs;
}

brink_status brink_evaluator_new(brink_context *context, const brink_problem *problem,
                                 const brink_run_options *options, brink_evaluator **evaluator) {
  brink_evaluator *made = calloc(1, sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  made->problem = problem;
  made->space = brink_inputs_space(problem->inputs);
  brink_status status = set_up(made, context, options);
  if (status == BRINK_OK)
    *evaluator = made;
  else
    brink_evaluator_free(made);
  return status;
}

void brink_evaluator_close(brink_evaluator *evaluator) {
  brink_runner_close(&evaluator->runner);
}

void brink_evaluator_rescue(brink_evaluator *evaluator) {
  const brink_runner *runner = &evaluator->runner;
  brink_runs runs = brink_evaluator_runs(evaluator);
  bool gone = runner->journal && brink_journal_is_gone(runner->journal);
  if (runner->journal && !gone && brink_journal_values(runner->journal) > 0)
    brink_set_message("%s\nThe journal %s holds %zu finished runs. Run the script again to resume.",
                      brink_message(), brink_journal_path(runner->journal),
                      brink_journal_values(runner->journal));
  bool costly = runner->tally.seconds >= fmax(costly_study, costly_run * (double)runner->made);
  if (runs.count > 0 && (runner->journal ? gone || runner->unrecorded : costly))
    brink_rescue(evaluator->problem, &runs);
}

void brink_evaluator_free(brink_evaluator *evaluator) {
  if (!evaluator)
    return;
  brink_runner_close(&evaluator->runner);
  brink_run_log_clear(&evaluator->runner.log);
  brink_store_clear(&evaluator->store);
  brink_rows_clear(&evaluator->points);
  brink_rows_clear(&evaluator->physical);
  brink_rows_clear(&evaluator->output);
  brink_rows_clear(&evaluator->gradient);
  brink_deriver_clear(&evaluator->deriver);
  free(evaluator->step);
  free(evaluator);
}

void brink_evaluator_relabel(brink_evaluator *evaluator) {
  brink_store *store = &evaluator->store;
  for (size_t i = 0; i < store->data.count; i++) {
    store->margin.cell[i] = brink_event_margin(store->data.event, brink_row(&store->value, i));
    store->label.cell[i] = store->margin.cell[i] >= 0 ? 1 : -1;
  }
}

const brink_data *brink_evaluator_data(const brink_evaluator *evaluator) {
  return &evaluator->store.data;
}

void brink_evaluator_rewind(brink_evaluator *evaluator, size_t count) {
  brink_store *store = &evaluator->store;
  store->data.count = count < store->x.count ? count : store->x.count;
}

const brink_data *brink_evaluator_margins(brink_evaluator *evaluator) {
  evaluator->store.as_margins = brink_as_margins(&evaluator->store.data);
  return &evaluator->store.as_margins;
}

brink_runs brink_evaluator_runs(const brink_evaluator *evaluator) {
  const brink_store *store = &evaluator->store;
  return (brink_runs){store->data.count, store->physical.cell, brink_store_outputs(store)->cell,
                      store->gradient.cell};
}

size_t brink_evaluator_no_value(const brink_evaluator *evaluator, const double **x) {
  if (x)
    *x = evaluator->store.no_value_x.cell;
  return evaluator->store.no_value_x.count;
}

brink_on_error brink_evaluator_policy(const brink_evaluator *evaluator) {
  return evaluator->runner.policy;
}

brink_tally brink_evaluator_tally(const brink_evaluator *evaluator) {
  return evaluator->runner.tally;
}

const brink_run_log *brink_evaluator_log(const brink_evaluator *evaluator) {
  return &evaluator->runner.log;
}

void brink_evaluator_note(const brink_evaluator *evaluator, const char *subject, const char *text) {
  if (evaluator->runner.journal)
    brink_journal_note(evaluator->runner.journal, subject, text);
}

void brink_evaluator_publish(const brink_evaluator *evaluator, double p, double low, double high) {
  if (evaluator->runner.journal)
    brink_journal_publish(evaluator->runner.journal, p, low, high);
}
