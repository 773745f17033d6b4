/* Answers a part's points: from the data if they hold them, and else by running Q. */
#include <stdlib.h>

#include "base/error.h"
#include "base/threads.h"
#include "evaluate/slopes.h"
#include "evaluate/state.h"

enum {
  BLOCK_NUMBERS = 1 << 16, /* points go to Q in blocks that fit the cache */
  LEAST_BLOCK = 1024,      /* ... but hold enough runs to keep a cluster busy */
  MAP_NUMBERS = 1 << 13,
  SAMPLE_KEPT = 10000 /* without `keep`, runs join the data until these hold so many */
};

/* A caller's points and the places for their answers. */
typedef struct request {
  size_t count;
  const double *x;
  double *margin, *slope;
  bool keep, with_gradient;
  bool free_gradient;  /* Q's own comes along, but may be missing */
  const double *known; /* the outputs at a single point, if the data hold them */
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
  size_t held = evaluator->reserved + evaluator->elsewhere;
  left = left > held ? left - held : 0;
  return left / cost(evaluator, with_gradient);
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
                         (asked->with_gradient || !evaluator->store.needs_gradients));
}

/* Takes the i-th point of a block from the work space to the caller and the data. */
static brink_status take(brink_evaluator *evaluator, const request *asked, size_t i) {
  size_t runs = cost(evaluator, asked->with_gradient);
  const double *output = brink_row(&evaluator->output, i * runs);
  if (brink_is_pending(output))
    return BRINK_OK;
  bool own = evaluator->own_gradient && (asked->with_gradient || asked->free_gradient);
  brink_run run = {asked->x + i * evaluator->space->dim, brink_row(&evaluator->physical, i * runs),
                   .output = isnan(*output) ? NULL : output,
                   .gradient = own ? brink_row(&evaluator->gradient, i) : NULL};
  BRINK_TRY(runs > 1
                ? brink_derive_by_differences(&evaluator->deriver,
                                              brink_row(&evaluator->points, i * runs), output, &run)
                : brink_derive(&evaluator->deriver, &run));
  evaluator->runner.tally.errors += run.output && !run.value;
  if (run.value && own && asked->with_gradient &&
      !(run.slope && brink_all_finite(evaluator->space->dim, run.slope)))
    BRINK_WARN(evaluator->runner.context,
               "the model's gradient is not finite at some points, which were of no use");
  answer(evaluator, asked, i, &run);
  if (asked->known)
    return brink_store_complete(&evaluator->store, &run);
  return has_room(evaluator, asked) ? brink_store_add(&evaluator->store, &run) : BRINK_OK;
}

/* The path of a large sample, once the data have stopped growing. */
static bool take_margins(const brink_evaluator *evaluator, const request *asked) {
  const brink_event *event = &evaluator->problem->event;
  const double *value = evaluator->output.cell;
  if (asked->with_gradient || evaluator->problem->reduction || !asked->margin ||
      has_room(evaluator, asked) || event->outputs > 1 || !brink_all_finite(asked->count, value))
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
  bool own = evaluator->own_gradient && (asked->with_gradient || asked->free_gradient);
  BRINK_TRY(brink_rows_reserve(&evaluator->output, runs));
  BRINK_TRY(brink_rows_reserve(&evaluator->gradient, own ? asked->count : 0));
  size_t first = asked->known && each > 1; /* only the neighbours have to run */
  if (first)
    memcpy(evaluator->output.cell, asked->known, evaluator->output.width * sizeof(double));
  brink_order order = {runs - first,
                       brink_row(&evaluator->physical, first),
                       brink_row(&evaluator->output, first),
                       own ? evaluator->gradient.cell : NULL,
                       first         ? BRINK_DIFFERENCE
                       : asked->keep ? BRINK_DESIGN
                                     : BRINK_SAMPLE,
                       each,
                       .gradient_optional = !asked->with_gradient};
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

brink_status brink_look_up(brink_evaluator *evaluator, const double *x, brink_run *run) {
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
    BRINK_TRY(brink_look_up(evaluator, x, &run));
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
  request part = {fresh->count,
                  fresh->cell,
                  margin,
                  asked->slope ? slope : NULL,
                  true,
                  asked->with_gradient,
                  .free_gradient = asked->free_gradient};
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

/* A search asks for one point at a time, and for the gradient where it has had the value. */
static brink_status run_single(brink_evaluator *evaluator, request *asked) {
  const brink_store *store = &evaluator->store;
  brink_run run;
  BRINK_TRY(brink_look_up(evaluator, asked->x, &run));
  if (run.x && (run.slope || !run.value || !asked->with_gradient)) {
    answer(evaluator, asked, 0, &run);
    return BRINK_OK;
  }
  asked->known = run.output;
  asked->free_gradient = evaluator->free_gradients && (store->slope.count || !store->x.count);
  return run_block(evaluator, asked);
}

brink_status brink_evaluate(brink_evaluator *evaluator, size_t count, const double *x,
                            double *margin, double *gradient, bool keep) {
  request asked = {count,
                   x,
                   margin,
                   gradient,
                   keep,
                   gradient || (keep && evaluator->store.needs_gradients),
                   .free_gradient = keep && evaluator->design && evaluator->free_gradients};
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
    return count == 1 && !evaluator->noisy && !evaluator->design ? run_single(evaluator, &asked)
                                                                 : run_blocks(evaluator, &asked);
  BRINK_TRY(brink_check_design_size(brink_store_size(&evaluator->store) + count));
  BRINK_TRY(evaluator->noisy ? run_blocks(evaluator, &asked) : run_cached(evaluator, &asked));
  if (evaluator->adopts && brink_journal_missed(evaluator->runner.journal))
    return brink_adopt_unreached_runs(evaluator);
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
    brink_earlier_runs seen;
    BRINK_TRY(brink_look_up(evaluator, x + i * evaluator->space->dim, &run));
    BRINK_TRY(brink_journal_peek(journal, evaluator->physical.cell, &seen));
    new_point |= !run.x && !seen.known;
    reached += seen.unreached;
  }
  *verdict = new_point && reached < brink_journal_unreached(journal);
  return BRINK_OK;
}

brink_status brink_evaluator_extend(brink_evaluator *evaluator, size_t count, const double *x) {
  brink_journal *journal = evaluator->runner.journal;
  bool left_path = false;
  if (evaluator->adopts && brink_journal_unreached(journal) > 0)
    BRINK_TRY(leaves_old_path(evaluator, count, x, &left_path));
  return left_path ? brink_adopt_unreached_runs(evaluator)
                   : brink_evaluate(evaluator, count, x, NULL, NULL, true);
}
