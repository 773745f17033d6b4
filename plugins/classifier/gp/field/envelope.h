/* The worst value of a field, as one output with a process of its own.
 *
 * The field's shared kernel has no warp, plateau or growing noise, so on rough output it may place
 * the boundary worse than this does. Whichever predicts the runs better stands for the event. */
#ifndef PLUGINS_GP_ENVELOPE_H
#define PLUGINS_GP_ENVELOPE_H

#include "classifier/gp/field/field.h"

typedef struct gp_envelope {
  gp_process process; /* zeroed unless all the outputs have the same bounds */
  bool chosen;
} gp_envelope;

/* The worst of a run's values, which rises towards the event. Under one bound it is the extreme
 * value or its negative, whatever that bound is. Otherwise it is the margin. */
double gp_envelope_value(const brink_event *event, const double *values);

/* The field must be fitted. With `restore` a chosen envelope has its form and theta. */
brink_status gp_envelope_fit(gp_envelope *envelope, const gp_field *field, const gp_task *task,
                             bool restore);

#endif
