/* Workers that run a model for the engine, several chunks of rows at a time. */
#ifndef BRINK_EVALUATE_SOURCE_POOL_H
#define BRINK_EVALUATE_SOURCE_POOL_H

#include "evaluate/source/source.h"

typedef struct brink_pool brink_pool;

/* The functions are those of brink_callback_executor in brink/call.h. */
struct brink_pool {
  bool vectorized; /* the runs of a chunk all end at once */
  brink_status (*start)(const brink_pool *pool, size_t ticket, const brink_shape *shape,
                        size_t count, const double *x, double *value, double *gradient);
  brink_status (*wait)(const brink_pool *pool, double patience, size_t *ticket, double *seconds);
  brink_status (*collect)(const brink_pool *pool, size_t ticket, const brink_shape *shape,
                          size_t count, const double *x, double *value, double *gradient);
  bool (*cancel)(const brink_pool *pool, size_t ticket);
  void (*forget)(const brink_pool *pool, size_t ticket);
};

/* The rows from `first` up to `end`, in a worker's hands. */
typedef struct brink_chunk {
  const brink_pool *pool;
  size_t ticket, first, end;
  double seconds; /* that they took, once they have ended */
} brink_chunk;

/* Has a model's source settle the rows of a chunk that has ended, as if it had run them. */
brink_status brink_model_collect(brink_source *source, const brink_batch *batch,
                                 const brink_chunk *chunk);

/* Replaces a model's source with one that owns it. On failure it stays as it was. */
brink_status brink_pool_source(const brink_pool *pool, size_t jobs, brink_source **source);

#endif
