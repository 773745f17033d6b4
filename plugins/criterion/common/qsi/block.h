/* One design cut down to the scenarios whose labels are in doubt, and sample paths over them. */
#ifndef QSI_BLOCK_H
#define QSI_BLOCK_H

#include "criterion/common/qsi/count.h"
#include "criterion/common/qsi/question.h"

enum { MOST_ROWS = 512 };

typedef struct block {
  /* Each point is a row. For the mean over the scenarios, the points' average is the only row. */
  size_t points;
  double *x;      /* points x dim */
  double *probit; /* points */
  double *sd;     /* outputs x rows */
  undecided undecided;
} block;

/* The most rows that a block can have. */
size_t block_capacity(const question *q);
/* Check memory->failed afterwards. */
block block_new(const question *q, arena *memory);
/* Keeps at least the scenario that decides, even of a design that is not in doubt. */
void block_fill(block *block, const question *q, view *view);

/* A square root of one output's correlation matrix over the rows, by pivoted Cholesky. */
typedef struct factor {
  size_t rank;
  size_t *pivot; /* the row that each column was made for */
  float *column; /* rank x rows */
} factor;

/* Writes a factor for each output, and outputs x rows x paths values to `path`. `normal` is
 * outputs x capacity x paths. The `pending` x outputs x rows slopes in `settled` are of runs taken
 * to have come out at their mean. Any thread. */
brink_status block_simulate(const block *block, const question *q, size_t pending,
                            const float *settled, size_t paths, const float *normal, arena *memory,
                            factor *factors, float *path);

#endif
