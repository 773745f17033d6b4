/* The designs that a criterion sums over, its candidates, and the covariances between the two. */
#ifndef QSI_GRID_H
#define QSI_GRID_H

#include "criterion/common/qsi/block.h"
#include "criterion/common/qsi/population.h"

/* A run moves nothing whose correlation with it is below this. */
#define UNRELATED 0.02F

typedef struct grid_block {
  block block;
  double uncertainty;
  double chance;  /* that the design was drawn */
  float *cross;   /* candidates x outputs x rows: covariances, over the row's sd and grid.unit */
  float *settled; /* pending x outputs x rows: the slopes of the points already in the batch */
} grid_block;

typedef struct grid {
  const question *q;
  size_t blocks;
  grid_block *block;
  size_t candidates;
  double *candidate; /* candidates x dim: the runs under way, then the most doubtful first */
  double *unit;      /* candidates x outputs: the sd of each outcome before any was pending */
  double *among;     /* outputs x candidates x candidates: their covariances, over both units */
  size_t pending;
} grid;

/* Draws `kept` designs with chances in proportion to their doubt, and `candidates` of their points
 * likewise. `clock` is as in ranking.h. Designs not in doubt make up a shortfall, nearest first. */
brink_status grid_new(question *q, const population *designs, const double *clock, size_t kept,
                      size_t candidates, grid *grid);

/* Writes the outputs x rows changes in a block's rows for a unit outcome at a candidate, and
 * returns the largest in size. */
float grid_slopes(const grid *grid, const grid_block *block, size_t candidate, float *slope);

/* Writes what a run at each candidate would gain for one block. Runs on any thread. */
typedef brink_status grid_gains(const grid *grid, const grid_block *block, const void *context,
                                arena *memory, double *gain);

/* Writes each candidate's gain, summed over the blocks. */
brink_status grid_total(const grid *grid, grid_gains *gains, const void *context, double *total);

/* Fills the batch greedily. The runs under way, and each point chosen, are pending while the next
 * is sought. */
brink_status grid_choose(question *q, grid *grid, grid_gains *gains, const void *context, double *x,
                         brink_advice *advice);

#endif
