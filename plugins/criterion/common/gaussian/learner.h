/* What the criteria on a posterior share: the candidates, the audits and the stopping rule. */
#ifndef CRITERION_GAUSSIAN_LEARNER_H
#define CRITERION_GAUSSIAN_LEARNER_H

#include <brink/criterion.h>

#include "criterion/common/gaussian/batch.h"
#include "criterion/common/gaussian/schedule.h"

/* The first member of each criterion's state. */
typedef struct learner {
  int64_t candidates;
  schedule schedule;
  size_t last_count; /* of the data at the last step */
  uint64_t retries;  /* steps since it last grew */
} learner;

#define LEARNER_OPTIONS                                                                            \
  {"candidates",                                                                                   \
   BRINK_INTEGER,                                                                                  \
   offsetof(learner, candidates),                                                                  \
   "256",                                                                                          \
   "[16, 2048]",                                                                                   \
   NULL,                                                                                           \
   "How many points are compared at each step. They are drawn where the side of the boundary is "  \
   "in doubt, in proportion to their probability."},                                               \
  {                                                                                                \
    "audits", BRINK_REAL, offsetof(learner, schedule.audits), NULL, "[0, 10000]", NULL,            \
        "How many runs far from all others must leave the estimate unchanged before the study "    \
        "stops, once the interval is within the tolerance (by default 0.1 of the estimate). They " \
        "find regions that the surrogate does not suspect. Unset, it is 7 to 24, by the number "   \
        "of inputs and of runs. With 0 the criterion alone chooses every run, and the interval "   \
        "alone stops the study."                                                                   \
  }

/* A criterion's `choose`. The rule's functions get the part's state as their options. */
brink_status learner_choose(brink_part *self, const rule *r, const brink_step *step, double *x,
                            brink_advice *advice);

/* The members of brink_entry that all these criteria have alike. */
#define LEARNER_PLUGIN                                                                             \
  BRINK_PLUGIN_HEAD, .kind = "criterion", .needs = BRINK_POSTERIOR, .options = options,            \
                     .methods = &(const brink_criterion) {                                         \
    sizeof(brink_criterion), choose                                                                \
  }

#endif
