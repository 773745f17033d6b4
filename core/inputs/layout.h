/* What brink_inputs holds. Private to this folder. */
#ifndef BRINK_INPUTS_LAYOUT_H
#define BRINK_INPUTS_LAYOUT_H

#include "inputs/conditional.h"
#include "inputs/copula.h"
#include "inputs/curve.h"

typedef struct brink_quantiles brink_quantiles;

typedef struct brink_variable {
  char *name;
  size_t coordinate;          /* unless it is constant */
  brink_law law;              /* of a conditional input, only the family */
  brink_curve *curve;         /* NULL unless it is unconditional and its coordinate is normal */
  const brink_copula *copula; /* NULL unless it is in a group, */
  size_t place;               /* as this member */
  /* All NULL unless it is conditional. */
  brink_conditional *conditional;
  const struct brink_variable *parent;
  brink_quantiles *quantiles;
} brink_variable;

struct brink_inputs {
  brink_space space; /* first, so that its maps find the rest */
  size_t count;
  brink_variable *variable;
  size_t *of_coordinate;
  /* NULL, or the lower Cholesky factor of the normal scores' correlation: one row and column for
   * each coordinate that is no design variable. */
  double *factor;
  brink_copula *copulas;
  bool conditional; /* some input is */
};

/* Checks a correlation matrix and sets `factor`, unless the inputs are independent. */
brink_status brink_inputs_correlate(brink_inputs *inputs, const double *correlation, bool by_rank);
/* Sets the maps of the space. */
void brink_inputs_set_maps(brink_space *space, bool atoms);

#endif
