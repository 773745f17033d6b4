/* Q = (x2 - m(x1))^2 with m(t) = (1 + tanh(20 t) tanh(20 t - 10)) exp(t^2 / 5) / 2. */
#include "model/common/lanes.h"

BRINK_VECTORISED static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)state;
  lanes unused[2];
  lanes *slope = gradient ? gradient : unused;
  EACH_LANE(i) {
    double t = x[0][i];
    double left = tanh(20 * t);
    double right = tanh(20 * t - 10);
    double growth = 0.5 * exp(0.2 * t * t);
    double m = (1 + left * right) * growth;
    double dm =
        20 * ((1 - left * left) * right + left * (1 - right * right)) * growth + 0.4 * t * m;
    double gap = x[1][i] - m;
    value[i] = gap * gap;
    slope[0][i] = -2 * gap * dm;
    slope[1][i] = 2 * gap;
  }
}

LANES_MODEL(solve, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "composed1",
    .summary = "The first composed function of Zhu and Estep: a curved valley in two inputs",
    .methods = &methods,
};
