/* Many outputs under one kernel: a field or a history.
 *
 * They share one factorisation, and each has its own variance. The kernel is fitted to a
 * combination of their principal components. For the event they act as one process, whose mean is
 * the margin of the deciding output, in units of that output's standard deviation. Where an
 * equation of motion is their trend, all that is said of the values holds of what it leaves. */
#ifndef PLUGINS_GP_FIELD_H
#define PLUGINS_GP_FIELD_H

#include "classifier/gp/field/components.h"
#include "classifier/gp/field/shared_kernel.h"
#include "classifier/gp/field/trend.h"
#include "classifier/gp/process/predict.h"
#include "classifier/gp/process/sides.h"

typedef struct gp_field {
  gp_variant variant;
  gp_process margin;     /* the event's one process */
  const gp_sides *sides; /* borrowed; the quantities are the trend's steps */
  gp_shared_kernel kernel;
  gp_history_trend trend;
  gp_process shared;   /* through the combination: a shallow copy of the kernel's process */
  double *combination; /* a weight for each output; NULL before the first fit */
  size_t combined;     /* the runs that it was chosen by */
  gp_process *output;  /* for each, a shallow copy of `shared` */
  double *weights;     /* quantities x (runs + terms) */
  /* The outputs that can decide the event, as loadings times components. */
  size_t near, rank;
  double *component;     /* rank x (runs + terms): weights; owns the memory */
  double *loading;       /* near x rank */
  double *lower, *upper; /* near */
  size_t *near_output;   /* near: their numbers */
  bool any;
} gp_field;

/* Whether the task's outputs are better fitted as a field than one by one. Both sides of a quantity
 * count, as each would be a latent that every search has to predict. */
bool gp_is_field(const gp_task *task);

/* With `restore` it has its combination, its trend's model, and in `kernel` what its restore needs.
 * It must not move. */
brink_status gp_field_fit(gp_field *field, const gp_task *task, const gp_sides *sides,
                          bool restore);
void gp_field_clear(gp_field *field);

#endif
