/* Finds branches where Q is the worst of many, too many for trimming to tell apart.
 *
 * The runs of one branch lie in like directions from the origin, and nearly on a plane in a few
 * inputs that the other runs do not cross. So the runs nearest each of many directions are fitted
 * by a plane, which then takes in all the runs that it predicts well. This only proposes. */
#ifndef PLUGINS_GP_PLANES_H
#define PLUGINS_GP_PLANES_H

#include "classifier/gp/pieces/partition.h"
#include "classifier/gp/pieces/plane_fit.h"

enum { GP_NO_PLANE = GP_MOST_PIECES };

typedef struct gp_plane {
  int warp, system;
  size_t inputs, input[GP_PLANE_INPUTS];
} gp_plane;

typedef struct gp_planes {
  size_t count;
  gp_plane plane[GP_MOST_PIECES];
  unsigned char *owner; /* the caller's: each run's plane, or GP_NO_PLANE */
} gp_planes;

/* `cost` is minus the log density with which each run is predicted so far, or -infinity to leave
 * the run where it is. It is overwritten. Returns false without memory. */
bool gp_find_planes(gp_runs runs, double *cost, gp_planes *found);

#endif
