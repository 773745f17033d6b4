/* Quadrature over the standardised outcome of a run. */
#ifndef QSI_OUTCOMES_H
#define QSI_OUTCOMES_H

#include "criterion/common/qsi/question.h"

typedef struct outcomes {
  size_t count;
  double *node; /* count x outputs */
  double *weight;
} outcomes;

#define NODES_HELP                                                                                 \
  "Gauss-Hermite nodes for the outcome of a run; those of weight under 1e-4 are dropped. With "    \
  "several outputs, twice as many Sobol points."

/* `nodes` is at most MOST_NODES / 2. The arrays are in the question's memory. */
brink_status outcomes_new(question *q, size_t nodes, outcomes *outcomes);

/* count x dim standard normals from a scrambled Sobol sequence, in the question's memory, or NULL.
 */
double *outcomes_normals(question *q, size_t count, size_t dim);

#endif
