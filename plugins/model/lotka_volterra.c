/* z_a' = r_a z_a (1 - sum_b s_ab z_b) with s_aa = 1/2 and z(0) = (10, 5, 2), by Heun's method.
 * The inputs are r1, r2, r3, s12, s13, s21, s23, s31, s32, and Q = z3(10). */
#include <string.h>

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

/* The adjoint of `euler` at z: from the derivatives of Q in its result to those in z. It adds the
 * step's part to the gradient. */
BRINK_VECTORISED static void euler_back(lanes *x, lanes *z, lanes *after, lanes *before,
                                        lanes *gradient) {
  memcpy(before, after, SPECIES * sizeof *before);
  for (int a = 0; a < SPECIES; a++) {
    int b = rival[a][0], c = rival[a][1];
    EACH_LANE(i) {
      double growth = h * after[a][i] * room(x, a, i, z[a][i], z[b][i], z[c][i]);
      double crowding = h * after[a][i] * x[a][i] * z[a][i];
      gradient[a][i] += growth * z[a][i];
      gradient[3 + 2 * a][i] -= crowding * z[b][i];
      gradient[4 + 2 * a][i] -= crowding * z[c][i];
      before[a][i] += growth * x[a][i] - 0.5 * crowding;
      before[b][i] -= crowding * x[3 + 2 * a][i];
      before[c][i] -= crowding * x[4 + 2 * a][i];
    }
  }
}

/* `path`, unless NULL, receives z at the start of each step. */
BRINK_VECTORISED static void run_forward(lanes *x, double *value, lanes (*path)[SPECIES]) {
  static const double initial[SPECIES] = {10, 5, 2};
  lanes z[SPECIES], once[SPECIES], twice[SPECIES];
  for (int a = 0; a < SPECIES; a++)
    for (int i = 0; i < LANES; i++)
      z[a][i] = initial[a];
  for (int step = 0; step < STEPS; step++) {
    if (path)
      memcpy(path[step], z, sizeof z);
    euler(x, z, once);
    euler(x, once, twice);
    for (int a = 0; a < SPECIES; a++)
      EACH_LANE(i) {
        z[a][i] = 0.5 * (z[a][i] + twice[a][i]);
      }
  }
  memcpy(value, z[2], sizeof *z);
}

BRINK_VECTORISED static void run_both_ways(lanes *x, double *value, lanes *gradient) {
  lanes path[STEPS][SPECIES];
  lanes adjoint[SPECIES] = {0};
  lanes once[SPECIES], middle[SPECIES], start[SPECIES];
  run_forward(x, value, path);
  for (int i = 0; i < LANES; i++)
    adjoint[2][i] = 0.5; /* it holds half of Q's derivative in z, for the mean in each step */
  for (int step = STEPS - 1; step >= 0; step--) {
    euler(x, path[step], once);
    euler_back(x, once, adjoint, middle, gradient);
    euler_back(x, path[step], middle, start, gradient);
    for (int a = 0; a < SPECIES; a++)
      EACH_LANE(i) {
        adjoint[a][i] = 0.5 * (adjoint[a][i] + start[a][i]);
      }
  }
}

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  (void)state;
  if (gradient)
    run_both_ways(x, value, gradient);
  else
    run_forward(x, value, NULL);
}

LANES_MODEL(solve, INPUTS);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "lotka_volterra",
    .summary = "The last of three competing species at time 10, in nine inputs",
    .methods = &methods,
};
