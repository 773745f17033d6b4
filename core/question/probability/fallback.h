/* When the rest of a large budget does more as a sample of Q than as data for the surrogate. */
#ifndef BRINK_QUESTION_PROBABILITY_FALLBACK_H
#define BRINK_QUESTION_PROBABILITY_FALLBACK_H

#include "study/study.h"

/* As brink_study_design, but it stops once the surrogate's interval would not end narrower than
 * that of sampling, and then sets plan.verify to the runs that are left. */
brink_status brink_design_or_leave(brink_study *study);

#endif
