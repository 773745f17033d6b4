#include "classifier/gp/pieces/trimming.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sf_gamma.h>
#include <lapacke.h>

/* With more inputs a plane fits any runs, until there are twice as many of those. */
enum { FEW_INPUTS = 30 };
/* Most of the runs may be of other pieces. */
static const double LEAST_KEPT = 0.25;
/* Dropped runs lie together, so naming them costs this share of naming a random set. */
static const double NAMING_SHARE = 0.5;

typedef struct trimming {
  gp_smoother *smoother;
  size_t count;
  double *whole, *inverse; /* count x count: the kernel's inverse, of all runs and of those kept */
  double *weight, *column;
  bool *out;
} trimming;

/* Inverts the kernel among the runs that are kept, and gives half its log determinant. */
static double invert(const trimming *t, double *inverse) {
  size_t n = t->count;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      inverse[i * n + j] = t->out[i] || t->out[j] ? i == j : t->smoother->kernel[i * n + j];
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, inverse, n) != 0)
    return INFINITY;
  double half = 0;
  for (size_t i = 0; i < n; i++)
    half += log(inverse[i * n + i]);
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, inverse, n);
  for (size_t i = 0; i < n; i++)
    inverse[i * n + i] *= !t->out[i];
  return half;
}

/* Writes the weights of the kept runs, and gives their misfit. */
static double solve(const trimming *t) {
  size_t n = t->count;
  for (size_t i = 0; i < n; i++)
    t->column[i] = t->out[i] ? 0 : t->smoother->z[i];
  cblas_dsymv(CblasRowMajor, CblasLower, n, 1, t->inverse, n, t->column, 1, 0, t->weight, 1);
  return cblas_ddot(n, t->column, 1, t->weight, 1);
}

/* Branches of a minimum lie below the others, so `side` may ask for errors of one sign. */
static size_t worst_run(const trimming *t, int side) {
  size_t worst = t->count;
  double most = -INFINITY;
  for (size_t i = 0; i < t->count; i++) {
    double precision = t->inverse[i * t->count + i];
    double error = (side ? side * t->weight[i] : fabs(t->weight[i])) / sqrt(precision);
    if (!t->out[i] && precision > 0 && error > most) {
      most = error;
      worst = i;
    }
  }
  return worst;
}

static void drop(trimming *t, size_t run) {
  size_t n = t->count;
  for (size_t i = 0; i < n; i++)
    t->column[i] = i < run ? t->inverse[run * n + i] : t->inverse[i * n + run];
  cblas_dsyr(CblasRowMajor, CblasLower, n, -1 / t->column[run], t->column, 1, t->inverse, n);
  t->out[run] = true;
}

static void follow_path(trimming *t, double half_determinant, int side) {
  gp_smoother *s = t->smoother;
  size_t n = t->count, fewest = (size_t)fmax(GP_FEWEST_RUNS, LEAST_KEPT * (double)n);
  memcpy(t->inverse, t->whole, n * n * sizeof *t->inverse);
  memset(t->out, 0, n * sizeof *t->out);
  double others = 0, exact = solve(t), misfit = exact;
  for (size_t i = 0; i < n; i++)
    others -= s->log_slope[i];
  for (size_t kept = n; isfinite(half_determinant); kept--) {
    double cost = gp_smoother_cost(kept, misfit, half_determinant) + others +
                  NAMING_SHARE * gsl_sf_lnchoose(n, kept);
    if (kept == n)
      s->whole_cost = fmin(s->whole_cost, cost);
    if (kept < n && cost < s->parted_cost) {
      s->parted_cost = cost;
      memcpy(s->apart, t->out, n * sizeof *t->out);
    }
    size_t run = worst_run(t, side);
    if (kept <= fewest || run == n)
      return;
    double precision = t->inverse[run * n + run];
    others +=
        gp_stray_cost(t->weight[run] / precision, gp_smoother_variance(kept, misfit) / precision);
    half_determinant += log(precision) / 2;
    drop(t, run);
    misfit = solve(t);
    if (misfit < 1e-4 * exact) { /* the updates have lost as many digits */
      half_determinant = invert(t, t->inverse);
      exact = misfit = solve(t);
    }
  }
}

static double invert_whole(const trimming *t) {
  memset(t->out, 0, t->count * sizeof *t->out);
  return invert(t, t->whole);
}

static void try_plain_kernel(trimming *t, const gp_process *process) {
  double half_determinant = invert_whole(t);
  for (int warped = 0; warped <= (process->warp.kind >= GP_LOG); warped++) {
    gp_smoother_values(t->smoother, warped ? &process->warp : NULL);
    for (int side = -1; side <= 1; side++)
      follow_path(t, half_determinant, side);
  }
}

bool gp_trim(gp_smoother *s, const gp_process *process, const coordinate_systems *coordinates) {
  size_t n = s->piece->count, dim = process->factor.dim;
  trimming t = {s,
                n,
                s->scratch,
                s->scratch + n * n,
                s->scratch + 2 * n * n,
                s->scratch + 2 * n * n + n,
                malloc(n * sizeof(bool))};
  if (!t.out)
    return false;
  for (int system = 0; system <= coordinates->differ; system++)
    for (size_t kind = 0; kind < GP_PLAIN_KERNELS && (dim <= FEW_INPUTS || n > 2 * dim); kind++) {
      gp_smoother_plain_kernel(s, kind, dim, s->piece->system[system]);
      try_plain_kernel(&t, process);
    }
  if (process->factor.active <= FEW_INPUTS) {
    gp_smoother_values(s, &process->warp);
    gp_smoother_own_kernel(s, process, process->factor.active);
    double half_determinant = invert_whole(&t);
    follow_path(&t, half_determinant, -1);
    follow_path(&t, half_determinant, 1);
  }
  free(t.out);
  return true;
}
