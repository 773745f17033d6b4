/* The runs that a study holds, in working and in physical units. */
#ifndef BRINK_EVALUATE_STORE_H
#define BRINK_EVALUATE_STORE_H

#include "evaluate/source/rows.h"
#include "problem/problem.h"

/* One run. Its arrays belong to whoever made this view. */
typedef struct brink_run {
  const double *x, *physical;
  const double *output;         /* what Q gave; NULL if it gave nothing */
  const double *gradient;       /* of those, in physical units: outputs x inputs; may be NULL */
  const double *value;          /* what the event is about; NULL if there is none */
  const double *value_gradient; /* of those, in working coordinates; NULL with `gradient` */
  const double *slope;          /* the margin's working gradient; NULL likewise */
} brink_run;

typedef struct brink_store {
  brink_data as_margins; /* see brink_evaluator_margins */
  brink_data data;
  bool needs_gradients;
  bool reduced; /* `output` has rows; otherwise they are those of `value` */
  brink_rows x, physical, output, value, margin, label;
  brink_rows gradient, value_gradient,
      slope; /* empty until a run has one; NaN where it is unknown */
  brink_rows no_value_x, no_value_physical;
} brink_store;

void brink_store_init(brink_store *store, const brink_problem *problem, bool needs_gradients);
void brink_store_clear(brink_store *store);

/* In working coordinates: a run this near to another is the same run, made again. */
#define BRINK_SAME_RUN 1e-6

/* A run is kept apart if it lacks a value, or a finite gradient that the data must carry. The one
 * run that is kept apart is forgotten if it gives a value when it is made again, under on_error =
 * skip. */
brink_status brink_store_add(brink_store *store, const brink_run *run);
/* Gives its gradients to the run at the same point. */
brink_status brink_store_complete(brink_store *store, const brink_run *run);
/* Finds a run at the same point. `run->x` is NULL if there is none. Valid until the next add. */
brink_status brink_store_find(brink_store *store, const double *x, const double *physical,
                              brink_run *run);

static inline size_t brink_store_size(const brink_store *store) {
  return store->x.count + store->no_value_x.count;
}

static inline const brink_rows *brink_store_outputs(const brink_store *store) {
  return store->reduced ? &store->output : &store->value;
}

#endif
