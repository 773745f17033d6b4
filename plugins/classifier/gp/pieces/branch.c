#include "classifier/gp/pieces/branch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sort_double.h>
#include <lapacke.h>

#include "posterior/propagation.h"

/* Only the tightest bounds are used. In standard deviations, one that holds by SLACK has no effect,
 * and one that fails by HOPELESS rules the branch out. */
enum { MOST_BOUNDS = 64 };
static const double SLACK = 3.5, HOPELESS = 7;
/* The sd of a bound's own noise, over the branch's there. It keeps the algebra well conditioned. */
static const double SOFTNESS = 0.05;

typedef struct bounds {
  size_t count, run[MOST_BOUNDS];
  double slack[MOST_BOUNDS], sd[MOST_BOUNDS], mean[MOST_BOUNDS];
} bounds;

static brink_status find_tightest(const gp_piece *piece, gp_runs runs, const bool *bounding,
                                  int side, double *memory, bounds *found) {
  size_t count = runs.task->data->count;
  double *residual = memory, *sd = memory + count, *slack = sd + count;
  BRINK_TRY(gp_residuals(runs, &piece->process, 0, count, residual, sd));
  for (size_t i = 0; i < count; i++) {
    slack[i] = bounding[i] ? -side * residual[i] / sd[i] : INFINITY;
    found->count += slack[i] < SLACK && found->count < MOST_BOUNDS;
  }
  if (found->count)
    gsl_sort_smallest_index(found->run, found->count, slack, 1, count);
  for (size_t j = 0; j < found->count; j++) {
    size_t i = found->run[j];
    found->slack[j] = slack[i];
    found->sd[j] = sd[i];
    found->mean[j] = gp_warp_apply(&piece->process.warp, gp_run_value(runs, i)) - residual[i];
  }
  return BRINK_OK;
}

/* Writes a lower triangle L, where L L' is the branch's correlation between the bounds. */
static brink_status correlate(const gp_piece *piece, gp_runs runs, const bounds *b, double *x,
                              double *lower) {
  size_t dim = runs.task->data->dim, count = b->count;
  for (size_t j = 0; j < count; j++)
    memcpy(x + j * dim, runs.task->data->x + b->run[j] * dim, dim * sizeof *x);
  BRINK_TRY(gp_covariance(gp_view_of(runs, &piece->process), count, x, count, x, lower));
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < count; j++)
      lower[i * count + j] = j < i ? lower[i * count + j] / (b->sd[i] * b->sd[j])
                                   : (j == i) * (1 + SOFTNESS * SOFTNESS);
  if (count && LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', count, lower, count) != 0)
    for (size_t i = 0; i < count * count;
         i++) /* rounding has spoilt it: take them as independent */
      lower[i] = i % (count + 1) == 0;
  return BRINK_OK;
}

/* Each bound that has an effect becomes a noisy run. */
static brink_status condition(const gp_piece *piece, gp_runs runs, const bounds *b, int side,
                              const propagation *fit, double *memory, gp_process *bounded) {
  const gp_process *own = &piece->process;
  size_t dim = runs.task->data->dim, count = piece->count, room = count + b->count;
  int system = own->form.choice[GP_SYSTEM];
  double *latent = memory, *noise = latent + room, *x = noise + room;
  memcpy(x, piece->system[system], count * dim * sizeof *x);
  for (size_t i = 0; i < count; i++) {
    latent[i] = gp_warp_apply(&own->warp, piece->value[i]);
    noise[i] = 0;
  }
  for (size_t j = 0; j < b->count; j++) {
    if (fit->precision[j] < 1e-3)
      continue;
    latent[count] = b->mean[j] + side * b->sd[j] * fit->shift[j] / fit->precision[j];
    noise[count] = b->sd[j] * b->sd[j] * (1 / fit->precision[j] + SOFTNESS * SOFTNESS);
    memcpy(x + count++ * dim, runs.task->x[system] + b->run[j] * dim, dim * sizeof *x);
  }
  return gp_process_recondition(own, runs.task->host, count, x, latent, noise, bounded);
}

static brink_status bound(const gp_piece *piece, gp_runs runs, const bool *bounding, int side,
                          double *memory, gp_process *bounded, double *cost) {
  bounds b = {0};
  BRINK_TRY(find_tightest(piece, runs, bounding, side, memory, &b));
  *cost = INFINITY;
  if (b.count && b.slack[0] < -HOPELESS)
    return BRINK_OK;
  BRINK_TRY(correlate(piece, runs, &b, memory + MOST_BOUNDS * MOST_BOUNDS, memory));
  propagation fit;
  if (!propagate(&(inequalities){b.count, b.count, memory, b.slack, SOFTNESS / 10}, &fit))
    return brink_no_memory(runs.task->host);
  *cost = fit.cost;
  brink_status status = bounded && isfinite(fit.cost)
                            ? condition(piece, runs, &b, side, &fit, memory, bounded)
                            : BRINK_OK;
  free(fit.mean);
  return status;
}

brink_status gp_bound_branch(const gp_piece *piece, gp_runs runs, const bool *bounding, int side,
                             gp_process *bounded, double *cost) {
  const brink_data *data = runs.task->data;
  double *memory =
      malloc((data->count * (data->dim + 3) + MOST_BOUNDS * MOST_BOUNDS) * sizeof *memory);
  if (!memory)
    return brink_no_memory(runs.task->host);
  brink_status status = bound(piece, runs, bounding, side, memory, bounded, cost);
  free(memory);
  return status;
}
