/* Ways to part a piece in two that are worth a full fit. */
#ifndef PLUGINS_GP_PARTING_H
#define PLUGINS_GP_PARTING_H

#include "classifier/gp/pieces/partition.h"

/* Trimming takes the cube of the runs, many times over. Past this many only new runs are placed. */
enum { GP_MOST_RUNS_PARTED = 400 };
enum { GP_MOST_PARTINGS = 2 };
/* The name of a piece that a move adds. */
enum { GP_NEW_PIECE = GP_MOST_PIECES };

/* Writes up to GP_MOST_PARTINGS copies of the runs' owners, each with some of the piece's runs in a
 * new piece. A piece with no `run` holds all the runs. */
brink_status gp_propose_partings(gp_runs runs, const gp_piece *piece, const gp_process *process,
                                 const unsigned char *owner, unsigned char *moves, size_t *count);

#endif
