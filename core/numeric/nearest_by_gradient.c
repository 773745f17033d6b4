/* The point of a boundary nearest the origin of standard normal space. */
#include <brink/numeric/rare.h>

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In standard deviations: no coordinate goes past `farthest`, and none strides past `stride`. */
static const double farthest = 12, stride = 3;
enum { MOST_STEPS = 60, HALVINGS = 8 };

/* Sequential quadratic programming on |u|^2 / 2 subject to margin = 0. `inverse` is the BFGS
 * inverse Hessian of the Lagrangian; as the identity it gives Hasofer and Lind's step. */
typedef struct search {
  const brink_host *host;
  const brink_limit_state *limit;
  int dim;
  double *u, *gradient, margin;
  double *inverse, *step, *across, *trial, *change;
  double multiplier;
} search;

static double dot(const search *s, const double *a, const double *b) {
  return cblas_ddot(s->dim, a, 1, b, 1);
}

static void apply_inverse(const search *s, double scale, const double *x, double *y) {
  cblas_dsymv(CblasRowMajor, CblasLower, s->dim, scale, s->inverse, s->dim, x, 1, 0, y, 1);
}

static void forget_curvature(const search *s) {
  for (int i = 0; i < s->dim; i++)
    for (int j = 0; j <= i; j++)
      s->inverse[i * s->dim + j] = i == j;
}

/* Whether u is within `off` of the boundary, and within `aside` of the normal through the origin.
 */
static bool stationary(const search *s, double off, double aside) {
  double slope = cblas_dnrm2(s->dim, s->gradient, 1);
  double along = dot(s, s->u, s->gradient) / slope;
  return fabs(s->margin) <= off * slope && dot(s, s->u, s->u) - along * along <= aside * aside;
}

/* Sets the step, and `across`, the move that raises the margin by 1 at least cost. */
static void plan_step(search *s) {
  double slope = cblas_dnrm2(s->dim, s->gradient, 1);
  apply_inverse(s, 1 / slope, s->gradient, s->across);
  apply_inverse(s, -1, s->u, s->step);
  double reach = dot(s, s->gradient, s->across);
  double shortfall = -s->margin - dot(s, s->gradient, s->step);
  cblas_dscal(s->dim, 1 / reach, s->across, 1);
  cblas_daxpy(s->dim, shortfall, s->across, 1, s->step, 1);
  s->multiplier = shortfall / reach / slope;
}

/* A point too far out, or without a value, has a NaN merit. */
static brink_status merit_of_trial(search *s, double penalty, double *margin, double *merit) {
  *margin = NAN;
  bool near = true;
  for (int k = 0; k < s->dim; k++)
    near &= fabs(s->trial[k]) <= farthest;
  if (near)
    BRINK_TRY(brink_normal_margin(s->host, s->limit, 1, s->trial, margin, NULL));
  *merit = dot(s, s->trial, s->trial) / 2 + penalty * fabs(*margin);
  return BRINK_OK;
}

/* Backtracks on the merit function of Zhang and Der Kiureghian. A full step that the boundary's
 * curvature spoils is first pulled back to the boundary. */
static brink_status search_line(search *s, bool *moved) {
  double penalty =
      2 * fmax(fabs(s->multiplier), sqrt(dot(s, s->u, s->u)) / cblas_dnrm2(s->dim, s->gradient, 1));
  double start = dot(s, s->u, s->u) / 2 + penalty * fabs(s->margin);
  double descent = dot(s, s->u, s->step) - penalty * fabs(s->margin);
  double length = fmin(1, stride / fabs(s->step[cblas_idamax(s->dim, s->step, 1)]));
  *moved = false;
  for (int round = 0; round < HALVINGS && !*moved; round++, length *= 0.4) {
    double margin;
    double merit;
    for (int k = 0; k < s->dim; k++)
      s->trial[k] = s->u[k] + length * s->step[k];
    BRINK_TRY(merit_of_trial(s, penalty, &margin, &merit));
    double wanted = start + 0.05 * length * descent;
    double correction = margin - (1 - length) * s->margin;
    if (merit >= wanted && fabs(correction) * cblas_dnrm2(s->dim, s->across, 1) <
                               0.5 * length * cblas_dnrm2(s->dim, s->step, 1)) {
      cblas_daxpy(s->dim, -correction, s->across, 1, s->trial, 1);
      BRINK_TRY(merit_of_trial(s, penalty, &margin, &merit));
    }
    *moved = merit < wanted;
  }
  return BRINK_OK;
}

/* Moves to the trial point and learns the curvature, damped to stay positive. */
static brink_status advance(search *s) {
  BRINK_TRY(brink_normal_margin(s->host, s->limit, 1, s->trial, &s->margin, s->across));
  for (int k = 0; k < s->dim; k++) {
    s->step[k] = s->trial[k] - s->u[k];
    s->change[k] = s->step[k] - s->multiplier * (s->across[k] - s->gradient[k]);
    s->u[k] = s->trial[k];
    s->gradient[k] = s->across[k];
  }
  double square = dot(s, s->step, s->step);
  double bend = dot(s, s->step, s->change) / square;
  /* Far from the boundary the multiplier, and so the curvature, is mostly wrong. */
  if (!stationary(s, 0.3, INFINITY) || !isfinite(bend)) {
    forget_curvature(s);
    return BRINK_OK;
  }
  cblas_daxpy(s->dim, fmax(0.2 - bend, 0), s->step, 1, s->change, 1);
  double rho = 1 / dot(s, s->step, s->change);
  apply_inverse(s, 1, s->change, s->trial);
  cblas_dsyr2(CblasRowMajor, CblasLower, s->dim, -rho, s->step, 1, s->trial, 1, s->inverse, s->dim);
  cblas_dsyr(CblasRowMajor, CblasLower, s->dim, rho * (1 + rho * dot(s, s->change, s->trial)),
             s->step, 1, s->inverse, s->dim);
  return BRINK_OK;
}

static brink_status descend(search *s, bool *found) {
  forget_curvature(s);
  BRINK_TRY(brink_normal_margin(s->host, s->limit, 1, s->u, &s->margin, s->gradient));
  for (int round = 0; round < MOST_STEPS; round++) {
    if (!isfinite(s->margin) || !isnormal(cblas_dnrm2(s->dim, s->gradient, 1)))
      return BRINK_OK;
    *found = stationary(s, 1e-4, 2e-3);
    if (*found)
      return BRINK_OK;
    bool moved;
    plan_step(s);
    BRINK_TRY(search_line(s, &moved));
    if (!moved)
      break;
    BRINK_TRY(advance(s));
  }
  /* Coarse differences and few printed digits allow no more than this. */
  *found = stationary(s, 3e-3, 0.06);
  return BRINK_OK;
}

brink_status brink_nearest_by_gradient(const brink_host *host, const brink_limit_state *limit,
                                       double *u, double *gradient, bool *found) {
  size_t dim = host->space->dim;
  *found = false;
  if (dim == 0)
    return BRINK_OK;
  double *work = calloc(dim * (dim + 4), sizeof *work);
  if (!work)
    return brink_no_memory(host);
  memset(gradient, 0, dim * sizeof *gradient);
  search s = {.host = host,
              .limit = limit,
              .dim = (int)dim,
              .u = u,
              .gradient = gradient,
              .step = work,
              .across = work + dim,
              .trial = work + 2 * dim,
              .change = work + 3 * dim,
              .inverse = work + 4 * dim};
  brink_status status = descend(&s, found);
  free(work);
  return status;
}
