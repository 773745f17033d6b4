/* The question "how likely is the event?". */
#ifndef BRINK_QUESTION_PROBABILITY_ESTIMATE_H
#define BRINK_QUESTION_PROBABILITY_ESTIMATE_H

#include "study/study.h"

/* The design, the estimator, then verification and importance. Fills study->estimate. */
brink_status brink_estimate_probability(brink_study *study);

#endif
