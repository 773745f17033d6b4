/* From what Q gave at a point to the values that the event is about, and their gradients. */
#ifndef BRINK_EVALUATE_DERIVE_H
#define BRINK_EVALUATE_DERIVE_H

#include "evaluate/store.h"

/* Work space, which holds the results of the last call. */
typedef struct brink_deriver {
  const brink_problem *problem;
  double *value, *slope, *step;
  brink_rows gradient, value_gradient, points, moved;
} brink_deriver;

/* Clear it even if this fails. */
brink_status brink_deriver_init(brink_deriver *deriver, const brink_problem *problem);
void brink_deriver_clear(brink_deriver *deriver);

/* Completes a run that has its points, and perhaps `output` and `gradient`. */
brink_status brink_derive(brink_deriver *deriver, brink_run *run);
/* The same, with the gradient by the differences of Q's `outputs` at `points`. */
brink_status brink_derive_by_differences(brink_deriver *deriver, const double *points,
                                         const double *outputs, brink_run *run);

#endif
