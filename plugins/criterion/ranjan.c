/* The greatest expected improvement of the contour. */
#include <math.h>

#include "criterion/common/gaussian/formulas.h"
#include "criterion/common/gaussian/learner.h"

typedef struct state {
  learner learner;
  double kappa;
} state;

static double merit(const void *options, double margin, double sd) {
  return sd * sd * expected_contour_improvement(margin / sd, ((const state *)options)->kappa);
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
    .name = "ranjan",
    .summary = "As bichon with squared distances, which favours uncertain points more",
    .citation = "Ranjan, Bingham and Michailidis, \"Sequential experiment design for contour "
                "estimation from complex computer codes\"",
    .state_size = sizeof(state),
};
