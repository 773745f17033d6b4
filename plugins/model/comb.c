/* A step, so its gradient is 0 wherever it has one. */
#include "model/common/lanes.h"

enum { CODE, PRINTED };

typedef struct settings {
  int variant;
} settings;

static const brink_option options[] = {
    {"variant", BRINK_CHOICE, offsetof(settings, variant), "code", "code|printed", NULL,
     "The middle tooth: 4 <= x1 <= 6 in the authors' code, and x1 >= 6 as the paper prints it."},
    {0}};

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)gradient;
  bool printed = ((const settings *)state)->variant == PRINTED;
  for (int i = 0; i < LANES; i++) {
    double across = x[0][i];
    double up = x[1][i];
    bool frame = across <= 2 || across >= 8 || up >= 8;
    bool tooth = up >= 2 && (printed ? across >= 6 : across >= 4 && across <= 6);
    value[i] = frame || tooth ? 1 : -1;
  }
}

LANES_MODEL(solve, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "model",
    .name = "comb",      .summary = "+1 on a comb of three teeth in the square [0, 10]^2, else -1",
    .options = options,  .state_size = sizeof(settings),
    .methods = &methods,
};
