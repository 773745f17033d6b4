/* The runs' outputs as histories, and the basis that suits them. */
#ifndef PLUGINS_GP_HISTORIES_H
#define PLUGINS_GP_HISTORIES_H

#include <brink/data.h>

#include "classifier/gp/process/dynamics.h"

typedef struct gp_histories {
  size_t count, steps, dim;
  const double *x;   /* count x dim, standardised; borrowed */
  double *y;         /* steps x count, in the basis's unit; owns the memory */
  double *amplitude; /* count: a history's root mean square, joined to the median one */
  double memory;     /* the share of an error in v that is taken to last to the next step */
  gp_basis basis;
} gp_histories;

/* Returns false without memory. The unit is 0 if most runs have the same outputs. */
bool gp_histories_init(gp_histories *runs, const brink_data *data, const double *x);
void gp_histories_clear(gp_histories *runs);

/* The mean over the runs of an error's root mean square, as a share of the amplitude. The errors
 * are steps x stride, in the outputs' units. */
double gp_relative_error(const gp_histories *runs, const double *error, size_t stride);

#endif
