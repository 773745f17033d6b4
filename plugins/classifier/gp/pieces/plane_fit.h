/* A plane in a few inputs through some runs, by forward selection. */
#ifndef PLUGINS_GP_PLANE_FIT_H
#define PLUGINS_GP_PLANE_FIT_H

#include <stdbool.h>
#include <stddef.h>

enum { GP_PLANE_INPUTS = 12, GP_PLANE_COLUMNS = 2 * GP_PLANE_INPUTS };

typedef struct gp_plane_fit {
  /* Given. */
  size_t dim;
  const double *x, *z;  /* of all runs: standardised points, and values with an sd near 1 */
  const double *normal; /* dim: a guess at the plane's; inputs that count in it are tried first */
  const size_t *run;    /* those to fit, and then those to predict */
  size_t fitted, rows;
  double *memory; /* rows x (GP_PLANE_COLUMNS + 4) */
  /* Found. */
  size_t inputs, input[GP_PLANE_INPUTS]; /* that it has, some with their squares too */
  double cost, variance;                 /* minus the log evidence, and that of the residuals */
  double *residual, *leverage;           /* of each row, in `memory` */
} gp_plane_fit;

void gp_fit_plane(gp_plane_fit *fit);

#endif
