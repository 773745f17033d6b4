/* What an inversion's fitted model says of the designs. Designs are rows of space->design working
 * coordinates. Where Q gives no value, all follow the error policy. */
#ifndef BRINK_QUESTION_INVERSION_INVERSION_H
#define BRINK_QUESTION_INVERSION_INVERSION_H

#include <brink/posterior.h>

#include "study/study.h"

/* Which designs are in the set. Each is judged at the same scenarios, whatever the study's seed. */
typedef struct brink_rule {
  int32_t goal;
  double alpha;
  size_t scenarios; /* a power of two, at least 64 */
  bool plain;       /* they are not scrambled, as in the published scoring */
} brink_rule;

/* Refuses what cannot be inverted, before Q runs, and then runs the design. */
brink_status brink_inversion_run(brink_study *study);

typedef struct brink_volume {
  double volume, low, high, uncertainty;
} brink_volume;

/* Pools the advice of the criterion `judge`, which must take rule->scenarios, over several seeds.
 * The interval covers their spread as well as the model's doubt. */
brink_status brink_inversion_volume(const brink_study *study, const brink_rule *rule,
                                    const char *judge, brink_volume *volume);

/* Writes how far each design is outside the set: in probability, or for the worst case and the mean
 * on the model's scale. A design is in the set just when this is negative. Without `chance`, which
 * receives the event's probabilities, only the sign is sure. */
brink_status brink_designs_assess(const brink_study *study, const brink_rule *rule, size_t count,
                                  const double *designs, double *excess, double *chance);

/* The event's probability at one design, then the ends of its 95% interval. */
brink_status brink_design_probability(const brink_study *study, const brink_rule *rule,
                                      const double *design, double estimate[3]);

/* Scoring. Each writes '1' or '0' for the first `count` of a fixed Sobol sequence of designs. */
brink_status brink_inversion_truth(const brink_registry *registry, const brink_problem *problem,
                                   const brink_rule *rule, size_t count, char *inside);
/* By the model of the first `runs` runs, which is fitted anew unless they are all. */
brink_status brink_inversion_labels(const brink_study *study, const brink_rule *rule, size_t runs,
                                    size_t count, char *inside);

#endif
