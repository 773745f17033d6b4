/* An output such as max(0, g) hides how deep in the event its runs lie. */
#ifndef PLUGINS_CLASSIFIER_GP_CENSORED_H
#define PLUGINS_CLASSIFIER_GP_CENSORED_H

#include "classifier/gp/process/process.h"

/* If all the runs in the event lie exactly on a bound, replaces their `values` by those that the
 * other runs lead one to expect, given that they are in the event. If several lie on it and others
 * deeper, as those of a count do, moves all values so that the bound falls between two levels. */
brink_status gp_impute_censored(const gp_task *task, size_t output, double *values);

#endif
