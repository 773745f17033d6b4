/* Keeps the slots full: the next point is chosen as soon as a run ends. */
#include <stdlib.h>

#include "base/error.h"
#include "evaluate/state.h"

/* A stream holds all its runs' numbers, so it is drained and begun anew once they are this many. */
enum { MOST_NUMBERS = 1 << 22, LEAST_WAVES = 8 };

typedef struct stream {
  brink_evaluator *evaluator;
  brink_feed *feed;
  void *context;
  bool drained;      /* the feed has given its last point */
  brink_rows flight; /* the working points that have been chosen and have not ended */
  size_t room;       /* for the rows of the order, which are: */
  brink_rows x, physical, output, gradient;
} stream;

bool brink_evaluator_can_stream(const brink_evaluator *evaluator) {
  const brink_source *source = evaluator->runner.source;
  return source && source->can_grow && evaluator->runner.jobs > 1 &&
         !evaluator->store.needs_gradients;
}

static size_t place_in_flight(const stream *s, const double *x) {
  size_t i = 0;
  while (i < s->flight.count &&
         memcmp(brink_row(&s->flight, i), x, s->flight.width * sizeof *x) != 0)
    i++;
  return i;
}

static brink_status launch(stream *s, size_t count, const double *x) {
  for (size_t i = 0; i < count; i++, x += s->flight.width) {
    brink_run run;
    BRINK_TRY(brink_look_up(s->evaluator, x, &run));
    if ((!run.x || s->evaluator->noisy) && place_in_flight(s, x) == s->flight.count)
      BRINK_TRY(brink_rows_add(&s->flight, x));
  }
  return BRINK_OK;
}

/* Takes a run that has joined the data out of the flight, and chooses at most `most` more. */
static brink_status land(stream *s, size_t place, size_t most) {
  brink_rows *flight = &s->flight;
  memmove(brink_row(flight, place), brink_row(flight, place + 1),
          (--flight->count - place) * flight->width * sizeof(double));
  size_t jobs = s->evaluator->runner.jobs, left = brink_evaluator_remaining(s->evaluator, false);
  size_t slots = jobs < left ? jobs : left,
         wanted = slots > flight->count ? slots - flight->count : 0;
  wanted = wanted < most ? wanted : most;
  if (s->drained || !wanted)
    return BRINK_OK;
  size_t count = 0;
  double *x = malloc(wanted * flight->width * sizeof *x);
  s->evaluator->under_way = flight->count;
  brink_status status = x ? s->feed(s->context, wanted, flight->count, flight->cell, x, &count)
                          : BRINK_OUT_OF_MEMORY();
  s->evaluator->under_way = 0;
  s->drained = count == 0;
  if (status == BRINK_OK)
    status = launch(s, count, x);
  free(x);
  return status;
}

/* Gives the place of the run in flight that ended first in the journal, or their count. */
static brink_status find_first_ended(stream *s, size_t *place) {
  size_t first = BRINK_NO_ROW;
  *place = s->flight.count;
  for (size_t i = 0; s->evaluator->runner.journal && i < s->flight.count; i++) {
    brink_run run;
    brink_earlier_runs seen;
    BRINK_TRY(brink_look_up(s->evaluator, brink_row(&s->flight, i), &run));
    BRINK_TRY(brink_journal_peek(s->evaluator->runner.journal, s->evaluator->physical.cell, &seen));
    *place = seen.place < first ? i : *place;
    first = seen.place < first ? seen.place : first;
  }
  return BRINK_OK;
}

static brink_status replay(stream *s) {
  for (size_t place;;) {
    BRINK_TRY(find_first_ended(s, &place));
    if (place == s->flight.count)
      return BRINK_OK;
    BRINK_TRY(brink_evaluate(s->evaluator, 1, brink_row(&s->flight, place), NULL, NULL, true));
    BRINK_TRY(land(s, place, SIZE_MAX));
  }
}

/* Makes rows of the order for the flight's points from `first` on. */
static void add_rows(stream *s, size_t first) {
  size_t count = s->flight.count - first;
  double *x = brink_row(&s->x, s->x.count);
  memcpy(x, brink_row(&s->flight, first), count * s->x.width * sizeof *x);
  brink_inputs_to_physical(s->evaluator->problem->inputs, count, x,
                           brink_row(&s->physical, s->x.count));
  s->x.count += count;
}

static brink_status follow(const brink_order *order, size_t row, size_t *count) {
  stream *s = order->context;
  const double *output = brink_row(&s->output, row);
  brink_run run = {brink_row(&s->x, row), brink_row(&s->physical, row),
                   .output = isnan(*output) ? NULL : output,
                   .gradient = order->gradient ? brink_row(&s->gradient, row) : NULL};
  size_t others = s->flight.count - 1;
  brink_status status = brink_derive(&s->evaluator->deriver, &run);
  s->evaluator->runner.tally.errors += run.output && !run.value;
  if (status == BRINK_OK)
    status = brink_store_add(&s->evaluator->store, &run);
  if (status == BRINK_OK)
    status = land(s, place_in_flight(s, run.x), s->room - s->x.count);
  s->drained |= status != BRINK_OK;
  BRINK_TRY(status);
  add_rows(s, others);
  *count = s->x.count;
  return BRINK_OK;
}

static brink_status run_live(stream *s) {
  brink_evaluator *evaluator = s->evaluator;
  bool gradients = evaluator->own_gradient && evaluator->free_gradients;
  size_t width = s->physical.width + s->output.width + (gradients ? s->gradient.width : 0);
  s->room = s->flight.count + LEAST_WAVES * evaluator->runner.jobs + MOST_NUMBERS / width;
  if (s->room > brink_evaluator_remaining(evaluator, false))
    s->room = brink_evaluator_remaining(evaluator, false);
  BRINK_TRY(brink_rows_reserve(&s->x, s->room));
  BRINK_TRY(brink_rows_reserve(&s->physical, s->room));
  BRINK_TRY(brink_rows_reserve(&s->output, s->room));
  BRINK_TRY(brink_rows_reserve(&s->gradient, gradients ? s->room : 0));
  brink_fill_pending(s->room * s->output.width, s->output.cell);
  add_rows(s, 0);
  return brink_runner_run(&evaluator->runner,
                          &(brink_order){s->x.count, s->physical.cell, s->output.cell,
                                         gradients ? s->gradient.cell : NULL, BRINK_DESIGN, 1,
                                         .gradient_optional = true, .follow = follow,
                                         .context = s});
}

static brink_status run(stream *s, size_t count, const double *x) {
  brink_evaluator *evaluator = s->evaluator;
  BRINK_TRY(launch(s, count, x));
  BRINK_TRY(replay(s));
  if (!s->flight.count)
    return BRINK_OK;
  if (evaluator->adopts && brink_journal_unreached(evaluator->runner.journal) > 0)
    return brink_adopt_unreached_runs(evaluator);
  return run_live(s);
}

brink_status brink_evaluator_stream(brink_evaluator *evaluator, size_t count, const double *x,
                                    brink_feed *feed, void *context) {
  size_t dim = evaluator->space->dim;
  stream s = {evaluator,
              feed,
              context,
              .flight.width = dim,
              .x.width = dim,
              .physical.width = evaluator->physical.width,
              .output.width = evaluator->output.width,
              .gradient.width = evaluator->gradient.width};
  brink_status status = run(&s, count, x);
  brink_rows *all[] = {&s.flight, &s.x, &s.physical, &s.output, &s.gradient};
  for (size_t i = 0; i < sizeof all / sizeof all[0]; i++)
    brink_rows_clear(all[i]);
  return status;
}

brink_status brink_evaluator_extend_beside(brink_evaluator *evaluator, const brink_evaluator *other,
                                           size_t count, const double *x) {
  if (!other->under_way || !evaluator->problem->command)
    return brink_evaluator_extend(evaluator, count, x);
  size_t slots = other->runner.jobs - other->under_way; /* a feed is asked only for a free slot */
  for (size_t done = 0; done < count; done += slots)
    BRINK_TRY(brink_evaluator_extend(evaluator, count - done < slots ? count - done : slots,
                                     x + done * evaluator->space->dim));
  return BRINK_OK;
}
