/* A posterior as an inversion reads it: with a sure label wherever Q is expected to give no value,
 * and for the ends of an interval with a wider spread. */
#ifndef BRINK_QUESTION_INVERSION_ADJUSTED_H
#define BRINK_QUESTION_INVERSION_ADJUSTED_H

#include "study/study.h"

typedef struct brink_adjusted {
  brink_part part;
  const brink_study *study;
  const brink_part *classifier;
  int label; /* of the no-value region; 0 for none */
  double sd_factor;
} brink_adjusted;

/* Gives the classifier itself, or a part that lives in `adjusted` and offers its posterior alone.
 * With `lean` 0 the label is that of on_error = fail or safe, and under skip the classifier's own.
 * The ends of an interval lean one step towards the event (+1) or away from it (-1), on the scale
 * safe, the classifier's, fail. A mean is never imputed, since labels say nothing of it. */
const brink_part *brink_adjust(const brink_study *study, const brink_part *classifier, int lean,
                               double sd_factor, brink_adjusted *adjusted);

/* The factor on the posterior's sd that allows for a form chosen from few runs. */
double brink_form_allowance(const brink_study *study);

/* Whether `lean` makes a difference. */
bool brink_no_value_leans(const brink_study *study);

#endif
