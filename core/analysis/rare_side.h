/* The less likely side of a surrogate's boundary, which is where its errors matter. */
#ifndef BRINK_ANALYSIS_RARE_SIDE_H
#define BRINK_ANALYSIS_RARE_SIDE_H

#include "study/study.h"

/* Whether it is the event, by the study's estimate. */
bool brink_rare_side_is_event(const brink_study *study);
/* The surrogate as a limit state whose event is that side. */
brink_limit_state brink_rare_side(brink_study *study);

/* From the probability of one side to that of the other. */
static inline interval brink_complement(interval of) {
  return (interval){1 - of.p, 1 - of.high, 1 - of.low};
}

#endif
