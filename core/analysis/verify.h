/* Importance sampling of Q around a surrogate, so that the estimate no longer rests on it. */
#ifndef BRINK_ANALYSIS_VERIFY_H
#define BRINK_ANALYSIS_VERIFY_H

#include "study/study.h"

/* What earlier random runs of Q have shown of the event's probability; `runs` may be 0. */
typedef struct brink_sampled {
  size_t runs;
  interval found;
} brink_sampled;

/* Spends up to plan.verify runs, and gives study->estimate the interval of those and the earlier
 * ones together. */
brink_status brink_verify(brink_study *study, brink_sampled earlier);

#endif
