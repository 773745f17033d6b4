/* The marginal law of a conditional input, by quadrature over its parent's normal score. Each call
 * costs hundreds of local laws, so the maps never use it. Private to this folder. */
#ifndef BRINK_INPUTS_MARGINAL_H
#define BRINK_INPUTS_MARGINAL_H

#include "inputs/layout.h"

/* Room for the quantiles that an input's own children will ask for. NULL without memory; free it
 * with free(). */
brink_quantiles *brink_quantiles_new(void);

double brink_marginal_tail(const brink_variable *variable, double x, bool upper);
double brink_marginal_quantile(const brink_variable *variable, double p, bool upper);
/* NaN for one that the parent's far tails decide. */
void brink_marginal_moments(const brink_variable *variable, double *mean, double *sd);

#endif
