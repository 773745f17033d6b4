/* Which piece a run most likely belongs to. */
#ifndef PLUGINS_GP_ASSIGNMENT_H
#define PLUGINS_GP_ASSIGNMENT_H

#include "classifier/gp/pieces/partition.h"

/* Minus the log density of an error, less that of none. The law is Student's t with 3 degrees of
 * freedom, as the sd is itself a guess. */
double gp_error_cost(double error, double sd);

/* Writes at each of a process's runs minus the log density with which its other runs predict it.
 * `run` lists them, or is NULL for all. Returns false without memory. */
bool gp_run_costs(gp_runs runs, const gp_process *process, const size_t *run, double *cost);

/* Writes the owners of all runs, those since the partition was fitted too. `surprising` is the last
 * of these that no piece expected, and is otherwise left alone. */
brink_status gp_assign_new_runs(const gp_partition *partition, gp_runs runs, unsigned char *owner,
                                size_t *surprising);

/* Writes the owners, with each run moved that another piece predicts clearly better than the rest
 * of its own does. */
brink_status gp_reassign_runs(const gp_partition *partition, gp_runs runs, unsigned char *owner);

#endif
