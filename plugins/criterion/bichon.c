/* The greatest expected feasibility. */
#include <math.h>

#include <brink/merit.h>

#include "posterior/closed_forms.h"

typedef struct state {
  brink_learning learning;
  double kappa;
} state;

static double merit(const brink_part *self, double mean, double sd) {
  return sd * expected_feasibility(mean / sd, ((const state *)self->state)->kappa);
}

BRINK_MERIT_METHODS(merit)

static const brink_option options[] = {{"kappa", BRINK_REAL, offsetof(state, kappa), "2", "(0, 10]",
                                        NULL,
                                        "The half-width of the band around the boundary, in "
                                        "standard deviations. A wider band explores more."},
                                       BRINK_LEARNING_OPTIONS,
                                       {0}};

const brink_plugin brink_entry = {
    BRINK_MERIT_PLUGIN,
    .name = "bichon",
    .summary = "Runs Q where it is expected to fall deepest in a band around the boundary",
    .citation = "Bichon, Eldred, Swiler, Mahadevan and McFarland, \"Efficient global reliability "
                "analysis for nonlinear implicit performance functions\"",
    .options = options,
    .state_size = sizeof(state),
};
