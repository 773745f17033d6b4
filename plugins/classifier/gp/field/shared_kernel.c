#include "classifier/gp/field/shared_kernel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

/* Of the trend's linear terms, under a rotated kernel. */
static const double SLOPE_VARIANCE = 0.02;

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
  k->rotated = (gp_process){.form = {{GP_MATERN52, GP_LINEAR, GP_UNWARPED, WORKING_SYSTEM}},
                            .theta = calloc(gp_theta_size(dim), sizeof(double)),
                            .nugget = task.options->nugget,
                            .rotation = k->rotation};
  double *x = malloc(task.data->count * dim * sizeof *x);
  brink_status status = x && k->rotated.theta ? BRINK_OK : brink_no_memory(task.host);
  if (status == BRINK_OK) {
    memcpy(k->rotated.theta + GP_RANGES, k->rotation + dim * dim, dim * sizeof(double));
    k->rotated.theta[GP_LINEAR_TERMS] = log(SLOPE_VARIANCE);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, task.data->count, dim, dim, 1,
                task.x[WORKING_SYSTEM], dim, k->rotation, dim, 0, x, dim);
    task.x[WORKING_SYSTEM] = x;
    status = gp_process_restore(&k->rotated, &task, 0);
  }
  free(x);
  return status;
}

brink_status gp_shared_kernel_fit(gp_shared_kernel *k, gp_task task, const double *value,
                                  bool restore) {
  const brink_data *all = task.data;
  gp_options options = *task.options;
  brink_event event = {sizeof event, 1, &(double){-INFINITY}, &(double){0}, .any = false};
  brink_data data = {sizeof data, all->count, all->dim, all->x, .value = value, .event = &event};
  options.choice[GP_WARP] = 1 + GP_UNWARPED;
  task.options = &options;
  task.data = &data;
  task.near_bounds = false; /* the combination has none */
  BRINK_TRY(fit_aligned(&k->aligned, task, restore));
  k->is_rotated &= restore;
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
  free(k->rotation);
  *k = (gp_shared_kernel){0};
}
