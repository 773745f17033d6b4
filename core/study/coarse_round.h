/* How much of the doubt about an event each coarse model's surrogate is to blame for, and where
 * runs of that model would remove the most. */
#ifndef BRINK_STUDY_COARSE_ROUND_H
#define BRINK_STUDY_COARSE_ROUND_H

#include "study/coarse.h"

typedef struct brink_coarse_round {
  const brink_coarse *coarse;
  event_posterior posterior;
  masses mass;
  particles few; /* the points in doubt */
  double *doubt; /* features x few.count: the misclassified probability that each accounts for */
  /* Of all the doubt. The coarse shares are 0 where the tolerance could not tell them from it. */
  double fine_share, share[BRINK_MOST_COARSE];
  double *x; /* the chosen points */
} brink_coarse_round;

/* It starts zeroed. Clear it even if this fails. */
brink_status brink_coarse_round_init(brink_coarse_round *round, const brink_study *study,
                                     const brink_aim *aim);
brink_status brink_coarse_round_choose(brink_coarse_round *round, size_t model, size_t wanted,
                                       size_t *count);
void brink_coarse_round_clear(brink_coarse_round *round);

/* As brink_coarse_round.mass, for another classifier. */
brink_status brink_coarse_masses(const brink_part *classifier, const brink_aim *aim, masses *mass);

#endif
