/* Hartmann's function of four variables, centred and scaled. */
#include <math.h>

#include "model/common/qsi_function.h"

static const struct {
  double depth, steepness[4], centre[4];
} wells[] = {{1.0, {10, 3, 17, 3.5}, {0.1312, 0.1696, 0.5569, 0.0124}},
             {1.2, {0.05, 10, 17, 0.1}, {0.2329, 0.4135, 0.8307, 0.3736}},
             {3.0, {3, 3.5, 1.7, 10}, {0.2348, 0.1451, 0.3522, 0.2883}},
             {3.2, {17, 8, 0.05, 10}, {0.4047, 0.8828, 0.8732, 0.5743}}};

static double f3(const double *u) {
  double sum = 0;
  for (int i = 0; i < 4; i++) {
    double exponent = 0;
    for (int k = 0; k < 4; k++) {
      double offset = u[k] - wells[i].centre[k];
      exponent += wells[i].steepness[k] * offset * offset;
    }
    sum += wells[i].depth * exp(-exponent);
  }
  return (1.1 - sum) / 0.839;
}

FUNCTION_MODEL(f3, 4);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,        .kind = "model",
    .name = "qsi_f3",         .summary = "Hartmann's function of (x1, x2, s1, s2)",
    .citation = QSI_CITATION, .methods = &methods,
};
