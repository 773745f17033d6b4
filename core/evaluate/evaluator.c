#include "evaluate/evaluator.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/threads.h"
#include "evaluate/rescue.h"
#include "evaluate/runner.h"
#include "evaluate/slopes.h"
#include "evaluate/store.h"

enum {
  BLOCK_NUMBERS = 1 << 16, /* points go to Q in blocks that fit the cache */
  LEAST_BLOCK = 1024,      /* ... but hold enough runs to keep a cluster busy */
  MAP_NUMBERS = 1 << 13,
  SAMPLE_KEPT = 10000 /* without `keep`, runs join the data until these hold so many */
};

/* Seconds in all, and for each run, above which runs are worth a file that nobody asked for. */
static const double costly_study = 1, costly_run = 1e-3;

struct brink_evaluator {
  const brink_problem *problem;
  const brink_space *space;
  brink_runner runner;
  brink_store store;
  size_t reserved;
  bool noisy, own_gradient;
  bool adopts; /* takes runs from the journal that it did not ask for */
  double *step;
  /* Work space for one block: what Q is asked, and what it gives. */
  brink_rows points, physical, value, gradient, slope;
};

/* A caller's points and the places for their answers. */
typedef struct request {
  size_t count;
  const double *x;
  double *margin, *slope;
  bool keep, with_gradient;
} request;

static size_t cost(const brink_evaluator *evaluator, bool with_gradient) {
  return with_gradient && !evaluator->own_gradient ? evaluator->space->dim + 1 : 1;
}

size_t brink_evaluator_remaining(const brink_evaluator *evaluator, bool with_gradient) {
  const brink_runner *runner = &evaluator->runner;
  if (!runner->source)
    return 0;
  if (runner->budget == SIZE_MAX)
    return SIZE_MAX;
  size_t left = runner->budget > runner->tally.calls ? runner->budget - runner->tally.calls : 0;
  left = left > evaluator->reserved ? left - evaluator->reserved : 0;
  return left / cost(evaluator, with_gradient);
}

void brink_evaluator_reserve(brink_evaluator *evaluator, size_t runs) {
  evaluator->reserved = runs;
}

typedef struct mapping {
  const brink_evaluator *evaluator;
  size_t count, chunk;
  const double *x;
} mapping;

static brink_status map_chunk(void *context, size_t index) {
  const mapping *map = context;
  size_t first = index * map->chunk;
  size_t rows = map->count - first < map->chunk ? map->count - first : map->chunk;
  brink_inputs_to_physical(map->evaluator->problem->inputs, rows,
                           map->x + first * map->evaluator->space->dim,
                           brink_row(&map->evaluator->physical, first));
  return BRINK_OK;
}

static brink_status map_points(brink_evaluator *evaluator, size_t count, const double *x) {
  BRINK_TRY(brink_rows_reserve(&evaluator->physical, count));
  mapping map = {evaluator, count, MAP_NUMBERS / (evaluator->physical.width + 1), x};
  return brink_parallel((count + map.chunk - 1) / map.chunk, map_chunk, &map);
}

static void answer(const brink_evaluator *evaluator, const request *asked, size_t i,
                   const brink_run *run) {
  size_t dim = evaluator->space->dim;
  brink_on_error policy = evaluator->runner.policy;
  if (asked->margin && run->value)
    asked->margin[i] = brink_event_margin(&evaluator->problem->event, run->value);
  else if (asked->margin)
    asked->margin[i] = policy == BRINK_ON_ERROR_FAIL ? 1 : policy == BRINK_ON_ERROR_SAFE ? -1 : NAN;
  if (asked->slope && run->slope)
    memcpy(asked->slope + i * dim, run->slope, dim * sizeof(double));
  else if (asked->slope)
    brink_fill_nan(dim, asked->slope + i * dim);
}

static bool has_room(const brink_evaluator *evaluator, const request *asked) {
  return asked->keep || (brink_store_size(&evaluator->store) < SAMPLE_KEPT &&
                         (asked->with_gradient || !evaluator->store.gradients));
}

/* Takes the i-th point of a block from the work space to the caller and the data. */
static brink_status take(brink_evaluator *evaluator, const request *asked, size_t i) {
  size_t runs = cost(evaluator, asked->with_gradient);
  const double *value = brink_row(&evaluator->value, i * runs);
  if (brink_is_pending(value))
    return BRINK_OK;
  brink_run run = {asked->x + i * evaluator->space->dim, brink_row(&evaluator->physical, i * runs),
                   .value = isnan(*value) ? NULL : value};
  if (run.value && asked->with_gradient) {
    double *gradient = brink_row(&evaluator->gradient, i);
    double *slope = evaluator->slope.cell;
    if (evaluator->own_gradient)
      brink_slope_from_gradient(evaluator->problem, run.x, value, gradient, slope);
    else
      brink_slope_from_differences(evaluator->problem, brink_row(&evaluator->points, i * runs),
                                   value, gradient, slope);
    run.gradient = gradient;
    run.slope = slope;
    if (evaluator->own_gradient && !brink_all_finite(evaluator->slope.width, slope))
      BRINK_WARN(evaluator->runner.context,
                 "the model's gradient is not finite at some points, which were of no use");
  }
  answer(evaluator, asked, i, &run);
  return has_room(evaluator, asked) ? brink_store_add(&evaluator->store, &run) : BRINK_OK;
}

/* The path of a large sample, once the data have stopped growing. */
static bool take_margins(const brink_evaluator *evaluator, const request *asked) {
  const brink_event *event = &evaluator->problem->event;
  const double *value = evaluator->value.cell;
  if (asked->with_gradient || !asked->margin || has_room(evaluator, asked) || event->outputs > 1 ||
      !brink_all_finite(asked->count, value))
    return false;
  double lower = event->lower[0];
  double upper = event->upper[0];
  double *margin = asked->margin;
#pragma omp simd
  for (size_t i = 0; i < asked->count; i++)
    margin[i] = value[i] - lower < upper - value[i] ? value[i] - lower : upper - value[i];
  return true;
}

static brink_status run_block(brink_evaluator *evaluator, const request *asked) {
  size_t each = cost(evaluator, asked->with_gradient);
  size_t runs = asked->count * each;
  const double *points = asked->x;
  if (each > 1) {
    BRINK_TRY(brink_rows_reserve(&evaluator->points, runs));
    for (size_t i = 0; i < asked->count; i++)
      brink_difference_points(evaluator->space, evaluator->step,
                              asked->x + i * evaluator->space->dim,
                              brink_row(&evaluator->points, i * each));
    points = evaluator->points.cell;
  }
  BRINK_TRY(map_points(evaluator, runs, points));
  BRINK_TRY(brink_rows_reserve(&evaluator->value, runs));
  BRINK_TRY(brink_rows_reserve(&evaluator->gradient, asked->with_gradient ? asked->count : 0));
  double *gradient =
      asked->with_gradient && evaluator->own_gradient ? evaluator->gradient.cell : NULL;
  brink_order order = {runs,
                       evaluator->physical.cell,
                       evaluator->value.cell,
                       gradient,
                       asked->keep ? BRINK_DESIGN : BRINK_SAMPLE,
                       each};
  brink_status status = brink_runner_run(&evaluator->runner, &order);
  if (!take_margins(evaluator, asked))
    for (size_t i = 0; i < asked->count; i++)
      BRINK_TRY(take(evaluator, asked, i));
  return status;
}

static brink_status run_blocks(brink_evaluator *evaluator, const request *asked) {
  size_t dim = evaluator->space->dim;
  size_t runs = BLOCK_NUMBERS / evaluator->physical.width;
  size_t block = (runs < LEAST_BLOCK ? LEAST_BLOCK : runs) / cost(evaluator, asked->with_gradient);
  for (size_t first = 0; first < asked->count; first += block) {
    request part = *asked;
    part.count = asked->count - first < block ? asked->count - first : block;
    part.x += first * dim;
    part.margin = asked->margin ? asked->margin + first : NULL;
    part.slope = asked->slope ? asked->slope + first * dim : NULL;
    BRINK_TRY(run_block(evaluator, &part));
  }
  return BRINK_OK;
}

static brink_status look_up(brink_evaluator *evaluator, const double *x, brink_run *run) {
  BRINK_TRY(map_points(evaluator, 1, x));
  return brink_store_find(&evaluator->store, x, evaluator->physical.cell, run);
}

/* Answers the points that the data hold, and lists each of the others once. */
static brink_status answer_known(brink_evaluator *evaluator, const request *asked,
                                 brink_rows *fresh, size_t *place) {
  for (size_t i = 0; i < asked->count; i++) {
    const double *x = asked->x + i * fresh->width;
    brink_run run;
    place[i] = BRINK_NO_ROW;
    BRINK_TRY(look_up(evaluator, x, &run));
    if (run.x && (run.slope || !run.value || !asked->with_gradient)) {
      answer(evaluator, asked, i, &run);
      continue;
    }
    BRINK_TRY(brink_rows_find(fresh, x, &place[i]));
    if (place[i] == BRINK_NO_ROW) {
      place[i] = fresh->count;
      BRINK_TRY(brink_rows_add(fresh, x));
    }
  }
  return BRINK_OK;
}

static brink_status run_fresh(brink_evaluator *evaluator, const request *asked,
                              const brink_rows *fresh, const size_t *place) {
  size_t dim = fresh->width;
  double *margin = calloc(fresh->count * (asked->slope ? dim + 1 : 1) + 1, sizeof *margin);
  if (!margin)
    return BRINK_OUT_OF_MEMORY();
  double *slope = margin + fresh->count;
  request part = {fresh->count, fresh->cell,         margin, asked->slope ? slope : NULL,
                  true,         asked->with_gradient};
  brink_status status = run_blocks(evaluator, &part);
  for (size_t i = 0; i < asked->count && status == BRINK_OK; i++) {
    if (place[i] != BRINK_NO_ROW && asked->margin)
      asked->margin[i] = margin[place[i]];
    if (place[i] != BRINK_NO_ROW && asked->slope)
      memcpy(asked->slope + i * dim, slope + place[i] * dim, dim * sizeof *slope);
  }
  free(margin);
  return status;
}

static brink_status run_cached(brink_evaluator *evaluator, const request *asked) {
  brink_rows fresh = {.width = evaluator->space->dim};
  size_t *place = calloc(asked->count, sizeof *place);
  brink_status status =
      place ? answer_known(evaluator, asked, &fresh, place) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK)
    status = run_fresh(evaluator, asked, &fresh, place);
  brink_rows_clear(&fresh);
  free(place);
  return status;
}

static brink_status check_design_size(size_t count) {
  if (count > BRINK_MAX_DESIGN)
    return BRINK_FAIL(BRINK_INVALID, "a design holds at most %d runs, and this one would hold %zu",
                      BRINK_MAX_DESIGN, count);
  return BRINK_OK;
}

/* Adds a run that is known in physical units. */
static brink_status adopt(brink_evaluator *evaluator, brink_run run) {
  run.x = evaluator->points.cell;
  brink_inputs_to_working(evaluator->problem->inputs, 1, run.physical, evaluator->points.cell);
  if (run.value && evaluator->store.gradients) {
    run.slope = evaluator->slope.cell;
    brink_slope_from_gradient(evaluator->problem, run.x, run.value, run.gradient,
                              evaluator->slope.cell);
  }
  evaluator->runner.tally.errors += !run.value;
  return brink_store_add(&evaluator->store, &run);
}

static brink_status adopt_old_runs(brink_evaluator *evaluator, const brink_runs *old) {
  const brink_store *store = &evaluator->store;
  BRINK_TRY(check_design_size(old->count));
  if (old->count && store->gradients && !old->gradient)
    return BRINK_FAIL(BRINK_INVALID, "the method needs gradients, but the data have none");
  for (size_t i = 0; i < old->count; i++) {
    const double *value = old->value + i * store->value.width;
    brink_run run = {.physical = old->x + i * store->physical.width,
                     .value = brink_all_finite(store->value.width, value) ? value : NULL,
                     .gradient = old->gradient ? old->gradient + i * store->gradient.width : NULL};
    if (!brink_all_finite(store->physical.width, run.physical))
      return BRINK_FAIL(BRINK_INVALID, "row %zu of the data has an input that is not finite",
                        i + 1);
    BRINK_TRY(adopt(evaluator, run));
  }
  return BRINK_OK;
}

static brink_status adopt_record(void *context, const brink_record *record) {
  brink_evaluator *evaluator = context;
  brink_tally *tally = &evaluator->runner.tally;
  size_t known = BRINK_NO_ROW;
  BRINK_TRY(brink_rows_find(record->value ? &evaluator->store.physical
                                          : &evaluator->store.no_value_physical,
                            record->x, &known));
  tally->reused++;
  tally->calls += record->charged && tally->calls < evaluator->runner.budget;
  bool repeated =
      known != BRINK_NO_ROW && (!record->value || !evaluator->noisy ||
                                *brink_row(&evaluator->store.value, known) == *record->value);
  return repeated ? BRINK_OK
                  : adopt(evaluator, (brink_run){.physical = record->x, .value = record->value});
}

brink_status brink_evaluate(brink_evaluator *evaluator, size_t count, const double *x,
                            double *margin, double *gradient, bool keep) {
  request asked = {count,    x,    margin,
                   gradient, keep, gradient || (keep && evaluator->store.gradients)};
  if (count == 0)
    return BRINK_OK;
  if (!evaluator->runner.source)
    return BRINK_FAIL(BRINK_INVALID, "this needs new runs, but the problem has no model to run");
  if (count > brink_evaluator_remaining(evaluator, asked.with_gradient))
    return BRINK_FAIL(BRINK_SPENT, "the budget of %zu runs cannot pay for %zu more",
                      evaluator->runner.budget, count * cost(evaluator, asked.with_gradient));
  if (!brink_all_finite(count * evaluator->space->dim, x))
    return BRINK_FAIL(BRINK_FAILED, "the method asked for a run at a point that is not finite");
  if (!keep)
    return run_blocks(evaluator, &asked);
  BRINK_TRY(check_design_size(brink_store_size(&evaluator->store) + count));
  BRINK_TRY(evaluator->noisy ? run_blocks(evaluator, &asked) : run_cached(evaluator, &asked));
  if (evaluator->adopts && brink_journal_missed(evaluator->runner.journal))
    return brink_journal_offer_unreached(evaluator->runner.journal, adopt_record, evaluator);
  return BRINK_OK;
}

/* A new point alone proves nothing: it may have been in flight when the study was killed. */
static brink_status leaves_old_path(brink_evaluator *evaluator, size_t count, const double *x,
                                    bool *verdict) {
  brink_journal *journal = evaluator->runner.journal;
  size_t reached = 0;
  bool new_point = false;
  for (size_t i = 0; i < count; i++) {
    brink_run run;
    bool known, unreached;
    BRINK_TRY(look_up(evaluator, x + i * evaluator->space->dim, &run));
    BRINK_TRY(brink_journal_peek(journal, evaluator->physical.cell, &known, &unreached));
    new_point |= !run.x && !known;
    reached += unreached;
  }
  *verdict = new_point && reached < brink_journal_unreached(journal);
  return BRINK_OK;
}

brink_status brink_evaluator_extend(brink_evaluator *evaluator, size_t count, const double *x) {
  brink_journal *journal = evaluator->runner.journal;
  bool left_path = false;
  if (evaluator->adopts && brink_journal_unreached(journal) > 0)
    BRINK_TRY(leaves_old_path(evaluator, count, x, &left_path));
  return left_path ? brink_journal_offer_unreached(journal, adopt_record, evaluator)
                   : brink_evaluate(evaluator, count, x, NULL, NULL, true);
}

static brink_status set_up(brink_evaluator *evaluator, brink_context *context,
                           const brink_run_options *options) {
  const brink_problem *problem = evaluator->problem;
  brink_store *store = &evaluator->store;
  brink_store_init(store, problem, options->gradients);
  evaluator->points.width = evaluator->slope.width = evaluator->space->dim;
  evaluator->physical.width = store->physical.width;
  evaluator->value.width = store->value.width;
  evaluator->gradient.width = store->gradient.width;
  BRINK_TRY(brink_runner_open(&evaluator->runner, context, problem, options));
  const brink_source *source = evaluator->runner.source;
  brink_on_error policy = evaluator->runner.policy;
  store->data.no_value_label = (policy == BRINK_ON_ERROR_FAIL) - (policy == BRINK_ON_ERROR_SAFE);
  evaluator->own_gradient = source && source->shape.gradient && !problem->finite_differences;
  evaluator->noisy = brink_is_noisy(problem);
  evaluator->adopts = evaluator->runner.journal && options->design && !options->gradients;
  evaluator->step = calloc(evaluator->space->dim + 1, sizeof *evaluator->step);
  if (!evaluator->step)
    return BRINK_OUT_OF_MEMORY();
  brink_difference_steps(problem->inputs, problem->command || evaluator->noisy, evaluator->step);
  BRINK_TRY(brink_rows_reserve(&evaluator->points, 1));
  BRINK_TRY(brink_rows_reserve(&evaluator->slope, 1));
  BRINK_TRY(adopt_old_runs(evaluator, &options->old));
  if (evaluator->adopts)
    return brink_journal_offer(evaluator->runner.journal, adopt_record, evaluator);
  return BRINK_OK;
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
  if (runner->journal && brink_journal_values(runner->journal) > 0)
    brink_set_message("%s\nThe journal %s holds %zu finished runs. Run the script again to resume.",
                      brink_message(), brink_journal_path(runner->journal),
                      brink_journal_values(runner->journal));
  bool costly = runner->tally.seconds >= fmax(costly_study, costly_run * (double)runner->made);
  if (runs.count > 0 && (runner->journal ? runner->unrecorded : costly))
    brink_rescue(evaluator->problem, &runs);
}

void brink_evaluator_free(brink_evaluator *evaluator) {
  if (!evaluator)
    return;
  brink_runner_close(&evaluator->runner);
  brink_store_clear(&evaluator->store);
  brink_rows_clear(&evaluator->points);
  brink_rows_clear(&evaluator->physical);
  brink_rows_clear(&evaluator->value);
  brink_rows_clear(&evaluator->gradient);
  brink_rows_clear(&evaluator->slope);
  free(evaluator->step);
  free(evaluator);
}

const brink_data *brink_evaluator_data(const brink_evaluator *evaluator) {
  return &evaluator->store.data;
}

brink_runs brink_evaluator_runs(const brink_evaluator *evaluator) {
  const brink_store *store = &evaluator->store;
  return (brink_runs){store->data.count, store->physical.cell, store->value.cell,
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
