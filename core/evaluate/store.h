/* The runs that a study holds, in working and in physical units. */
#ifndef BRINK_EVALUATE_STORE_H
#define BRINK_EVALUATE_STORE_H

#include "evaluate/source/problem.h"
#include "evaluate/source/rows.h"

/* One run. Its arrays belong to whoever made this view. */
typedef struct brink_run {
  const double *x, *physical;
  const double *value;    /* NULL if it gave none */
  const double *gradient; /* outputs x inputs, in physical units; may be NULL */
  const double *slope;    /* the margin's working gradient; may be NULL */
} brink_run;

typedef struct brink_store {
  brink_data data;
  bool gradients;
  brink_rows x, physical, value, margin, label, gradient, slope;
  brink_rows no_value_x, no_value_physical;
} brink_store;

void brink_store_init(brink_store *store, const brink_problem *problem, bool gradients);
void brink_store_clear(brink_store *store);

/* A run is kept apart if it lacks a value, or a finite gradient that the data must carry. */
brink_status brink_store_add(brink_store *store, const brink_run *run);
/* Finds a run at the same point. `run->x` is NULL if there is none. Valid until the next add. */
brink_status brink_store_find(brink_store *store, const double *x, const double *physical,
                              brink_run *run);

static inline size_t brink_store_size(const brink_store *store) {
  return store->x.count + store->no_value_x.count;
}

#endif
