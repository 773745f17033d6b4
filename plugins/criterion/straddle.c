/* The point whose interval reaches farthest across the boundary. */
#include <math.h>

#include "criterion/common/gaussian/learner.h"

typedef struct state {
  learner learner;
  double kappa;
} state;

static double merit(const void *options, double margin, double sd) {
  return ((const state *)options)->kappa * sd - fabs(margin);
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return learner_choose(self, &(rule){.merit = merit}, step, x, advice);
}

static const brink_option options[] = {{"kappa", BRINK_REAL, offsetof(state, kappa), "1.96",
                                        "(0, 10]", NULL,
                                        "The half-width of the band around the boundary, in "
                                        "standard deviations. A wider band explores more."},
                                       LEARNER_OPTIONS,
                                       {0}};

const brink_plugin brink_entry = {
    LEARNER_PLUGIN,
    .name = "straddle",
    .summary = "Runs Q where its interval reaches farthest across the boundary",
    .citation = "Bryan, Schneider, Nichol, Miller, Genovese and Wasserman, \"Active learning for "
                "identifying function threshold boundaries\"",
    .state_size = sizeof(state),
};
