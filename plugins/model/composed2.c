/* Q = 1 + tanh(steepness (x2 - 10 x1 (x1^2 - 1/4))). */
#include "model/common/lanes.h"

typedef struct settings {
  double steepness;
} settings;

static const brink_option options[] = {
    {"steepness", BRINK_REAL, offsetof(settings, steepness), "10", "(0, inf)", NULL,
     "The factor inside tanh: 10 in the paper, 1 in its authors' code. It changes the gradient "
     "and leaves the set Q >= 1 as it is."},
    {0}};

BRINK_VECTORISED static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  double steepness = ((const settings *)state)->steepness;
  lanes unused[2];
  lanes *slope = gradient ? gradient : unused;
  EACH_LANE(i) {
    double t = x[0][i];
    double inner = steepness * (x[1][i] - 10 * t * (t * t - 0.25));
    value[i] = 1 + tanh(inner);
    /* 1 - tanh^2 would round to 0 on the plateaus. */
    double exponent = -2 * fabs(inner);
    double decay = exp(exponent > -700 ? exponent : -700);
    slope[1][i] = steepness * 4 * decay / ((1 + decay) * (1 + decay));
    slope[0][i] = slope[1][i] * (2.5 - 30 * t * t);
  }
}

LANES_MODEL(solve, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "composed2",
    .summary = "The second composed function of Zhu and Estep: a cubic cliff in two inputs",
    .options = options,
    .state_size = sizeof(settings),
    .methods = &methods,
};
