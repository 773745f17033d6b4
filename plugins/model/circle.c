/* A paraboloid about (5, 5) that changes sign on a circle. */
#include "model/common/lanes.h"

enum { PRINTED, CODE };

typedef struct settings {
  int variant;
} settings;

static const brink_option options[] = {
    {"variant", BRINK_CHOICE, offsetof(settings, variant), "printed", "printed|code", NULL,
     "With r the distance from (5, 5): printed is 9 - r^2, and the authors' code r^2 - 6."},
    {0}};

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  bool printed = ((const settings *)state)->variant == PRINTED;
  double sign = printed ? -1 : 1;
  for (int i = 0; i < LANES; i++) {
    value[i] = printed ? 9 : -6;
    for (int k = 0; k < 2; k++) {
      double offset = x[k][i] - 5;
      value[i] += sign * offset * offset;
      if (gradient)
        gradient[k][i] = 2 * sign * offset;
    }
  }
}

LANES_MODEL(solve, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "model",
    .name = "circle",    .summary = "A circle about (5, 5)",
    .options = options,  .state_size = sizeof(settings),
    .methods = &methods,
};
