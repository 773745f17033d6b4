/* A study's verdict against its target, plan.alpha. */
#ifndef BRINK_QUESTION_DECISION_H
#define BRINK_QUESTION_DECISION_H

#include "study/study.h"

/* Whether the runs rule out the failure modes that could carry `p` across the target. */
brink_status brink_modes_ruled_out(const brink_study *study, double p, bool *ruled_out);

/* The verdict that this interval gives before the study's checks have passed. */
brink_status brink_unchecked_verdict(const brink_study *study, interval found, verdict *side);

/* Sets the verdict of a study that has its estimate. It has converged only if it is decided. */
brink_status brink_decide(brink_study *study);

#endif
