/* What the criteria on a posterior share: the candidates, the audits and the stopping rule. */
#ifndef BRINK_POSTERIOR_LEARNER_H
#define BRINK_POSTERIOR_LEARNER_H

#include <brink/merit.h>

#include "posterior/batch.h"

/* A criterion's `choose` and `destroy`. Its state starts with a brink_learning. */
brink_status learner_choose(brink_part *self, const rule *r, const brink_step *step, double *x,
                            brink_advice *advice);
void learner_destroy(brink_part *self);

/* The members of brink_entry that the criteria with a gain have alike. */
#define LEARNER_PLUGIN                                                                             \
  BRINK_PLUGIN_HEAD, .kind = "criterion", .needs = BRINK_POSTERIOR,                                \
                     .flags = BRINK_ASYNCHRONOUS | BRINK_READS_GROUPS, .options = options,         \
                     .destroy = learner_destroy, .methods = &(const brink_criterion) {             \
    sizeof(brink_criterion), choose                                                                \
  }

#endif
