/* Which piece a run most likely belongs to. */
#ifndef PLUGINS_GP_ASSIGNMENT_H
#define PLUGINS_GP_ASSIGNMENT_H

#include "classifier/gp/piecewise/partition.h"

/* Writes the owners of all runs, those since the partition was fitted too. `surprising` is the last
 * of these that no piece expected, and is otherwise left alone. */
brink_status gp_assign_new_runs(const gp_partition *partition, gp_runs runs, unsigned char *owner,
                                size_t *surprising);

/* Writes the owners, with each run moved that another piece predicts clearly better than the rest
 * of its own does. */
brink_status gp_reassign_runs(const gp_partition *partition, gp_runs runs, unsigned char *owner);

#endif
