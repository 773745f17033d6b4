/* Keeps a pool's slots full, with chunks sized by the model's measured speed. */
#include "evaluate/source/pool.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"

/* Long beside a cluster's 10 ms for each task, and short enough to wait for after Ctrl-C. */
static const double chunk_seconds = 0.1;
static const double poll_seconds = 0.05;
/* A few quick runs say little about the rest, so a chunk is at most this many times the last. */
static const double most_growth = 4;

typedef struct pool_source {
  brink_source source;
  brink_source *model;
  const brink_pool *pool;
  size_t jobs, tickets;
  size_t rows; /* that take about chunk_seconds */
  const brink_batch *batch;
  size_t started, done; /* rows of the batch */
  size_t busy;          /* the chunks under way, which come first in `chunks` */
  brink_chunk *chunks;
  size_t waiting; /* rows that have ended and have yet to be followed, oldest first in `ended` */
  size_t *ended;
} pool_source;

/* A run that shares its chunk with a slow one would reach the journal late. */
static size_t next_rows(const pool_source *self) {
  const brink_batch *batch = self->batch;
  if (batch->follow || (batch->eager && !self->pool->vectorized))
    return 1;
  size_t share = (batch->count + self->jobs - 1) / self->jobs, left = batch->count - self->started;
  size_t rows = self->rows < share ? self->rows : share;
  return rows < left ? rows : left;
}

static brink_status fill_slots(pool_source *self) {
  const brink_batch *batch = self->batch;
  const brink_shape *shape = &self->source.shape;
  while (self->busy + self->waiting < self->jobs && self->started < batch->count) {
    size_t first = self->started, rows = next_rows(self), cell = first * shape->outputs;
    BRINK_TRY(self->pool->start(self->pool, ++self->tickets, shape, rows,
                                batch->x + first * shape->inputs, batch->value + cell,
                                batch->gradient ? batch->gradient + cell * shape->inputs : NULL));
    self->started += rows;
    self->chunks[self->busy++] = (brink_chunk){self->pool, self->tickets, first, self->started, 0};
  }
  return BRINK_OK;
}

static void free_slot(pool_source *self, size_t slot) {
  self->pool->forget(self->pool, self->chunks[slot].ticket);
  self->chunks[slot] = self->chunks[--self->busy];
}

/* Gives a chunk that has ended, or NULL. */
static brink_status await(const pool_source *self, double patience, brink_chunk **chunk) {
  size_t ticket = 0;
  double seconds = 0;
  *chunk = NULL;
  BRINK_TRY(self->pool->wait(self->pool, patience, &ticket, &seconds));
  for (size_t slot = 0; slot < self->busy; slot++)
    if (self->chunks[slot].ticket == ticket) {
      *chunk = &self->chunks[slot];
      (*chunk)->seconds = fmax(seconds, 0);
      return BRINK_OK;
    }
  return ticket ? BRINK_FAIL(BRINK_INVALID, "the executor gave a ticket that is not under way")
                : BRINK_OK;
}

static brink_status take(pool_source *self, brink_chunk *chunk) {
  size_t rows = chunk->end - chunk->first;
  double growth =
      chunk->seconds * most_growth > chunk_seconds ? chunk_seconds / chunk->seconds : most_growth;
  if (growth < 1 || (double)rows * growth > (double)self->rows)
    self->rows = (size_t)fmax((double)rows * growth, 1);
  self->done += rows;
  brink_status status = brink_model_collect(self->model, self->batch, chunk);
  if (status == BRINK_OK && self->batch->follow)
    self->ended[self->waiting++] = chunk->first;
  free_slot(self, (size_t)(chunk - self->chunks));
  return status;
}

static brink_status follow_oldest(pool_source *self) {
  size_t row = self->ended[0];
  memmove(self->ended, self->ended + 1, --self->waiting * sizeof *self->ended);
  return self->batch->follow(self->batch, row);
}

/* Choosing a point takes time, so all that has ended is recorded first. */
static brink_status run_all(pool_source *self) {
  const brink_batch *batch = self->batch;
  while (self->done < batch->count || self->waiting) {
    brink_chunk *chunk = NULL;
    BRINK_TRY(brink_interrupt_check());
    BRINK_TRY(fill_slots(self));
    if (self->busy)
      BRINK_TRY(await(self, self->waiting ? 0 : poll_seconds, &chunk));
    if (chunk)
      BRINK_TRY(take(self, chunk));
    else if (self->waiting)
      BRINK_TRY(follow_oldest(self));
    brink_progress_show("runs", batch->before + (double)self->done, batch->total);
  }
  return BRINK_OK;
}

/* Cancels the chunks that can be cancelled, and keeps the runs of the rest as they end. */
static void wind_down(pool_source *self) {
  char cause[BRINK_MESSAGE_SIZE];
  snprintf(cause, sizeof cause, "%s", brink_message());
  for (size_t slot = self->busy; slot-- > 0;)
    if (self->pool->cancel(self->pool, self->chunks[slot].ticket))
      free_slot(self, slot);
  size_t running = self->busy;
  for (brink_chunk *chunk; self->busy && await(self, poll_seconds, &chunk) == BRINK_OK;) {
    if (chunk)
      take(self, chunk);
    brink_progress_show("last runs", (double)(running - self->busy), (double)running);
  }
  while (self->busy)
    free_slot(self, 0);
  while (self->waiting)
    follow_oldest(self);
  brink_set_message("%s", cause);
}

static brink_status run(brink_source *source, const brink_batch *batch) {
  pool_source *self = (pool_source *)source;
  self->batch = batch;
  self->started = self->done = 0;
  brink_status status = run_all(self);
  if (status != BRINK_OK)
    wind_down(self);
  return status;
}

static void close_pool(brink_source *source) {
  pool_source *self = (pool_source *)source;
  if (self->model)
    self->model->close(self->model);
  free(self->chunks);
  free(self->ended);
  free(self);
}

brink_status brink_pool_source(const brink_pool *pool, size_t jobs, brink_source **source) {
  pool_source *self = malloc(sizeof *self);
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  *self = (pool_source){{(*source)->shape, run, close_pool, .can_grow = true},
                        .pool = pool,
                        .jobs = jobs,
                        .rows = 1,
                        .chunks = calloc(jobs, sizeof *self->chunks),
                        .ended = calloc(jobs, sizeof *self->ended)};
  if (!self->chunks || !self->ended) {
    close_pool(&self->source);
    return BRINK_OUT_OF_MEMORY();
  }
  self->model = *source;
  *source = &self->source;
  return BRINK_OK;
}
