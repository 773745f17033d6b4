/* Importance sampling of Q around a surrogate, so that the estimate no longer rests on it. */
#ifndef BRINK_ANALYSIS_VERIFY_H
#define BRINK_ANALYSIS_VERIFY_H

#include "study/study.h"

/* Spends up to plan.verify runs, and replaces study->estimate, which holds the surrogate's. */
brink_status brink_verify(brink_study *study);

#endif
