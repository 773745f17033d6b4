/* Ways to part a piece in two that are worth a full fit. */
#ifndef PLUGINS_GP_PARTING_H
#define PLUGINS_GP_PARTING_H

#include "classifier/gp/pieces/partition.h"

/* A search takes the cube of the runs, many times over. Past this many only new runs are placed. */
enum { GP_MOST_RUNS_PARTED = 400 };
/* The name of a piece that a move adds. */
enum { GP_NEW_PIECE = GP_MOST_PIECES };

/* If it has `found` one, moves some of the piece's runs to a new piece in `owner`. A piece with no
 * `run` holds all the runs. */
brink_status gp_propose_parting(gp_runs runs, const gp_piece *piece, const gp_process *process,
                                unsigned char *owner, bool *found);

#endif
