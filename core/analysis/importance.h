/* Each input's share in the event, and the event's most likely point, with no run of Q. */
#ifndef BRINK_ANALYSIS_IMPORTANCE_H
#define BRINK_ANALYSIS_IMPORTANCE_H

#include "study/study.h"

/* Fills study->estimate.importance and .design_point from the fitted classifier, where the
 * estimator has left them NaN. They stay NaN if the surrogate has no point in the event. */
brink_status brink_importance(brink_study *study);

#endif
