/* Whether an equation of motion is a field's trend, and when it is fitted again. */
#ifndef PLUGINS_GP_TREND_H
#define PLUGINS_GP_TREND_H

#include "classifier/gp/field/regression.h"
#include "classifier/gp/process/process.h"

typedef struct gp_history_trend {
  gp_regression fit;     /* its model has a load only while it is the trend */
  size_t fitted, sought; /* the size of the data at the last fit, and search for the form */
  double rival;          /* the relative error of the field when it last had no such trend */
} gp_history_trend;

static inline const gp_dynamics *gp_trend_model(const gp_history_trend *trend) {
  return trend->fit.model.load ? &trend->fit.model : NULL;
}

/* Whether a field without the trend should now be challenged. */
bool gp_trend_is_due(const gp_history_trend *trend, const gp_task *task);

/* Seeks a trend that clearly beats a field with these leave-one-out errors, outputs x runs. */
brink_status gp_trend_challenge(gp_history_trend *trend, const gp_task *task, const double *error);

/* Brings a trend that is in use up to date, which may end its use. */
brink_status gp_trend_update(gp_history_trend *trend, const gp_task *task);

/* Gives the task's values less the trend, for the caller to free; or NULL without memory. `step`
 * has each output's. */
double *gp_remove_trend(const gp_dynamics *model, const gp_task *task, const size_t *step);

void gp_trend_clear(gp_history_trend *trend);

#endif
