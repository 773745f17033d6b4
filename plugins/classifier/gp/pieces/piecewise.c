#include "classifier/gp/pieces/piecewise.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/sampler.h>

#include "classifier/gp/pieces/parting.h"

enum { MOST_RUNS = 2000 };
/* At a first fit, one process whose leave-one-out errors are under the first share of the values'
 * spread leaves nothing for pieces to explain. Over the second, it is worth a longer search. */
static const double SMOOTH = 1e-3, ROUGH = 0.02;
/* The data's growth between the steps by which runs that came all at once are retraced. */
static const double RETRACE_STEP = 0.05;

static void forget(gp_piecewise *search) {
  gp_partition_clear(&search->best);
  search->chosen = false;
  search->searched = 0;
}

/* A new piece is easiest to see when its first runs arrive. So runs that came all at once are also
 * gone through as a study would have met them, and the better partition is kept. */
static brink_status retrace(gp_piecewise *search, gp_runs runs, const gp_process *whole) {
  gp_task task = *runs.task;
  brink_data data = *task.data;
  gp_process early = {0};
  gp_piecewise retraced = {0};
  brink_status status = BRINK_OK;
  task.data = &data;
  for (data.count = brink_usual_start(data.dim, false);
       status == BRINK_OK && data.count < runs.task->data->count;
       data.count += 1 + (size_t)(RETRACE_STEP * (double)data.count)) {
    status = gp_process_fit(&early, &task, runs.output);
    if (status == BRINK_OK && isfinite(early.cost))
      status = gp_search_partitions(&retraced, (gp_runs){&task, runs.output}, &early);
    else
      forget(&retraced);
    task.kept = data.count;
  }
  if (status == BRINK_OK && retraced.best.count)
    status = gp_search_partitions(&retraced, runs, whole);
  if (status == BRINK_OK) {
    search->chosen |= retraced.chosen;
    gp_keep_better(&search->best, &retraced.best);
  }
  forget(&retraced);
  gp_process_clear(&early);
  return status;
}

/* Writes the root mean square of the leave-one-out errors, as a share of the values' sd. */
static brink_status measure_misfit(gp_runs runs, const gp_process *whole, double *share) {
  size_t count = runs.task->data->count;
  double *error = malloc(2 * count * sizeof *error), *latent = error + count;
  bool done = error && gp_errors(whole, 0, count, error, latent);
  for (size_t i = 0; done && i < count; i++)
    latent[i] = gp_warp_apply(&whole->warp, gp_run_value(runs, i));
  if (done)
    *share = cblas_dnrm2(count, error, 1) / sqrt(gsl_stats_tss(latent, 1, count));
  free(error);
  return done ? BRINK_OK : brink_no_memory(runs.task->host);
}

brink_status gp_piecewise_fit(gp_piecewise *search, gp_runs runs, const gp_process *whole) {
  const gp_task *task = runs.task;
  size_t count = task->data->count;
  bool suits = task->options->pieces > 1 && isfinite(whole->cost) && count > GP_FEWEST_RUNS &&
               count <= MOST_RUNS;
  if (!suits || !task->kept)
    forget(search);
  if (!suits || (task->kept == count && !task->new_bounds))
    return BRINK_OK;
  if (task->kept)
    return gp_search_partitions(search, runs, whole);
  double misfit = INFINITY;
  BRINK_TRY(measure_misfit(runs, whole, &misfit));
  if (misfit < SMOOTH) {
    search->searched = count;
    return BRINK_OK;
  }
  BRINK_TRY(gp_search_partitions(search, runs, whole));
  return misfit > ROUGH && count <= GP_MOST_RUNS_PARTED ? retrace(search, runs, whole) : BRINK_OK;
}
