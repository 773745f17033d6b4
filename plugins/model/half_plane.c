/* A step, so its gradient is 0 wherever it has one. */
#include "model/common/lanes.h"

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)state;
  (void)gradient;
  for (int i = 0; i < LANES; i++)
    value[i] = x[0][i] > 5 ? 1 : -1;
}

LANES_MODEL(solve, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,    .kind = "model",
    .name = "half_plane", .summary = "+1 where the first of two inputs exceeds 5, else -1",
    .methods = &methods,
};
