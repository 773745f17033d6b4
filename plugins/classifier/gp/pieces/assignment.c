#include "classifier/gp/pieces/assignment.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sf_erf.h>

/* In log density: an error of 3.5 sds, and what a move must gain. */
static const double SURPRISE = 3.3, CLEARLY = 1.5;

double gp_error_cost(double error, double sd) {
  return 2 * log1p(error * error / (3 * sd * sd));
}

static double value_cost(const gp_process *process, double value, double error, double sd) {
  double cost = gp_error_cost(error, sd) + log(sd) - gp_warp_log_slope(&process->warp, value);
  return isnan(cost) ? INFINITY : cost;
}

static double chance_cost(double depth) {
  return M_LN2 - gsl_sf_log_erfc(-depth * M_SQRT1_2);
}

static brink_status assign(const gp_partition *p, gp_runs runs, size_t run, unsigned char *owner,
                           size_t *surprising) {
  const double *x = runs.task->data->x + run * runs.task->data->dim;
  double least = INFINITY, surprise = INFINITY,
         passed = 0; /* the cost of missing the later gates */
  double gate_cost[GP_MOST_PIECES] = {0};
  for (size_t k = p->count; k-- > 0;) {
    double mean, variance;
    if (!gp_is_gated(p, k))
      continue;
    BRINK_TRY(gate_predict(&p->gate[k], 1, x, &mean, &variance));
    gate_cost[k] = passed + chance_cost(mean / sqrt(variance));
    passed += chance_cost(-mean / sqrt(variance));
  }
  owner[run] = 0;
  for (size_t k = 0; k < p->count; k++) {
    const gp_process *process = gp_piece_process(p, k);
    double error, sd, place = fmin(gp_is_gated(p, k) ? gate_cost[k] : passed, 3 * SURPRISE);
    BRINK_TRY(gp_residuals(runs, process, run, 1, &error, &sd));
    double cost = place + value_cost(process, gp_run_value(runs, run), error, sd);
    if (cost < least) {
      least = cost;
      surprise = fmax(place, gp_error_cost(error, sd));
      owner[run] = (unsigned char)k;
    }
  }
  *surprising = surprise > SURPRISE ? run : *surprising;
  return BRINK_OK;
}

brink_status gp_assign_new_runs(const gp_partition *p, gp_runs runs, unsigned char *owner,
                                size_t *surprising) {
  memcpy(owner, p->owner, p->runs);
  for (size_t run = p->runs; run < runs.task->data->count; run++)
    BRINK_TRY(assign(p, runs, run, owner, surprising));
  return BRINK_OK;
}

bool gp_run_costs(gp_runs runs, const gp_process *process, const size_t *run, double *cost) {
  size_t count = process->factor.count;
  double *error = malloc(2 * count * sizeof *error), *variance = error + count;
  bool done = error && gp_leave_out(&process->factor, 0, count, error, variance);
  for (size_t i = 0; done && i < count; i++) {
    size_t at = run ? run[i] : i;
    cost[at] = count == 1
                   ? log(process->factor.variance) / 2 + CLEARLY
                   : value_cost(process, gp_run_value(runs, at), error[i], sqrt(variance[i]));
  }
  free(error);
  return done;
}

static brink_status reassign(const gp_partition *p, gp_runs runs, double *memory,
                             unsigned char *owner) {
  double *least = memory, *error = least + p->runs, *sd = error + p->runs;
  for (size_t k = 0; k < p->count; k++)
    if (!gp_run_costs(runs, &p->piece[k]->process, p->piece[k]->run, least))
      return brink_no_memory(runs.task->host);
  for (size_t i = 0; i < p->runs; i++)
    least[i] -= CLEARLY;
  for (size_t k = 0; k < p->count; k++) {
    const gp_piece *piece = p->piece[k];
    if (piece->count < GP_FEWEST_RUNS && !piece->constant)
      continue;
    BRINK_TRY(gp_residuals(runs, &piece->process, 0, p->runs, error, sd));
    for (size_t i = 0; i < p->runs; i++) {
      double cost = value_cost(&piece->process, gp_run_value(runs, i), error[i], sd[i]);
      if (p->owner[i] != k && cost < least[i]) {
        least[i] = cost;
        owner[i] = (unsigned char)k;
      }
    }
  }
  return BRINK_OK;
}

brink_status gp_reassign_runs(const gp_partition *p, gp_runs runs, unsigned char *owner) {
  double *memory = calloc(3 * p->runs, sizeof *memory);
  memcpy(owner, p->owner, p->runs);
  brink_status status =
      memory ? reassign(p, runs, memory, owner) : brink_no_memory(runs.task->host);
  free(memory);
  return status;
}
