/* A few fixed, very smooth processes, under which many partitions of a piece's runs can be compared
 * quickly. They only propose: the pieces' own evidence decides. */
#ifndef PLUGINS_GP_SMOOTHERS_H
#define PLUGINS_GP_SMOOTHERS_H

#include "classifier/gp/pieces/piece.h"

enum { GP_PLAIN_KERNELS = 3 };

/* One of them, on a piece's runs, and the best parting of those so far. Costs are minus log
 * evidences. */
typedef struct gp_smoother {
  const gp_piece *piece;
  double *kernel;    /* runs x runs, the lower triangle; owns the memory */
  double *z;         /* the values, warped and standardised */
  double *log_slope; /* of the map from a run's value to z */
  double *scratch;   /* runs x (2 runs + 6) */
  bool *apart;       /* the runs that the best parting sets apart; the caller's */
  double whole_cost, parted_cost;
} gp_smoother;

/* Returns false without memory. The caller frees s->kernel. */
bool gp_smoother_init(gp_smoother *s, const gp_piece *piece, bool *apart);

/* `warp` may be NULL. */
void gp_smoother_values(gp_smoother *s, const gp_warp *warp);

/* A plane with a nugget or a little curvature, in the piece's standardised points `x`. */
void gp_smoother_plain_kernel(gp_smoother *s, size_t kind, size_t dim, const double *x);

/* The process's own correlation and a plane, as if the input `ignored` did not count; it counts
 * among the active ones, and their number stands for none. */
void gp_smoother_own_kernel(gp_smoother *s, const gp_process *process, size_t ignored);

/* The cost of runs, from their misfit and half the log determinant of their kernel, and the
 * variance that it takes. */
double gp_smoother_variance(size_t count, double misfit);
double gp_smoother_cost(size_t count, double misfit, double half_determinant);

/* The cost of a run that is set apart: what a law as wide as its error would charge. */
double gp_stray_cost(double error, double variance);

#endif
