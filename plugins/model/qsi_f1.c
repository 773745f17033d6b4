/* Branin's function with two ripples, of a design x and a random input s. */
#include <math.h>

#include "model/common/qsi_function.h"

static double f1(const double *u) {
  double x = u[0];
  double s = u[1];
  double valley = s - 5.1 * x * x / (4 * M_PI * M_PI) + 5 * x / M_PI - 6;
  double branin = valley * valley + 10 * (1 - 1 / (8 * M_PI)) * cos(x) + 10;
  return branin / 12 + 3 * sin(pow(x, 1.25)) + sin(pow(s, 1.25));
}

FUNCTION_MODEL(f1, 2);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,        .kind = "model",
    .name = "qsi_f1",         .summary = "A rippled Branin function of (x, s)",
    .citation = QSI_CITATION, .methods = &methods,
};
