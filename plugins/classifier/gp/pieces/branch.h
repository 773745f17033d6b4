/* Where Q is the least of several branches, a run of one bounds all the others from below; where it
 * is the greatest, from above. */
#ifndef PLUGINS_GP_BRANCH_H
#define PLUGINS_GP_BRANCH_H

#include "classifier/gp/pieces/piece.h"

/* Gives minus the log of the chance that the piece lies above (`side` 1) or below (-1) the values
 * of the runs marked in `bounding`. Unless it is NULL, `bounded` becomes the piece's process given
 * that it does; it must be zeroed, and the caller clears it. */
brink_status gp_bound_branch(const gp_piece *piece, gp_runs runs, const bool *bounding, int side,
                             gp_process *bounded, double *cost);

#endif
