/* A posterior that gives a sure label wherever Q is expected to give no value. */
#ifndef BRINK_QUESTION_INVERSION_IMPUTATION_H
#define BRINK_QUESTION_INVERSION_IMPUTATION_H

#include "study/study.h"

typedef struct brink_imputation {
  brink_part part;
  const brink_study *study;
  const brink_part *classifier;
  bool in_event;
} brink_imputation;

/* Gives the classifier itself, or a part that lives in `imputation` and offers its posterior alone.
 * With `lean` 0 the label is that of on_error = fail or safe, and under skip the classifier's own.
 * The ends of an interval lean one step towards the event (+1) or away from it (-1), on the scale
 * safe, the classifier's, fail. A mean is never imputed, since labels say nothing of it. */
const brink_part *brink_imputed(const brink_study *study, const brink_part *classifier, int lean,
                                brink_imputation *imputation);

/* Whether `lean` makes a difference. */
bool brink_imputation_leans(const brink_study *study);

#endif
