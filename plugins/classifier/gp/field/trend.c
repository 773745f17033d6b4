#include "classifier/gp/field/trend.h"

#include <stdlib.h>

#include "classifier/gp/field/identify.h"

/* The load needs a run for each input, and this many more. The outputs are limited for the sake of
 * time. */
enum { SPARE_RUNS = 16, MOST_OUTPUTS = 4000 };
/* The growth of the data after which the equation is fitted again, and its form sought again. */
static const double REFIT_AFTER = 1.05, SEEK_AFTER = 1.25;
/* An equation is sought if the field's relative error passes the first number. What it leaves is
 * rougher than the outputs are, so its own error must be under the second share of that. */
static const double POOR = 0.1, CLEARLY_BETTER = 0.7;

static bool has_grown(const gp_task *task, size_t since, double growth) {
  return (double)task->data->count >= growth * (double)since;
}

bool gp_trend_is_due(const gp_history_trend *trend, const gp_task *task) {
  const brink_data *data = task->data;
  return !gp_trend_model(trend) && !task->options->choice[GP_TREND] && !task->log_range &&
         data->count >= data->dim + SPARE_RUNS && data->event->outputs <= MOST_OUTPUTS &&
         has_grown(task, trend->sought, SEEK_AFTER);
}

/* Takes the new fit if its error is under `most`. Otherwise there is no trend. */
static bool refit(gp_history_trend *trend, const gp_task *task, const gp_histories *runs, bool seek,
                  double most) {
  gp_regression fit = {0};
  bool done = gp_identify(&fit, runs, &trend->fit, seek);
  task->host->log(
      task->host, BRINK_LOG_DEBUG,
      "gp: a field errs by %.3f, and an equation of motion with %zu multipliers by %.3f",
      trend->rival, fit.model.multipliers, fit.error);
  gp_regression_clear(&trend->fit);
  if (done && fit.error < most)
    trend->fit = fit;
  else
    gp_regression_clear(&fit);
  trend->fitted = runs->count;
  trend->sought = seek ? runs->count : trend->sought;
  return done;
}

brink_status gp_trend_challenge(gp_history_trend *trend, const gp_task *task, const double *error) {
  gp_histories runs;
  bool done = gp_histories_init(&runs, task->data, task->x[WORKING_SYSTEM]);
  trend->sought = task->data->count;
  trend->rival = done && runs.basis.unit > 0 ? gp_relative_error(&runs, error, runs.count) : 0;
  if (trend->rival > POOR)
    done = refit(trend, task, &runs, true, CLEARLY_BETTER * trend->rival);
  gp_histories_clear(&runs);
  return done ? BRINK_OK : brink_no_memory(task->host);
}

brink_status gp_trend_update(gp_history_trend *trend, const gp_task *task) {
  if (!gp_trend_model(trend) || !has_grown(task, trend->fitted, REFIT_AFTER))
    return BRINK_OK;
  gp_histories runs;
  bool done = gp_histories_init(&runs, task->data, task->x[WORKING_SYSTEM]);
  if (done && runs.basis.unit > 0)
    done = refit(trend, task, &runs, has_grown(task, trend->sought, SEEK_AFTER), trend->rival);
  if (!gp_trend_model(trend)) /* it may challenge the field as that is now */
    trend->sought = 0;
  gp_histories_clear(&runs);
  return done ? BRINK_OK : brink_no_memory(task->host);
}

void gp_trend_clear(gp_history_trend *trend) {
  gp_regression_clear(&trend->fit);
  *trend = (gp_history_trend){0};
}

double *gp_remove_trend(const gp_dynamics *model, const gp_task *task, const size_t *step) {
  size_t runs = task->data->count, outputs = task->data->event->outputs;
  double *rest = malloc(runs * (outputs + model->steps) * sizeof *rest);
  if (!rest)
    return NULL;
  double *history = rest + runs * outputs;
  gp_simulate(model, runs, task->x[WORKING_SYSTEM], model->steps, NULL, history);
  for (size_t i = 0; i < runs; i++)
    for (size_t k = 0; k < outputs; k++)
      rest[i * outputs + k] = task->data->value[i * outputs + k] - history[step[k] * runs + i];
  return rest;
}
