#include "classifier/gp/process/censored.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sf_erf.h>

#include "classifier/gp/process/predict.h"

/* Fits a process to the runs outside the event. Its kernel is chosen too: the depths that it gives
 * count as exact, and a rough kernel on a smooth Q would overstate them. `memory` has room for all
 * runs. */
static brink_status fit_outside(const gp_task *task, size_t output, const double *values,
                                double bound, double *memory, gp_process *process) {
  const brink_data *all = task->data;
  size_t dim = all->dim;
  double *value = memory, *x = memory + all->count, none = 0;
  brink_event event = {sizeof event, 1, all->event->lower + output, all->event->upper + output,
                       .any = false};
  brink_data data = {
      .size = sizeof data, .dim = dim, .value = value, .event = &event, .noise = &none};
  for (size_t i = 0; i < all->count; i++)
    if (values[i] != bound) {
      memcpy(x + data.count * dim, task->x[WORKING_SYSTEM] + i * dim, dim * sizeof *x);
      value[data.count++] = values[i];
    }
  gp_options options = {.choice = {0, 0, 1 + GP_UNWARPED, 1 + WORKING_SYSTEM},
                        .variance = NAN,
                        .nugget = task->options->nugget,
                        .prior = true};
  return gp_process_fit(
      process, &(gp_task){task->host, &options, task->coordinates, &data, {x, x}, .kept = 0}, 0);
}

/* The mean of a normal variable, given that it is positive. */
static double positive_mean(double mean, double sd) {
  double shortfall = -mean / sd;
  if (!(fabs(shortfall) < 30))
    return fmax(mean, sd / 30);
  return mean + sd * gsl_sf_hazard(shortfall);
}

static brink_status extrapolate(const gp_task *task, const gp_process *process, double bound,
                                double *memory, double *values) {
  size_t count = task->data->count;
  const gp_warp *warp = &process->warp;
  double *mean = memory, *variance = memory + count, inward = bound == warp->lower ? 1 : -1;
  BRINK_TRY(gp_predict((gp_view){task->host, task->coordinates, process}, count, task->data->x,
                       mean, variance));
  for (size_t i = 0; i < count; i++) {
    double depth =
        positive_mean(inward * (mean[i] - gp_warp_apply(warp, bound)), sqrt(variance[i]));
    if (values[i] == bound)
      values[i] += inward * fmin(gp_warp_invert(warp, depth), (warp->upper - warp->lower) / 2);
  }
  return BRINK_OK;
}

/* NaN unless the runs in the event lie on one bound, and some others do not. */
static double censoring_bound(const brink_data *data, size_t output, const double *values) {
  double lower = data->event->lower[output], upper = data->event->upper[output], bound = NAN;
  bool outside = false;
  for (size_t i = 0; i < data->count; i++) {
    if (values[i] < lower || values[i] > upper)
      outside = true;
    else if ((values[i] != lower && values[i] != upper) || (!isnan(bound) && values[i] != bound))
      return NAN;
    else
      bound = values[i];
  }
  return outside ? bound : NAN;
}

static void part_levels(const brink_data *data, size_t output, double *values) {
  double lower = data->event->lower[output], upper = data->event->upper[output], gap = INFINITY;
  size_t ties = 0;
  for (size_t i = 0; i < data->count; i++) {
    ties += values[i] == lower || values[i] == upper;
    if (values[i] < lower || values[i] > upper)
      gap = fmin(gap, fmax(lower - values[i], values[i] - upper));
  }
  if (ties < 2 || isinf(gap))
    return;
  double middle = lower / 2 + upper / 2, step = fmin(gap, upper - lower) / 2;
  for (size_t i = 0; i < data->count; i++)
    values[i] +=
        values[i] < middle ? fmin(step, middle - values[i]) : -fmin(step, values[i] - middle);
}

brink_status gp_impute_censored(const gp_task *task, size_t output, double *values) {
  double bound = censoring_bound(task->data, output, values);
  if (isnan(bound)) {
    part_levels(task->data, output, values);
    return BRINK_OK;
  }
  double *memory = malloc(task->data->count * (task->data->dim + 2) * sizeof *memory);
  if (!memory)
    return brink_no_memory(task->host);
  gp_process process = {0};
  brink_status status = fit_outside(task, output, values, bound, memory, &process);
  if (status == BRINK_OK)
    status = extrapolate(task, &process, bound, memory, values);
  gp_process_clear(&process);
  free(memory);
  return status;
}
