/* A piece: some of the runs of one output, and the smooth process through them. */
#ifndef PLUGINS_GP_PIECE_H
#define PLUGINS_GP_PIECE_H

#include "classifier/gp/process/predict.h"

/* Fewer runs cannot tell a variance, so such a piece is given one. */
enum { GP_FEWEST_RUNS = 6 };

typedef struct gp_piece {
  size_t count;
  size_t *run;                  /* the indices of its runs, rising */
  double *x, *value;            /* theirs; x owns the memory */
  double *system[SYSTEM_COUNT]; /* their standardised points */
  gp_process process;
  size_t users;  /* the partitions that share it */
  bool constant; /* several runs, all of one value */
  double cost;   /* minus the log evidence of the values; infinite if no process suits them */
} gp_piece;

/* One output of a task. */
typedef struct gp_runs {
  const gp_task *task;
  size_t output;
} gp_runs;

static inline double gp_run_value(gp_runs runs, size_t run) {
  return runs.task->data->value[run * runs.task->data->event->outputs + runs.output];
}

static inline gp_view gp_view_of(gp_runs runs, const gp_process *process) {
  return (gp_view){runs.task->host, runs.task->coordinates, process};
}

/* Whether the piece has exactly those of the first `runs` runs whose owner is `index`. */
bool gp_piece_has(const gp_piece *piece, const unsigned char *owner, size_t runs, size_t index);

/* Fits a zeroed or fitted piece to the runs whose owner is `index`. A new piece starts from the
 * form of `start`. `usual` tells one with few runs how far its values are from the expected. With
 * `restore` the process already has its form and theta. */
brink_status gp_piece_fit(gp_piece *piece, gp_runs runs, const unsigned char *owner, size_t index,
                          const gp_process *usual, const gp_process *start, bool restore);
void gp_piece_clear(gp_piece *piece);

/* The cost of a process that was fitted to `count` of the runs, comparable with a piece's. */
double gp_cost_with_level(gp_runs runs, const gp_process *process, size_t count);

/* Writes, for `count` runs, each one's latent value less the process's mean there, and the sd of
 * that difference. */
brink_status gp_residuals(gp_runs runs, const gp_process *process, size_t first, size_t count,
                          double *residual, double *sd);

#endif
