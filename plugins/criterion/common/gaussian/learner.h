/* What the criteria on a posterior share: the candidates, the audits and the stopping rule. */
#ifndef CRITERION_GAUSSIAN_LEARNER_H
#define CRITERION_GAUSSIAN_LEARNER_H

#include <brink/criterion.h>

#include "criterion/common/gaussian/batch.h"

/* Runs of one kind that have left the estimate near where it was. */
typedef struct streak {
  size_t runs;
  double p;
} streak;

/* The first member of each criterion's state. */
typedef struct learner {
  int64_t candidates, audits;
  streak audited, probed;
  size_t learned;  /* the size of the data when the interval was last too wide */
  size_t plain;    /* runs chosen by the rule since the last check */
  bool probe_next; /* checks along the way take turns */
  size_t last_count;
  uint64_t retries;
} learner;

#define LEARNER_OPTIONS                                                                            \
  {.name = "candidates",                                                                           \
   .type = BRINK_INTEGER,                                                                          \
   .offset = offsetof(learner, candidates),                                                        \
   .initial = "256",                                                                               \
   .range = "[16, 2048]",                                                                          \
   .help = "How many points are compared at each step. They are drawn where the side of the "      \
           "boundary is in doubt, in proportion to their probability."},                           \
  {                                                                                                \
    .name = "audits", .type = BRINK_INTEGER, .offset = offsetof(learner, audits),                  \
    .range = "[0, 10000]",                                                                         \
    .help = "How many runs far from all others must leave the estimate unchanged and its "         \
            "interval within the tolerance (by default 0.1 of the estimate) before the study "     \
            "stops. They find regions of the event that the surrogate does not suspect."           \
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
