/* The first-order reliability method: the union of the half-spaces at the design points. */
#include <stdlib.h>

#include "estimator/common/approximation.h"

typedef struct form {
  int64_t starts;
} form;

static const brink_option options[] = {BRINK_STARTS_OPTION(form), {0}};

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const form *state = self->state;
  brink_design_points found;
  brink_status status =
      brink_find_design_points(self->host, limit, (size_t)state->starts, 0, &found);
  if (status == BRINK_OK) {
    double beyond[BRINK_MOST_STARTS];
    brink_plane_probabilities(&found, beyond);
    brink_approximate(self->host, &found, beyond, "FORM", "plane", estimate);
  }
  free(found.memory);
  return status;
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "form",
    .summary = "The first-order reliability method: a plane at each design point",
    .citation = "Hasofer and Lind, \"Exact and invariant second-moment code format\"",
    .options = options,
    .state_size = sizeof(form),
    .methods = &methods};
