/* The point whose interval reaches farthest across the boundary. */
#include <math.h>

#include <brink/merit.h>

typedef struct state {
  brink_learning learning;
  double kappa;
} state;

static double merit(const brink_part *self, double mean, double sd) {
  return ((const state *)self->state)->kappa * sd - fabs(mean);
}

BRINK_MERIT_METHODS(merit)

static const brink_option options[] = {{"kappa", BRINK_REAL, offsetof(state, kappa), "1.96",
                                        "(0, 10]", NULL,
                                        "The half-width of the band around the boundary, in "
                                        "standard deviations. A wider band explores more."},
                                       BRINK_LEARNING_OPTIONS,
                                       {0}};

const brink_plugin brink_entry = {
    BRINK_MERIT_PLUGIN,
    .name = "straddle",
    .summary = "Runs Q where its interval reaches farthest across the boundary",
    .citation = "Bryan, Schneider, Nichol, Miller, Genovese and Wasserman, \"Active learning for "
                "identifying function threshold boundaries\"",
    .options = options,
    .state_size = sizeof(state),
};
