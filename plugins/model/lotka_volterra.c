/* z_a' = r_a z_a (1 - sum_b s_ab z_b) with s_aa = 1/2 and z(0) = (10, 5, 2), by Heun's method.
 * The inputs are r1, r2, r3, s12, s13, s21, s23, s31, s32, and Q = z3(10). */
#include "model/common/lanes.h"

enum { SPECIES = 3, INPUTS = 9, STEPS = 1000 };
static const double h = 10.0 / STEPS;

/* Species a competes with rival[a][0] and rival[a][1], through inputs 3 + 2a and 4 + 2a. */
static const int rival[SPECIES][2] = {{1, 2}, {0, 2}, {0, 1}};

static inline double room(lanes *x, int a, int i, double own, double first, double second) {
  return 1 - 0.5 * own - x[3 + 2 * a][i] * first - x[4 + 2 * a][i] * second;
}

/* Heun's step is the mean of z and two Euler steps from it. `to` = `from` + h z'(`from`). */
static inline __attribute__((always_inline)) void euler(lanes *x, lanes *from, lanes *to) {
  EACH_LANE(i) {
    double z1 = from[0][i], z2 = from[1][i], z3 = from[2][i];
    to[0][i] = z1 + h * x[0][i] * z1 * room(x, 0, i, z1, z2, z3);
    to[1][i] = z2 + h * x[1][i] * z2 * room(x, 1, i, z2, z1, z3);
    to[2][i] = z3 + h * x[2][i] * z3 * room(x, 2, i, z3, z1, z2);
  }
}

/* The derivative of `euler` at z, in input k. */
BRINK_VECTORISED static void euler_tangent(lanes *x, lanes *z, int k, lanes *from, lanes *to) {
  for (int a = 0; a < SPECIES; a++) {
    int b = rival[a][0], c = rival[a][1];
    double in_rate = k == a, in_first = k == 3 + 2 * a, in_second = k == 4 + 2 * a;
    EACH_LANE(i) {
      double spare = room(x, a, i, z[a][i], z[b][i], z[c][i]);
      double dspare = -0.5 * from[a][i] - x[3 + 2 * a][i] * from[b][i] -
                      x[4 + 2 * a][i] * from[c][i] - in_first * z[b][i] - in_second * z[c][i];
      to[a][i] = from[a][i] + h * (spare * (in_rate * z[a][i] + x[a][i] * from[a][i]) +
                                   x[a][i] * z[a][i] * dspare);
    }
  }
}

static inline __attribute__((always_inline)) void average(lanes *z, lanes *ahead) {
  for (int a = 0; a < SPECIES; a++)
    EACH_LANE(i) {
      z[a][i] = 0.5 * (z[a][i] + ahead[a][i]);
    }
}

BRINK_VECTORISED static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)state;
  static const double initial[SPECIES] = {10, 5, 2};
  int directions = gradient ? INPUTS : 0;
  lanes z[SPECIES], once[SPECIES], twice[SPECIES];
  lanes dz[INPUTS][SPECIES] = {0};
  for (int a = 0; a < SPECIES; a++)
    for (int i = 0; i < LANES; i++)
      z[a][i] = initial[a];
  for (int step = 0; step < STEPS; step++) {
    euler(x, z, once);
    euler(x, once, twice);
    for (int k = 0; k < directions; k++) {
      lanes donce[SPECIES], dtwice[SPECIES];
      euler_tangent(x, z, k, dz[k], donce);
      euler_tangent(x, once, k, donce, dtwice);
      average(dz[k], dtwice);
    }
    average(z, twice);
  }
  for (int i = 0; i < LANES; i++) {
    value[i] = z[2][i];
    for (int k = 0; k < directions; k++)
      gradient[k][i] = dz[k][2][i];
  }
}

LANES_MODEL(solve, INPUTS);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "lotka_volterra",
    .summary = "The last of three competing species at time 10, in nine inputs",
    .methods = &methods,
};
