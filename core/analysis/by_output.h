/* The probabilities of the event's conditions, with no run of Q. */
#ifndef BRINK_ANALYSIS_BY_OUTPUT_H
#define BRINK_ANALYSIS_BY_OUTPUT_H

#include "study/study.h"

/* Condition k is about the event's outputs from end[k - 1] up to end[k]. Writes the probability of
 * each alone, and that of any up to it. The classifier must be fitted and have a posterior. The
 * inputs follow the host's space, under which the whole event has the probability `p`. */
brink_status brink_by_output(brink_study *study, const brink_host *host, double p,
                             size_t conditions, const size_t *end, double *alone,
                             double *cumulative);

#endif
