/* sign k z'' + (x2 - k') z' = f on [0, 1] with z(0) = z(1) = 0, and Q the integral of z, where
 *   k(s) = s^2 exp(-x1 s) + 0.05 and f(s) = (1 - s) tanh(4 (s - x3)) + sin(5 pi x4 s).
 * z'' takes three points and z' a backward difference.
 *
 * Elimination gives z_i = d_i - c_i z_(i+1), so the sum of z is that of w_i d_i with w_1 = 1 and
 * w_(i+1) = 1 - c_i w_i. One sweep therefore gives Q, and carries its derivatives along. */
#include "model/common/lanes.h"

enum { CODE, PRINTED };
enum { INTERVALS = 100 };

typedef struct settings {
  int variant;
} settings;

static const brink_option options[] = {
    {"variant", BRINK_CHOICE, offsetof(settings, variant), "code", "code|printed", NULL,
     "The sign of the term k z'': + in the authors' code, which gives the paper's figures, and - "
     "as the paper prints it."},
    {0}};

/* The row (diffusion - drift) z_(i-1) + (drift - 2 diffusion) z_i + diffusion z_(i+1) = load. */
typedef struct row {
  lanes diffusion, drift, load;
} row;

typedef struct sweep {
  lanes c, d, w, sum;
} sweep;

/* `change`, unless NULL, receives the row's derivative in each input. */
BRINK_VECTORISED static void assemble(lanes *x, double sign, double s, row *out, row *change) {
  const double n = INTERVALS;
  lanes decay, front;
  EACH_LANE(i) {
    decay[i] = exp(-x[0][i] * s);
    front[i] = tanh(4 * (s - x[2][i]));
    out->diffusion[i] = sign * (s * s * decay[i] + 0.05) * n * n;
    out->drift[i] = (x[1][i] - s * (2 - x[0][i] * s) * decay[i]) * n;
    out->load[i] = (1 - s) * front[i] + sin(5 * M_PI * x[3][i] * s);
  }
  if (!change)
    return;
  EACH_LANE(i) {
    change[0].diffusion[i] = -sign * s * s * s * decay[i] * n * n;
    change[0].drift[i] = s * s * (3 - x[0][i] * s) * decay[i] * n;
    change[1].drift[i] = n;
    change[2].load[i] = -4 * (1 - s) * (1 - front[i] * front[i]);
    change[3].load[i] = 5 * M_PI * s * cos(5 * M_PI * x[3][i] * s);
  }
}

BRINK_VECTORISED static void eliminate(const row *r, const sweep *before, sweep *after,
                                       double *inverse) {
  EACH_LANE(i) {
    double lower = r->diffusion[i] - r->drift[i];
    inverse[i] = 1 / (r->drift[i] - 2 * r->diffusion[i] - lower * before->c[i]);
    after->c[i] = r->diffusion[i] * inverse[i];
    after->d[i] = (r->load[i] - lower * before->d[i]) * inverse[i];
    after->w[i] = 1 - before->c[i] * before->w[i];
    after->sum[i] = before->sum[i] + after->w[i] * after->d[i];
  }
}

/* The derivative of `eliminate`: takes `t` from that of `before` to that of `after`. */
BRINK_VECTORISED static void differentiate(const row *r, const row *dr, const sweep *before,
                                           const sweep *after, const double *inverse, sweep *t) {
  EACH_LANE(i) {
    double lower = r->diffusion[i] - r->drift[i];
    double dlower = dr->diffusion[i] - dr->drift[i];
    double dpivot = dr->drift[i] - 2 * dr->diffusion[i] - dlower * before->c[i] - lower * t->c[i];
    t->w[i] = -t->c[i] * before->w[i] - before->c[i] * t->w[i];
    t->c[i] = (dr->diffusion[i] - after->c[i] * dpivot) * inverse[i];
    t->d[i] =
        (dr->load[i] - dlower * before->d[i] - lower * t->d[i] - after->d[i] * dpivot) * inverse[i];
    t->sum[i] += t->w[i] * after->d[i] + after->w[i] * t->d[i];
  }
}

static void solve(const void *state, lanes *x, double *value, lanes *gradient) {
  double sign = ((const settings *)state)->variant == CODE ? 1 : -1;
  int directions = gradient ? 4 : 0;
  row current;
  row change[4] = {0};
  sweep turn[2] = {0};
  sweep tangent[4] = {0};
  lanes inverse;
  for (int node = 1; node < INTERVALS; node++) {
    const sweep *before = &turn[(node - 1) % 2];
    sweep *after = &turn[node % 2];
    assemble(x, sign, (double)node / INTERVALS, &current, gradient ? change : NULL);
    eliminate(&current, before, after, inverse);
    for (int k = 0; k < directions; k++)
      differentiate(&current, &change[k], before, after, inverse, &tangent[k]);
  }
  for (int i = 0; i < LANES; i++) {
    value[i] = turn[(INTERVALS - 1) % 2].sum[i] / INTERVALS;
    for (int k = 0; k < directions; k++)
      gradient[k][i] = tangent[k].sum[i] / INTERVALS;
  }
}

LANES_MODEL(solve, 4);

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "elliptic",
    .summary = "The integral of the solution of a convection-diffusion problem in four inputs",
    .options = options,
    .state_size = sizeof(settings),
    .methods = &methods,
};
