/* Gaps: the region where Q is expected to give no value, judged from the runs that gave none. These
 * functions are called only if there are such runs. */
#ifndef BRINK_STUDY_GAPS_H
#define BRINK_STUDY_GAPS_H

#include "study/study.h"

/* As brink_step.allowed. */
void brink_gaps_allowed(const brink_study *study, size_t count, const double *x, bool *allowed);

/* Corrects study->estimate, made on a surrogate that knows nothing of the gaps, by the error
 * policy: skip widens the interval, and fail and safe give the region their label. */
brink_status brink_gaps_correct(brink_study *study);

#endif
