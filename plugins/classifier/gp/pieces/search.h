/* The search for a partition of the runs that explains them better than one process does. */
#ifndef PLUGINS_GP_SEARCH_H
#define PLUGINS_GP_SEARCH_H

#include "classifier/gp/pieces/partition.h"

typedef struct gp_piecewise {
  gp_partition best; /* so far; it is kept for a while even if it loses to the one process */
  bool chosen;       /* it wins */
  size_t searched;   /* the size of the data at the last thorough search */
} gp_piecewise;

/* Places the runs that are new to a zeroed or used search, and tries the moves that are due.
 * `whole` is already fitted to all the runs. */
brink_status gp_search_partitions(gp_piecewise *search, gp_runs runs, const gp_process *whole);

#endif
