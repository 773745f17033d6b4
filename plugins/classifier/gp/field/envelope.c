#include "classifier/gp/field/envelope.h"

#include <stdlib.h>

#include <gsl/gsl_statistics_double.h>

/* A field's errors are flattered, as they are those of the output that turned out to decide. So
 * they must be under this share of the envelope's. */
static const double CLEARLY_BETTER = 0.5;

static bool has_one_unit(const brink_event *event) {
  for (size_t k = 1; k < event->outputs; k++)
    if (event->lower[k] != event->lower[0] || event->upper[k] != event->upper[0])
      return false;
  return true;
}

static bool has_one_bound(const brink_event *event) {
  return has_one_unit(event) && isinf(event->upper[0] - event->lower[0]);
}

static double envelope_bound(const brink_event *event) {
  return !has_one_bound(event) ? 0 : isinf(event->upper[0]) ? event->lower[0] : -event->upper[0];
}

double gp_envelope_value(const brink_event *event, const double *values) {
  if (!has_one_bound(event))
    return brink_event_margin(event, values);
  double least, most;
  gsl_stats_minmax(&least, &most, values, 1, event->outputs);
  return isinf(event->upper[0]) ? (event->any ? most : least) : -(event->any ? least : most);
}

/* Compares median leave-one-out errors in the outputs' unit. The later half of the runs is the one
 * near the boundary. `scratch` has room for twice the runs. */
static bool choose(gp_envelope *e, const gp_field *field, const gp_task *task, const double *value,
                   double *scratch) {
  size_t first = task->data->count / 2, count = task->data->count - first;
  const gp_warp *warp = &e->process.warp;
  double *own = scratch, *rival = scratch + count;
  if (!gp_errors(&e->process, first, count, own, rival))
    return false;
  for (size_t i = 0, run = first; i < count; i++, run++) {
    const gp_process *deciding = &field->output[gp_deciding_output(task->data, run)];
    own[i] = fabs(value[run] - gp_warp_invert(warp, gp_warp_apply(warp, value[run]) - own[i]));
    rival[i] = fabs(field->variant.error[run]) *
               sqrt(deciding->factor.variance / field->shared.factor.variance);
  }
  double of_field = gsl_stats_median(rival, 1, count),
         of_envelope = gsl_stats_median(own, 1, count);
  task->host->log(task->host, BRINK_LOG_DEBUG, "gp: a field errs by %.3g, and its envelope by %.3g",
                  of_field, of_envelope);
  e->chosen = warp->kind != GP_LABELS && of_field > CLEARLY_BETTER * of_envelope;
  return true;
}

brink_status gp_envelope_fit(gp_envelope *e, const gp_field *field, const gp_task *task,
                             bool restore) {
  const brink_event *all = task->data->event;
  size_t count = task->data->count;
  if (restore ? !e->chosen : !has_one_unit(field->sides->data.event)) {
    gp_process_clear(&e->process);
    e->chosen = false;
    return BRINK_OK;
  }
  double *value = malloc(3 * count * sizeof *value);
  if (!value)
    return brink_no_memory(task->host);
  for (size_t i = 0; i < count; i++)
    value[i] = gp_envelope_value(all, task->data->value + i * all->outputs);
  brink_event event = {sizeof event, 1, &(double){envelope_bound(all)}, &(double){INFINITY},
                       .any = false};
  brink_data data = {sizeof data,   count,          task->data->dim,
                     task->data->x, .value = value, .event = &event};
  gp_task own = *task;
  own.data = &data;
  if (!e->process.theta || (own.new_bounds && !has_one_bound(all)))
    own.kept = 0;
  brink_status status = (restore ? gp_process_restore : gp_process_fit)(&e->process, &own, 0);
  if (status == BRINK_OK && !restore && !choose(e, field, task, value, value + count))
    status = brink_no_memory(task->host);
  free(value);
  return status;
}
