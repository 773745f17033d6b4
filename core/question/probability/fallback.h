/* Where no surrogate is going to reach the tolerance, the remaining runs are random draws, which
 * give an interval that rests on no model. The surrogate goes on learning from them, and the
 * criterion takes over again if it comes to fit. */
#ifndef BRINK_QUESTION_FALLBACK_H
#define BRINK_QUESTION_FALLBACK_H

#include "analysis/verify.h"
#include "question/probability/draws.h"

typedef struct brink_fallback {
  brink_guide guide;
  brink_study *study;
  brink_draws draws;
  size_t given;        /* the draws that have been handed out */
  bool sampling;       /* the last runs were draws */
  bool converged;      /* by the criterion, or while sampling by the draws */
  brink_sampled found; /* once the sampling is concluded */
} brink_fallback;

/* As brink_study_design. Clear `fallback->draws` afterwards, even if this fails. */
brink_status brink_design_or_sample(brink_study *study, brink_fallback *fallback);

/* If the design ended in draws, finishes them, and puts their interval in the place of the
 * surrogate's. The last of them may not be in the fit. */
brink_status brink_conclude_sampling(brink_fallback *fallback);

#endif
