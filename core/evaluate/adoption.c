/* Runs that join the data without being asked for: the user's, and the journal's. */
#include "base/error.h"
#include "evaluate/state.h"

/* In standard deviations. A run of other distributions that lies beyond would only distort a
 * surrogate. */
static const double FARTHEST = 12;
/* A table with six digits may round the end of a range by this share of it. */
static const double ROUNDING = 5e-6;

brink_status brink_check_design_size(size_t count) {
  if (count > BRINK_MAX_DESIGN)
    return BRINK_FAIL(BRINK_INVALID, "a design holds at most %d runs, and this one would hold %zu",
                      BRINK_MAX_DESIGN, count);
  return BRINK_OK;
}

/* Adds a run that is known in physical units. */
static brink_status adopt(brink_evaluator *evaluator, brink_run run) {
  run.x = evaluator->points.cell;
  brink_inputs_to_working(evaluator->problem->inputs, 1, run.physical, evaluator->points.cell);
  if (!evaluator->store.needs_gradients && !evaluator->free_gradients)
    run.gradient = NULL;
  BRINK_TRY(brink_derive(&evaluator->deriver, &run));
  evaluator->runner.tally.errors += !run.value;
  return brink_store_add(&evaluator->store, &run);
}

/* The values that each input can take. Constants have no coordinate, and that of a design variable
 * goes on past its range, so any value of theirs will do. */
typedef struct support {
  size_t count;
  double least[BRINK_MAX_INPUTS], most[BRINK_MAX_INPUTS];
} support;

static void find_support(const brink_evaluator *evaluator, support *s) {
  const brink_inputs *inputs = evaluator->problem->inputs;
  s->count = brink_inputs_count(inputs);
  for (size_t k = 0; k < s->count; k++) {
    double least = brink_inputs_quantile(inputs, k, 0, false);
    double most = brink_inputs_quantile(inputs, k, 0, true);
    bool is_random = k >= evaluator->space->design && least < most;
    s->least[k] = is_random ? least : -INFINITY;
    s->most[k] = is_random ? most : INFINITY;
  }
}

/* The first input that cannot take its value, or else their count. The support of each conditional
 * input becomes the one that it has at this point. */
static size_t first_outside(const brink_evaluator *evaluator, support *s, const double *x) {
  for (size_t k = 0; k < s->count; k++)
    brink_inputs_conditional_support(evaluator->problem->inputs, k, x, &s->least[k], &s->most[k]);
  size_t k = 0;
  while (k < s->count && fmax(s->least[k] - x[k], x[k] - s->most[k]) <= ROUNDING * fabs(x[k]))
    k++;
  return k;
}

static void warn_of_outside(const brink_evaluator *evaluator, support *s, const brink_runs *old,
                            size_t aside, size_t row) {
  const double *x = old->x + row * s->count;
  size_t k = first_outside(evaluator, s, x);
  BRINK_WARN(evaluator->runner.context,
             "%zu of the %zu old runs lie outside the inputs' support, and were set aside lest "
             "they distort the surrogate: row %zu has %s = %g, outside %g to %g",
             aside, old->count, row + 1, brink_inputs_name(evaluator->problem->inputs, k), x[k],
             s->least[k], s->most[k]);
}

/* In normal space a run outside the support would stand at the edge, with a value from elsewhere.
 * The unit cube's coordinates go on past it, so there such a run helps. A study that neither runs Q
 * nor learns only fits what it is given, as when a saved surrogate is opened. */
static bool sets_aside(const brink_evaluator *evaluator, const brink_run_options *options) {
  return evaluator->space->normal && options->design && (options->adaptive || options->budget > 0);
}

static brink_status adopt_old_runs(brink_evaluator *evaluator, const brink_run_options *options) {
  const brink_runs *old = &options->old;
  const brink_store *store = &evaluator->store;
  BRINK_TRY(brink_check_design_size(old->count));
  if (old->count && store->needs_gradients && !old->gradient)
    return BRINK_FAIL(BRINK_INVALID, "the method needs gradients, but the data have none");
  support s = {0};
  if (old->count && sets_aside(evaluator, options))
    find_support(evaluator, &s);
  size_t aside = 0, example = 0;
  for (size_t i = 0; i < old->count; i++) {
    const double *value = old->value + i * store->output.width;
    brink_run run = {.physical = old->x + i * store->physical.width,
                     .output = brink_all_finite(store->output.width, value) ? value : NULL,
                     .gradient = old->gradient ? old->gradient + i * store->gradient.width : NULL};
    if (!brink_all_finite(store->physical.width, run.physical))
      return BRINK_FAIL(BRINK_INVALID, "row %zu of the data has an input that is not finite",
                        i + 1);
    if (first_outside(evaluator, &s, run.physical) == s.count)
      BRINK_TRY(adopt(evaluator, run));
    else if (aside++ == 0)
      example = i;
  }
  if (aside)
    warn_of_outside(evaluator, &s, old, aside, example);
  return BRINK_OK;
}

/* Whether the inputs, as they are now distributed, can take these values. */
static bool is_possible(brink_evaluator *evaluator, const double *physical) {
  const brink_inputs *inputs = evaluator->problem->inputs;
  double again[BRINK_MAX_INPUTS];
  brink_inputs_to_working(inputs, 1, physical, evaluator->points.cell);
  for (size_t k = evaluator->space->design; evaluator->space->normal && k < evaluator->space->dim;
       k++)
    if (!(fabs(evaluator->points.cell[k]) <= FARTHEST))
      return false;
  for (size_t k = 0;
       k < (evaluator->space->normal ? evaluator->space->design : evaluator->space->dim); k++)
    if (!(fabs(evaluator->points.cell[k] - 0.5) <= 0.5 + 1e-9))
      return false;
  brink_inputs_to_physical(inputs, 1, evaluator->points.cell, again);
  for (size_t j = 0; j < brink_inputs_count(inputs); j++) {
    if (fabs(again[j] - physical[j]) <= 1e-9 * fabs(physical[j]))
      continue; /* which spares a conditional input's costly quantiles */
    double spread = brink_inputs_quantile(inputs, j, 0.16, true) -
                    brink_inputs_quantile(inputs, j, 0.16, false);
    if (!(fabs(again[j] - physical[j]) <= 1e-6 * spread + 1e-9 * fabs(physical[j])))
      return false;
  }
  return true;
}

static brink_status adopt_record(void *context, const brink_record *record) {
  brink_evaluator *evaluator = context;
  brink_tally *tally = &evaluator->runner.tally;
  size_t known = BRINK_NO_ROW;
  if (!record->charged && !is_possible(evaluator, record->x))
    return BRINK_OK;
  BRINK_TRY(brink_rows_find(record->value ? &evaluator->store.physical
                                          : &evaluator->store.no_value_physical,
                            record->x, &known));
  BRINK_TRY(brink_runner_recall(&evaluator->runner, record->x, record));
  tally->reused++;
  tally->calls += record->charged && tally->calls + evaluator->elsewhere < evaluator->runner.budget;
  bool repeated = known != BRINK_NO_ROW &&
                  (!record->value || !evaluator->noisy ||
                   *brink_row(brink_store_outputs(&evaluator->store), known) == *record->value);
  return repeated ? BRINK_OK
                  : adopt(evaluator, (brink_run){.physical = record->x,
                                                 .output = record->value,
                                                 .gradient = record->gradient});
}

brink_status brink_adopt_earlier_runs(brink_evaluator *evaluator,
                                      const brink_run_options *options) {
  BRINK_TRY(adopt_old_runs(evaluator, options));
  return evaluator->adopts ? brink_journal_offer(evaluator->runner.journal, adopt_record, evaluator)
                           : BRINK_OK;
}

brink_status brink_adopt_unreached_runs(brink_evaluator *evaluator) {
  return brink_journal_offer_unreached(evaluator->runner.journal, adopt_record, evaluator);
}

brink_status brink_evaluator_charge(brink_evaluator *evaluator, const double *physical,
                                    const double *output, const brink_ending *ending) {
  brink_store *store = &evaluator->store;
  size_t row = BRINK_NO_ROW;
  BRINK_TRY(brink_rows_find(output ? &store->physical : &store->no_value_physical, physical, &row));
  if (row != BRINK_NO_ROW)
    return BRINK_OK;
  BRINK_TRY(brink_runner_charge(&evaluator->runner, physical, output, ending));
  return output && store->needs_gradients
             ? BRINK_OK
             : adopt(evaluator, (brink_run){.physical = physical, .output = output});
}
