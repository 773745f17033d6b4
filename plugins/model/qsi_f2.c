/* The mean of two six-hump camel functions, each of a design variable and a random input. */
#include "model/common/qsi_function.h"

static double camel(double x, double s) {
  double square = x * x;
  return square * (4 - 2.1 * square + square * square / 3) + x * s + 4 * s * s * (s * s - 1);
}

static double f2(const double *u) {
  return (camel(u[0], u[2]) + camel(u[1], u[3])) / 2;
}

FUNCTION_MODEL(f2, 4);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "qsi_f2",
    .summary = "The mean of two six-hump camel functions, of (x1, x2, s1, s2)",
    .citation = QSI_CITATION,
    .methods = &methods,
};
