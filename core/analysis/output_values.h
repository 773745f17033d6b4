/* What the posterior says of one output, at working points. The classifier must have latents. */
#ifndef BRINK_ANALYSIS_OUTPUT_VALUES_H
#define BRINK_ANALYSIS_OUTPUT_VALUES_H

#include "posterior/values.h"
#include "study/study.h"

/* The median and the 95% band in Q's units, with the sds that the interval of P uses. All three are
 * NaN where Q is expected to give no value. */
brink_status brink_output_values(brink_study *study, size_t output, size_t count, const double *x,
                                 value_band *value);

/* A mean and an sd on the scale of brink.posterior/1, or without that extension in Q's units. The
 * mean lies on the same side of the output's bounds as the score. */
brink_status brink_output_moments(brink_study *study, size_t output, size_t count, const double *x,
                                  double *mean, double *sd);

#endif
