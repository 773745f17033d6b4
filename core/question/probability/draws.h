/* Importance sampling of Q itself, with the posterior as a control variate.
 *
 * A point is drawn with density q, where the posterior gives the event the chance c. Then
 * E[c] + (1{Q fails} - c) phi / q is unbiased for P however wrong the posterior is. Its variance is
 * least for q in proportion to phi sqrt(c (1 - c)). */
#ifndef BRINK_QUESTION_DRAWS_H
#define BRINK_QUESTION_DRAWS_H

#include "evaluate/source/rows.h"
#include "posterior/interval.h"
#include "study/study.h"

typedef struct brink_draws {
  brink_rows x, terms; /* each draw's working point, and what the posterior said before its run */
  bool flipped;        /* as in event_posterior */
} brink_draws;

void brink_draws_init(brink_draws *draws, size_t dim);
void brink_draws_clear(brink_draws *draws);

/* Adds `count` draws under the study's present fit; or none, if that has no doubt to sample. */
brink_status brink_draws_add(brink_draws *draws, const brink_study *study, size_t count);

/* Writes the estimate and its 95% interval, from the `used` draws that have been run. */
brink_status brink_draws_estimate(brink_draws *draws, const brink_data *data, size_t *used,
                                  interval *found);

#endif
