/* z1' = x1 - (1 + x2) z1 + z1^2 z2, z2' = x2 z1 - z1^2 z2, z(0) = (x3, 1). Q is the average of
 * z1 + z2 over the times 0 to 5. Below, (u, v) = (z1, z2), and du and dv are their derivatives in
 * each input. */
#include "model/common/lanes.h"

enum { BACKWARD_EULER, RK4 };
enum { EULER_STATES = 100, RK4_STEPS = 250, NEWTON_LIMIT = 50 };
static const double end_time = 5;
static const double slice_x3 = 1.65;

typedef struct settings {
  int scheme;
  bool slice;
} settings;

static const brink_option options[] = {
    {"scheme", BRINK_CHOICE, offsetof(settings, scheme), "backward_euler", "backward_euler|rk4",
     NULL,
     "backward_euler takes 99 steps of 0.05 and gives the paper's figures. rk4 takes 250 steps "
     "and is accurate."},
    {"slice", BRINK_FLAG, offsetof(settings, slice), "false", NULL, NULL,
     "Takes two inputs, and holds the third at 1.65."},
    {0}};

typedef struct flow {
  lanes u, v, du[3], dv[3];
} flow;

/* The sum of the two implicit equations gives v = s - (1 + h) u, which leaves a cubic in u. */
BRINK_VECTORISED static void euler_step(lanes *x, flow *z, int directions) {
  const double h = end_time / EULER_STATES;
  lanes s, source, slope, moving;
  EACH_LANE(i) {
    source[i] = z->u[i] + h * x[0][i];
    s[i] = source[i] + z->v[i];
    moving[i] = 1;
  }
  double left = LANES;
  for (int round = 0; left > 0 && round < NEWTON_LIMIT; round++) {
    left = 0;
#pragma omp simd reduction(+ : left)
    for (int i = 0; i < LANES; i++) {
      double u = z->u[i];
      double linear = 1 + h * (1 + x[1][i]);
      double step = (linear * u - h * u * u * (s[i] - (1 + h) * u) - source[i]) /
                    (linear - h * u * (2 * s[i] - 3 * (1 + h) * u));
      z->u[i] = u - moving[i] * step;
      moving[i] = fabs(step) < 1e-8 ? 0 : moving[i];
      left += moving[i];
    }
  }
  EACH_LANE(i) {
    double u = moving[i] > 0 ? NAN : z->u[i];
    z->u[i] = u;
    z->v[i] = s[i] - (1 + h) * u;
    slope[i] = 1 + h * (1 + x[1][i]) - h * u * (2 * s[i] - 3 * (1 + h) * u);
  }
  for (int k = 0; k < directions; k++) {
    double in_x1 = k == 0 ? h : 0;
    double in_x2 = k == 1 ? h : 0;
    EACH_LANE(i) {
      double u = z->u[i];
      double dsource = z->du[k][i] + in_x1;
      double ds = dsource + z->dv[k][i];
      z->du[k][i] = (h * u * u * ds + dsource - in_x2 * u) / slope[i];
      z->dv[k][i] = ds - (1 + h) * z->du[k][i];
    }
  }
}

BRINK_VECTORISED static void rates(lanes *x, const flow *z, int directions, flow *rate) {
  EACH_LANE(i) {
    double reaction = z->u[i] * (z->u[i] * z->v[i] - x[1][i]);
    rate->u[i] = x[0][i] - z->u[i] + reaction;
    rate->v[i] = -reaction;
  }
  for (int k = 0; k < directions; k++) {
    double in_x1 = k == 0;
    double in_x2 = k == 1;
    EACH_LANE(i) {
      double u = z->u[i];
      double reaction = (2 * u * z->v[i] - x[1][i]) * z->du[k][i] + u * (u * z->dv[k][i] - in_x2);
      rate->du[k][i] = in_x1 - z->du[k][i] + reaction;
      rate->dv[k][i] = -reaction;
    }
  }
}

/* to = from + factor * by */
BRINK_VECTORISED static void advance(const flow *from, double factor, const flow *by,
                                     int directions, flow *to) {
  EACH_LANE(i) {
    to->u[i] = from->u[i] + factor * by->u[i];
    to->v[i] = from->v[i] + factor * by->v[i];
  }
  for (int k = 0; k < directions; k++)
    EACH_LANE(i) {
      to->du[k][i] = from->du[k][i] + factor * by->du[k][i];
      to->dv[k][i] = from->dv[k][i] + factor * by->dv[k][i];
    }
}

static void average_by_euler(lanes *x, flow *z, int directions, flow *mean) {
  for (int n = 0; n < EULER_STATES; n++) {
    if (n > 0)
      euler_step(x, z, directions);
    advance(mean, 1.0 / EULER_STATES, z, directions, mean);
  }
}

static void average_by_rk4(lanes *x, flow *z, int directions, flow *mean) {
  static const double weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  static const double reach[] = {0.5, 0.5, 1, 0};
  const double h = end_time / RK4_STEPS;
  flow rate;
  for (int n = 0; n < RK4_STEPS; n++) {
    flow start = *z;
    flow stage = *z;
    for (int j = 0; j < 4; j++) {
      advance(mean, weight[j] / RK4_STEPS, &stage, directions, mean);
      rates(x, &stage, directions, &rate);
      advance(z, h * weight[j], &rate, directions, z);
      advance(&start, h * reach[j], &rate, directions, &stage);
    }
  }
}

static int arity(const settings *chosen) {
  return chosen->slice ? 2 : 3;
}

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  const settings *chosen = state;
  int directions = gradient ? arity(chosen) : 0;
  flow z = {0};
  flow mean = {0};
  for (int i = 0; i < LANES; i++) {
    z.u[i] = chosen->slice ? slice_x3 : x[2][i];
    z.v[i] = z.du[2][i] = 1;
  }
  (chosen->scheme == RK4 ? average_by_rk4 : average_by_euler)(x, &z, directions, &mean);
  for (int i = 0; i < LANES; i++) {
    value[i] = mean.u[i] + mean.v[i];
    for (int k = 0; k < directions; k++)
      gradient[k][i] = mean.du[k][i] + mean.dv[k][i];
  }
}

LANES_MODEL(solve, arity(self->state));

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,     .kind = "model",
    .name = "brusselator", .summary = "The time-averaged concentration of the Brusselator reaction",
    .options = options,    .state_size = sizeof(settings),
    .methods = &methods,
};
