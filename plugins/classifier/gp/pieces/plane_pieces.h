/* Turns the planes that are found among the runs into pieces. */
#ifndef PLUGINS_GP_PLANE_PIECES_H
#define PLUGINS_GP_PLANE_PIECES_H

#include "classifier/gp/pieces/partition.h"

/* Makes `known` a mere list of pieces: those of `best`, which may have none, and one for each new
 * plane. Their runs get new owners in `owner`. Clear `known` even if this fails. */
brink_status gp_add_plane_pieces(gp_runs runs, const gp_partition *best, const gp_process *whole,
                                 unsigned char *owner, gp_partition *known);

#endif
