/* The point most likely to be misclassified: the least U = |margin| / sd. */
#include <math.h>

#include "criterion/common/gaussian/learner.h"

static double merit(const void *options, double margin, double sd) {
  (void)options;
  return -fabs(margin) / sd;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return learner_choose(self, &(rule){.merit = merit}, step, x, advice);
}

static const brink_option options[] = {LEARNER_OPTIONS, {0}};

const brink_plugin brink_entry = {
    LEARNER_PLUGIN,
    .name = "u",
    .summary = "Runs Q where the posterior is most likely to have the wrong side",
    .citation = "Echard, Gayton and Lemaire, \"AK-MCS: an active learning reliability method "
                "combining Kriging and Monte Carlo simulation\"",
    .state_size = sizeof(learner),
};
