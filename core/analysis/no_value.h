/* The no-value region: where Q is expected to give no value, judged from the runs that gave none.
 * These functions are called only if there are such runs. */
#ifndef BRINK_ANALYSIS_NO_VALUE_H
#define BRINK_ANALYSIS_NO_VALUE_H

#include "study/study.h"

/* Corrects study->estimate, made on a surrogate that knows nothing of the failures, by the error
 * policy: skip widens the interval, and fail and safe give the region their label. */
brink_status brink_no_value_correct(brink_study *study);

#endif
