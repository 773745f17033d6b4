/* The least integrated variance, weighted by the density of Q at the boundary. */
#include <math.h>

#include "posterior/learner.h"

typedef struct state {
  brink_learning learning;
  double epsilon;
} state;

static double gain(const brink_part *self, const field *f, double *explained) {
  double epsilon = ((const state *)self->state)->epsilon * f->scale, sum = 0;
  for (size_t i = 0; i < f->count; i++) {
    double width = f->variance[i] + epsilon * epsilon;
    double exponent = f->depth[i] * f->depth[i] * f->variance[i] / (2 * width);
    sum += f->weight[i] * explained[i] * f->variance[i] * exp(-exponent) / sqrt(width);
  }
  return sum / f->scale;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return learner_choose(self, &(rule){.gain = gain}, step, x, advice);
}

static const brink_option options[] = {{"epsilon", BRINK_REAL, offsetof(state, epsilon), "0",
                                        "[0, inf)", NULL,
                                        "Widens the target around the boundary, as a fraction of "
                                        "the median margin of the first runs."},
                                       BRINK_LEARNING_OPTIONS,
                                       {0}};

const brink_plugin brink_entry = {
    LEARNER_PLUGIN,
    .name = "timse",
    .summary = "Runs Q where it most reduces the variance near the boundary",
    .citation = "Picheny, Ginsbourger, Roustant, Haftka and Kim, \"Adaptive designs of experiments "
                "for accurate approximation of a target region\"",
    .state_size = sizeof(state),
};
