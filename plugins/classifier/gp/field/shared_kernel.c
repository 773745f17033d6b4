#include "classifier/gp/field/shared_kernel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

/* With fewer inputs the ridges of a plain process will do. With more, a budget cannot pay for the
 * square of their number in parameters. */
enum { LEAST_DIM_TO_ROTATE = 5, MOST_DIM_TO_ROTATE = 50 };
/* A metric needs two runs for each input, and this many more. The latest runs judge it. */
enum { SPARE_RUNS = 16, JUDGING_RUNS = 96 };
/* A metric is first tried when the aligned errors pass this share of the components' spread. Its
 * own errors are flattered by its many parameters, so they must be under this share of those. */
static const double POOR = 0.1, CLEARLY_BETTER = 0.8;
/* The growth of the data after which the metric is fitted again. */
static const double REFIT_AFTER = 1.02;

static brink_status fit_aligned(gp_process *aligned, gp_task task, bool restore) {
  if (restore)
    return gp_process_restore(aligned, &task, 0);
  if (task.kept)
    return gp_process_fit(aligned, &task, 0);
  gp_process old = *aligned;
  *aligned = (gp_process){0};
  task.start = old.theta ? &old : NULL;
  brink_status status = gp_process_fit(aligned, &task, 0);
  gp_process_clear(&old);
  return status;
}

static brink_status condition_rotated(gp_shared_kernel *k, gp_task task) {
  size_t dim = task.data->dim;
  gp_process_clear(&k->rotated);
  k->rotated = (gp_process){.theta = malloc(gp_theta_size(dim) * sizeof(double)),
                            .nugget = task.options->nugget,
                            .rotation = k->metric.rotation};
  double *x = malloc(task.data->count * dim * sizeof *x);
  brink_status status = x && k->rotated.theta ? BRINK_OK : brink_no_memory(task.host);
  if (status == BRINK_OK) {
    k->rotated.form = gp_metric_form(&k->metric, dim, k->rotated.theta);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, task.data->count, dim, dim, 1,
                task.x[WORKING_SYSTEM], dim, k->metric.rotation, dim, 0, x, dim);
    task.x[WORKING_SYSTEM] = x;
    status = gp_process_restore(&k->rotated, &task, 0);
  }
  free(x);
  return status;
}

/* Writes the mean size of the leading components' errors when each of the latest runs is left out,
 * as a share of their spread. */
static brink_status measure_error(const brink_host *host, const gp_process *process,
                                  const gp_components *c, double *share) {
  const gp_factor *factor = &process->factor;
  size_t runs = factor->count, count = runs < JUDGING_RUNS ? runs : JUDGING_RUNS;
  size_t width = runs + factor->terms, first = runs - count, sets = gp_metric_components(c);
  double *weight = malloc((sets * width + 2 * count) * sizeof *weight);
  double *error = weight + sets * width, *variance = error + count, sum = 0, total = 0;
  bool done = weight && gp_leave_out(factor, first, count, error, variance);
  for (size_t r = 0; done && r < sets; r++) {
    memcpy(weight + r * width, c->score + r * runs, runs * sizeof *weight);
    gp_solve_sets(factor, process->theta, 1, weight + r * width, error);
    for (size_t j = 0; j < count; j++) {
      double own = weight[r * width + first + j] * variance[j] / factor->variance;
      sum += c->strength[r] * (isfinite(own) ? fabs(own) * sqrt((double)runs) : 1);
      total += c->strength[r];
    }
  }
  free(weight);
  *share = sum / total;
  return done ? BRINK_OK : brink_no_memory(host);
}

/* A form that the options fix is never replaced. */
static bool may_rotate(const gp_task *task) {
  const gp_options *options = task->options;
  size_t dim = task->data->dim;
  return dim >= LEAST_DIM_TO_ROTATE && dim <= MOST_DIM_TO_ROTATE &&
         task->data->count >= 2 * dim + SPARE_RUNS && options->ridges && !task->log_range &&
         !options->choice[GP_KERNEL] && !options->choice[GP_TREND] && !options->choice[GP_SYSTEM];
}

static brink_status try_rotating(gp_shared_kernel *k, const gp_task *task, const gp_components *c) {
  bool was_rotated = k->is_rotated;
  double aligned = 0, rotated = 0;
  k->is_rotated = false;
  if (may_rotate(task))
    BRINK_TRY(measure_error(task->host, &k->aligned, c, &aligned));
  if (!(aligned > (was_rotated ? 0 : POOR)))
    return BRINK_OK;
  if ((double)task->data->count >= REFIT_AFTER * (double)k->metric.fitted &&
      !gp_metric_fit(&k->metric, task, c))
    return brink_no_memory(task->host);
  BRINK_TRY(condition_rotated(k, *task));
  BRINK_TRY(measure_error(task->host, &k->rotated, c, &rotated));
  k->is_rotated = rotated < CLEARLY_BETTER * aligned;
  task->host->log(task->host, BRINK_LOG_DEBUG, "gp: a field errs by %.3f, and %.3f with a metric",
                  aligned, rotated);
  return BRINK_OK;
}

brink_status gp_shared_kernel_fit(gp_shared_kernel *k, gp_task task, const gp_components *c,
                                  const double *value, bool restore) {
  const brink_data *all = task.data;
  gp_options options = *task.options;
  brink_event event = {sizeof event, 1, &(double){-INFINITY}, &(double){0}, false};
  brink_data data = {sizeof data, all->count, all->dim, all->x, .value = value, .event = &event};
  options.choice[GP_WARP] = 1 + GP_UNWARPED;
  task.options = &options;
  task.data = &data;
  BRINK_TRY(fit_aligned(&k->aligned, task, restore));
  if (!restore)
    return try_rotating(k, &task, c);
  return k->is_rotated ? condition_rotated(k, task) : BRINK_OK;
}

double *gp_aligned_errors(const gp_shared_kernel *k, const brink_data *data) {
  const gp_factor *factor = &k->aligned.factor;
  size_t runs = data->count, outputs = data->event->outputs, width = runs + factor->terms;
  double *error = malloc((outputs * (width + 1) + 2 * runs) * sizeof *error);
  double *variance = error + outputs * width, *scratch = variance + runs;
  if (!error || !gp_leave_out(factor, 0, runs, scratch, variance)) {
    free(error);
    return NULL;
  }
  for (size_t j = 0; j < outputs; j++) {
    double mean = gsl_stats_mean(data->value + j, outputs, runs);
    for (size_t i = 0; i < runs; i++)
      error[j * width + i] = data->value[i * outputs + j] - mean;
  }
  gp_solve_sets(factor, k->aligned.theta, outputs, error, scratch);
  for (size_t j = 0; j < outputs; j++)
    for (size_t i = 0; i < runs; i++)
      error[j * runs + i] = gp_left_out_error(factor, error[j * width + i], variance[i]);
  return error;
}

void gp_shared_kernel_clear(gp_shared_kernel *k) {
  gp_process_clear(&k->aligned);
  gp_process_clear(&k->rotated);
  free(k->metric.rotation);
  *k = (gp_shared_kernel){0};
}
