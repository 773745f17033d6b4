/* The greatest expected improvement of the contour. */
#include <math.h>

#include <brink/merit.h>

#include "posterior/closed_forms.h"

typedef struct state {
  brink_learning learning;
  double kappa;
} state;

static double merit(const brink_part *self, double mean, double sd) {
  return sd * sd * expected_contour_improvement(mean / sd, ((const state *)self->state)->kappa);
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
    .name = "ranjan",
    .summary = "As bichon with squared distances, which favours uncertain points more",
    .citation = "Ranjan, Bingham and Michailidis, \"Sequential experiment design for contour "
                "estimation from complex computer codes\"",
    .options = options,
    .state_size = sizeof(state),
};
