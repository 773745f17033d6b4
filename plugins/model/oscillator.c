/* An undamped oscillator under a rectangular pulse: three yield displacements less its peak. */
#include "model/common/lanes.h"

enum { MASS, SPRING1, SPRING2, YIELD, FORCE, DURATION, INPUTS };

BRINK_VECTORISED static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)state;
  lanes phase;
  lanes sine;
  EACH_LANE(i) {
    double stiffness = x[SPRING1][i] + x[SPRING2][i];
    phase[i] = sqrt(stiffness / x[MASS][i]) * x[DURATION][i] / 2;
    sine[i] = sin(phase[i]);
    value[i] = 3 * x[YIELD][i] - fabs(2 * x[FORCE][i] / stiffness * sine[i]);
  }
  for (int i = 0; gradient && i < LANES; i++) {
    double stiffness = x[SPRING1][i] + x[SPRING2][i];
    double gain = copysign(2 / stiffness, -x[FORCE][i] * sine[i]);
    double by_phase = gain * x[FORCE][i] * cos(phase[i]);
    gradient[MASS][i] = -by_phase * phase[i] / (2 * x[MASS][i]);
    gradient[SPRING1][i] = (by_phase * phase[i] / 2 - gain * x[FORCE][i] * sine[i]) / stiffness;
    gradient[SPRING2][i] = gradient[SPRING1][i];
    gradient[YIELD][i] = 3;
    gradient[FORCE][i] = gain * sine[i];
    gradient[DURATION][i] = by_phase * sqrt(stiffness / x[MASS][i]) / 2;
  }
}

LANES_MODEL(solve, INPUTS);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD, .kind = "model", .name = "oscillator",
    .summary =
        "3 r less the peak displacement of an oscillator, for the inputs m, c1, c2, r, F1, t1",
    .methods = &methods};
