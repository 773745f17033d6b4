#include "classifier/gp/pieces/planes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/distance.h>

#include "classifier/gp/pieces/assignment.h"

/* A first fit has GP_FEWEST_RUNS, and then a third more, until it could have every input. */
enum { MOST_FIRST_RUNS = GP_PLANE_INPUTS + 8, MOST_SEEDS = 96, MOST_GROWTHS = 4, WARPS = 2 };
/* In log evidence: what a first fit must gain to be grown, and a plane to be proposed. */
static const double WORTH_GROWING = -2, PROMISING = 6;
/* A run crosses a plane if it lies this many sds beyond it. A branch may curve, so this share of
 * the runs may. */
static const double CROSSING = 3, MOST_CROSSING = 0.04;

typedef struct finding {
  gp_runs runs;
  size_t count, dim;
  gp_planes *found;
  double *cost;
  double *direction;          /* count x dim: the working points, scaled to a length under 1 */
  double *z[WARPS];           /* NULL if the values do not admit the warp */
  double *log_slope[WARPS];   /* of the map from a run's value to z */
  double *closeness, *normal; /* count, and dim */
  size_t *nearest, *order;
  bool *member;
  gp_plane_fit fit;
} finding;

static const int WARP[WARPS] = {GP_UNWARPED, GP_LOG};

static bool warp_values(const finding *f, size_t w) {
  gp_warp warp;
  if (!gp_warp_make(WARP[w], f->runs.task->data, f->runs.output, &warp))
    return false;
  for (size_t i = 0; i < f->count; i++)
    f->z[w][i] = gp_warp_apply(&warp, gp_run_value(f->runs, i));
  double scale = gsl_stats_absdev(f->z[w], 1, f->count);
  for (size_t i = 0; i < f->count; i++) {
    f->z[w][i] /= scale;
    f->log_slope[w][i] = gp_warp_log_slope(&warp, gp_run_value(f->runs, i)) - log(scale);
  }
  return isnormal(scale);
}

static void set_normal(const finding *f, const size_t *run, size_t count) {
  memset(f->normal, 0, f->dim * sizeof *f->normal);
  for (size_t i = 0; i < count; i++)
    cblas_daxpy(f->dim, 1, f->direction + run[i] * f->dim, 1, f->normal, 1);
}

/* Gives the gain in log evidence. */
static double fit_runs(finding *f, size_t w, const size_t *run, size_t fitted, size_t rows) {
  set_normal(f, run, fitted);
  f->fit.z = f->z[w];
  f->fit.run = run;
  f->fit.fitted = fitted;
  f->fit.rows = rows;
  gp_fit_plane(&f->fit);
  double gain = -f->fit.cost;
  for (size_t i = 0; i < fitted; i++)
    gain += f->cost[run[i]] + f->log_slope[w][run[i]];
  return gain;
}

static double fit_members(finding *f, size_t w) {
  size_t fitted = 0;
  for (size_t i = 0, last = f->count; i < f->count; i++)
    f->order[f->member[i] ? fitted++ : --last] = i;
  return fit_runs(f, w, f->order, fitted, f->count);
}

static double row_sd(const gp_plane_fit *fit, size_t row) {
  return sqrt(fit->variance * (row < fit->fitted ? 1 : 1 + fit->leverage[row]));
}

static double row_cost(const finding *f, size_t w, size_t row) {
  return gp_error_cost(f->fit.residual[row], row_sd(&f->fit, row)) + log(row_sd(&f->fit, row)) -
         f->log_slope[w][f->order[row]];
}

static bool take_in(const finding *f, size_t w) {
  bool grown = false;
  for (size_t row = f->fit.fitted; row < f->count; row++)
    if (fabs(f->fit.residual[row]) < CROSSING * row_sd(&f->fit, row) &&
        row_cost(f, w, row) < f->cost[f->order[row]])
      grown = f->member[f->order[row]] = true;
  return grown;
}

static bool bounds_the_others(const gp_plane_fit *fit) {
  double beyond[2] = {0, 0};
  for (size_t row = fit->fitted; row < fit->rows; row++)
    beyond[fit->residual[row] > 0] += fabs(fit->residual[row]) > CROSSING * row_sd(fit, row);
  return fmin(beyond[0], beyond[1]) <= MOST_CROSSING * (beyond[0] + beyond[1]);
}

static void record(const finding *f, size_t w, int system) {
  gp_plane *plane = &f->found->plane[f->found->count];
  *plane = (gp_plane){.warp = WARP[w], .system = system, .inputs = f->fit.inputs};
  memcpy(plane->input, f->fit.input, sizeof plane->input);
  for (size_t row = 0; row < f->fit.fitted; row++) {
    f->found->owner[f->order[row]] = (unsigned char)f->found->count;
    f->cost[f->order[row]] = row_cost(f, w, row);
  }
  f->found->count++;
}

/* Grows a plane from the `size` nearest runs for as long as it gains. */
static void grow(finding *f, size_t w, int system, size_t size) {
  memset(f->member, 0, f->count * sizeof *f->member);
  for (size_t i = 0; i < size; i++)
    f->member[f->nearest[i]] = true;
  double gain = fit_members(f, w);
  for (size_t growth = 0; growth < MOST_GROWTHS && take_in(f, w); growth++) {
    double grown = fit_members(f, w);
    if (grown < gain)
      return;
    gain = grown;
  }
  if (gain > PROMISING && f->found->count < GP_MOST_PIECES && bounds_the_others(&f->fit))
    record(f, w, system);
}

/* Lists the runs nearest the direction f->normal that may move, and gives their number. */
static size_t list_nearest(const finding *f) {
  size_t movable = 0;
  cblas_dgemv(CblasRowMajor, CblasNoTrans, f->count, f->dim, 1, f->direction, f->dim, f->normal, 1,
              0, f->closeness, 1);
  for (size_t i = 0; i < f->count; i++) {
    bool can = isfinite(f->cost[i]) && f->found->owner[i] == GP_NO_PLANE;
    f->closeness[i] = can ? f->closeness[i] : -INFINITY;
    movable += can && movable < MOST_FIRST_RUNS;
  }
  if (movable)
    gsl_sort_largest_index(f->nearest, movable, f->closeness, 1, f->count);
  return movable;
}

static void try_direction(finding *f) {
  const gp_task *task = f->runs.task;
  size_t listed = list_nearest(f), known = f->found->count;
  for (size_t size = GP_FEWEST_RUNS; size <= listed && size <= f->dim + 8; size += size / 3)
    for (int system = 0; system <= task->coordinates->differ; system++)
      for (size_t w = 0; w < WARPS && f->z[w] && f->found->count == known; w++) {
        f->fit.x = task->x[system];
        if (fit_runs(f, w, f->nearest, size, size) > WORTH_GROWING)
          grow(f, w, system, size);
      }
}

/* The directions are the axes, and those of the runs round each of the latest runs. */
static void try_directions(finding *f) {
  for (size_t k = 0; k < 2 * f->dim; k++) {
    memset(f->normal, 0, f->dim * sizeof *f->normal);
    f->normal[k / 2] = k % 2 ? 1 : -1;
    try_direction(f);
  }
  for (size_t i = f->count, seeds = 0; i-- > 0 && seeds < MOST_SEEDS;) {
    if (!isfinite(f->cost[i]) || f->found->owner[i] != GP_NO_PLANE)
      continue;
    seeds++;
    set_normal(f, &i, 1);
    size_t listed = list_nearest(f);
    set_normal(f, f->nearest, listed < GP_FEWEST_RUNS ? listed : GP_FEWEST_RUNS);
    try_direction(f);
  }
}

static void prepare(finding *f, double *memory) {
  size_t count = f->count, dim = f->dim;
  f->direction = memcpy(memory, f->runs.task->x[WORKING_SYSTEM], count * dim * sizeof *memory);
  for (double *row = f->direction; row < f->direction + count * dim; row += dim)
    cblas_dscal(dim, 1 / sqrt(1 + brink_dot(dim, row, row)), row, 1);
  f->normal = f->direction + count * dim;
  f->closeness = f->normal + dim;
  for (size_t w = 0; w < WARPS; w++) {
    f->z[w] = f->closeness + (1 + 2 * w) * count;
    f->log_slope[w] = f->z[w] + count;
    f->z[w] = warp_values(f, w) ? f->z[w] : NULL;
  }
  f->order = f->nearest + MOST_FIRST_RUNS;
  f->fit =
      (gp_plane_fit){dim, .normal = f->normal, .memory = f->closeness + (1 + 2 * WARPS) * count};
}

bool gp_find_planes(gp_runs runs, double *cost, gp_planes *found) {
  size_t count = runs.task->data->count, dim = runs.task->data->dim;
  finding f = {runs,
               count,
               dim,
               found,
               cost,
               .nearest = malloc((count + MOST_FIRST_RUNS) * sizeof(size_t)),
               .member = malloc(count * sizeof(bool))};
  double *memory =
      malloc((count * (dim + 2 * WARPS + GP_PLANE_COLUMNS + 5) + dim) * sizeof *memory);
  bool ready = f.nearest && f.member && memory;
  found->count = 0;
  memset(found->owner, GP_NO_PLANE, count);
  if (ready) {
    prepare(&f, memory);
    try_directions(&f);
  }
  free(memory);
  free(f.nearest);
  free(f.member);
  return ready;
}
