#include "classifier/gp/piecewise/trimming.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

#include <brink/numeric/distance.h>

/* Each process is a constant, a plane, a little of a Gaussian kernel, and a nugget. These are the
 * variances of the last two, beside the plane's. */
typedef struct smoother {
  double curved, nugget;
} smoother;

static const smoother SMOOTHERS[] = {{0, 1e-5}, {0, 3e-3}, {0.1, 1e-6}};
enum { KINDS = sizeof SMOOTHERS / sizeof *SMOOTHERS };
enum { MOST_DIM_FOR_THRESHOLDS = 30 };
static const double LEVEL_VARIANCE = 10;
/* Most of the runs may be of other pieces. */
static const double LEAST_KEPT = 0.25;
/* Dropped runs lie together, so naming them costs this share of naming a random set. */
static const double NAMING_SHARE = 0.5;

typedef struct trimming {
  size_t count;
  double *kernel, *whole,
      *inverse; /* count x count: the last two invert all runs, and those kept */
  double *z, *weight, *column;
  double *log_slope; /* of the map from a run's value to z */
  bool *out, *best;
  double whole_cost, best_cost; /* with no run dropped, and with some */
} trimming;

/* Inverts the kernel among the runs that are kept, and gives half its log determinant. */
static double invert(const trimming *t, double *inverse) {
  size_t n = t->count;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      inverse[i * n + j] = t->out[i] || t->out[j] ? i == j : t->kernel[i * n + j];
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
    t->column[i] = t->out[i] ? 0 : t->z[i];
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

/* The run that goes next: by its error, or else from one end of an input's range. */
typedef struct order {
  int side;
  const double *input; /* a coordinate of the first run; NULL to go by errors */
  size_t stride;
} order;

static size_t next_run(const trimming *t, order by) {
  if (!by.input)
    return worst_run(t, by.side);
  size_t last = t->count;
  for (size_t i = 0; i < t->count; i++)
    if (!t->out[i] &&
        (last == t->count || by.side * (by.input[i * by.stride] - by.input[last * by.stride]) > 0))
      last = i;
  return last < t->count && t->inverse[last * t->count + last] > 0 ? last : t->count;
}

/* A dropped run costs what a law as wide as its error would charge. */
static void follow_path(trimming *t, double half_determinant, order by) {
  size_t n = t->count,
         fewest = (size_t)fmax(GP_FEWEST_RUNS, (by.input ? 2 : 1) * LEAST_KEPT * (double)n);
  memcpy(t->inverse, t->whole, n * n * sizeof *t->inverse);
  memset(t->out, 0, n * sizeof *t->out);
  double others = 0, exact = solve(t), misfit = exact;
  for (size_t i = 0; i < n; i++)
    others -= t->log_slope[i];
  for (size_t kept = n; isfinite(half_determinant); kept--) {
    double variance = fmax(misfit / (double)kept, 1e-4);
    double cost = (double)kept * log(2 * M_PI * M_E * variance) / 2 + half_determinant + others +
                  (by.input && kept < n ? log((double)(2 * by.stride * n))
                                        : NAMING_SHARE * gsl_sf_lnchoose(n, kept));
    if (kept == n)
      t->whole_cost = fmin(t->whole_cost, cost);
    if (kept < n && cost < t->best_cost) {
      t->best_cost = cost;
      memcpy(t->best, t->out, n * sizeof *t->out);
    }
    size_t run = next_run(t, by);
    if (kept <= fewest || run == n)
      return;
    double precision = t->inverse[run * n + run], error = t->weight[run] / precision;
    others += log(2 * M_PI * M_E * (error * error + variance / precision)) / 2;
    half_determinant += log(precision) / 2;
    drop(t, run);
    misfit = solve(t);
    if (misfit < 1e-4 * exact) { /* the updates have lost as many digits */
      half_determinant = invert(t, t->inverse);
      exact = misfit = solve(t);
    }
  }
}

static void fill_kernel(trimming *t, size_t dim, const double *x, smoother kind) {
  size_t n = t->count;
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, dim, 1 / (double)dim, x, dim, 0,
              t->kernel, n);
  for (size_t i = 0; i < n; i++)
    t->column[i] = t->kernel[i * n + i];
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      double *entry = &t->kernel[i * n + j], squared = t->column[i] + t->column[j] - 2 * *entry;
      *entry += LEVEL_VARIANCE + (i == j) * kind.nugget +
                (kind.curved > 0 ? kind.curved * exp(-squared / 32) : 0);
    }
}

/* Centres and scales the values by their median and its usual distance. */
static void fill_values(trimming *t, const gp_piece *piece, const gp_warp *warp) {
  size_t n = t->count;
  for (size_t i = 0; i < n; i++)
    t->column[i] = t->z[i] = warp ? gp_warp_apply(warp, piece->value[i]) : piece->value[i];
  double median = gsl_stats_median(t->column, 1, n);
  double scale = gsl_stats_absdev_m(t->z, 1, n, median);
  for (size_t i = 0; i < n; i++) {
    t->z[i] = (t->z[i] - median) / scale;
    t->log_slope[i] = (warp ? gp_warp_log_slope(warp, piece->value[i]) : 0) - log(scale);
  }
}

static void try_smoothers(trimming *t, const gp_piece *piece, const gp_process *process,
                          gp_runs runs) {
  for (int system = 0; system <= runs.task->coordinates->differ; system++)
    for (size_t kind = 0; kind < KINDS; kind++) {
      fill_kernel(t, runs.task->data->dim, piece->system[system], SMOOTHERS[kind]);
      memset(t->out, 0, t->count * sizeof *t->out);
      double half_determinant = invert(t, t->whole);
      for (int warped = 0; warped <= (process->warp.kind >= GP_LOG); warped++) {
        fill_values(t, piece, warped ? &process->warp : NULL);
        for (int side = -1; side <= 1; side++)
          follow_path(t, half_determinant, (order){.side = side});
      }
    }
}

/* The process's own correlation and a plane, as if the input `ignored` did not count; it counts
 * among the active ones, and their number stands for none. A process makes up for a jump in an
 * input by a short range. */
static void fill_own_kernel(trimming *t, const gp_factor *factor, const double *x, size_t ignored) {
  size_t n = t->count, dim = factor->dim;
  for (size_t i = 0; i < n; i++) {
    const double *own = factor->scaled + i * factor->width;
    double *row = t->kernel + i * n;
    for (size_t j = 0; j <= i; j++) {
      const double *other = factor->scaled + j * factor->width;
      double along = ignored < factor->active ? own[ignored] - other[ignored] : 0;
      row[j] = fmax(brink_squared_distance(factor->width, own, other) - along * along, 0);
    }
    gp_correlate(factor->kernel > GP_MATERN52 ? factor->kernel : GP_MATERN52, i + 1, row, NULL);
    for (size_t j = 0; j <= i; j++)
      row[j] += LEVEL_VARIANCE + (i == j) * 1e-6 +
                (factor->terms > 1) * brink_dot(dim, x + i * dim, x + j * dim) / (double)dim;
  }
}

static void try_thresholds(trimming *t, const gp_piece *piece, const gp_process *process) {
  size_t dim = process->factor.dim;
  const double *x = piece->system[process->form.choice[GP_SYSTEM]];
  fill_values(t, piece, &process->warp);
  for (size_t ignored = 0; ignored <= process->factor.active; ignored++) {
    fill_own_kernel(t, &process->factor, x, ignored);
    memset(t->out, 0, t->count * sizeof *t->out);
    double half_determinant = invert(t, t->whole);
    for (int side = -1; side <= 1; side += 2) {
      follow_path(t, half_determinant,
                  ignored < process->factor.active
                      ? (order){side, x + process->factor.axis[ignored], dim}
                      : (order){.side = side});
    }
  }
}

brink_status gp_trim(const gp_piece *piece, const gp_process *process, gp_runs runs, bool *dropped,
                     double *gain) {
  size_t n = piece->count;
  trimming t = {n,
                .kernel = malloc(n * (3 * n + 4) * sizeof(double)),
                .out = malloc(n * sizeof(bool)),
                .best = dropped,
                .whole_cost = INFINITY,
                .best_cost = INFINITY};
  bool ready = t.kernel && t.out;
  if (ready) {
    t.whole = t.kernel + n * n;
    t.inverse = t.whole + n * n;
    t.z = t.inverse + n * n;
    t.weight = t.z + n;
    t.column = t.weight + n;
    t.log_slope = t.column + n;
    if (runs.task->data->dim <= MOST_DIM_FOR_THRESHOLDS || n > 2 * runs.task->data->dim)
      try_smoothers(&t, piece, process, runs);
    if (process->factor.active <= MOST_DIM_FOR_THRESHOLDS)
      try_thresholds(&t, piece, process);
  }
  *gain = t.best_cost < t.whole_cost ? t.whole_cost - t.best_cost : 0;
  free(t.kernel);
  free(t.out);
  return ready ? BRINK_OK : brink_no_memory(runs.task->host);
}
