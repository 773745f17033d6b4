/* What brink_inputs holds. Private to this folder. */
#ifndef BRINK_INPUTS_LAYOUT_H
#define BRINK_INPUTS_LAYOUT_H

#include "inputs/curve.h"

typedef struct brink_variable {
  char *name;
  brink_law law;
  brink_curve *curve; /* NULL unless its coordinate is normal */
} brink_variable;

struct brink_inputs {
  brink_space space; /* first, so that its maps find the rest */
  size_t count;
  brink_variable *variable;
  size_t *of_coordinate;
  /* NULL, or the lower Cholesky factor of the normal scores' correlation: one row and column for
   * each coordinate that is no design variable. */
  double *factor;
};

/* Checks a Pearson matrix and sets `factor`, unless the inputs are independent. */
brink_status brink_inputs_correlate(brink_inputs *inputs, const double *correlation);
/* Sets the maps of the space. */
void brink_inputs_set_maps(brink_space *space);

#endif
