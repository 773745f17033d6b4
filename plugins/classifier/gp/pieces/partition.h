/* One output as several smooth pieces, each through its own runs.
 *
 * The first piece is the most central. Any other is either a branch, Q being the least or the
 * greatest of the first piece and the branches, or it holds inside a gate, as beyond a jump. A
 * later gate overrides an earlier one. The evidence chooses between the two. */
#ifndef PLUGINS_GP_PARTITION_H
#define PLUGINS_GP_PARTITION_H

#include "classifier/gp/pieces/piece.h"
#include "posterior/gate.h"

enum { GP_MOST_PIECES = 12 };

typedef struct gp_partition {
  size_t count;                       /* of the pieces; 0 for no partition */
  size_t runs;                        /* that it was fitted to */
  unsigned char *owner;               /* each run's piece */
  gp_piece *piece[GP_MOST_PIECES];    /* partitions share the pieces that they have in common */
  gate_model gate[GP_MOST_PIECES];    /* zeroed for the first piece and the branches */
  gp_process bounded[GP_MOST_PIECES]; /* a branch given that it lies beyond the others' runs */
  int side;    /* 1 if Q is the least of the branches, -1 the greatest, 0 if none */
  double cost; /* minus the log evidence; may be infinite */
} gp_partition;

/* Fits a zeroed partition to these owners, which it numbers anew. It shares the pieces of `other`
 * that it can. With `extend` it also takes over those that have only gained later runs, which
 * spoils `other`. `whole` is the process through all the runs. Clear it even if this fails. */
brink_status gp_partition_fit(gp_partition *partition, gp_runs runs, const unsigned char *owner,
                              const gp_partition *other, bool extend, const gp_process *whole);

/* Conditions a partition that has its owners, and its pieces' forms and thetas. */
brink_status gp_partition_restore(gp_partition *partition, gp_runs runs);
/* Leaves the cheaper of the two in `best`, and clears the other. */
void gp_keep_better(gp_partition *best, gp_partition *other);
void gp_partition_clear(gp_partition *partition);

static inline bool gp_is_gated(const gp_partition *partition, size_t piece) {
  return partition->gate[piece].anchor != NULL;
}

/* The process that predicts for a piece. */
static inline const gp_process *gp_piece_process(const gp_partition *partition, size_t piece) {
  return partition->side && !gp_is_gated(partition, piece) ? &partition->bounded[piece]
                                                           : &partition->piece[piece]->process;
}

/* The mean of a gp_view, as a point_function. */
brink_status gp_mean_at(const void *view, size_t count, const double *x, double *mean);

#endif
