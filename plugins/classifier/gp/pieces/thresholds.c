/* With the runs in the order of an input, one Cholesky factor gives the evidence of those below
 * every threshold, and one in the opposite order that of those above. */
#include "classifier/gp/pieces/thresholds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

#include <brink/numeric/distance.h>

/* Each input costs the cube of the runs. */
enum { MOST_INPUTS = 30 };
/* Variances of the standardised values: of their level, and the least, below which the nugget would
 * decide between exact fits. */
static const double LEVEL_VARIANCE = 10, LEAST_VARIANCE = 1e-4;

/* Costs are minus log evidences. */
typedef struct search {
  const gp_piece *piece;
  double *kernel;  /* runs x runs, the lower triangle */
  double *z;       /* the values, warped and standardised */
  double *scratch; /* runs x (runs + 6) */
  bool *apart;     /* by the best threshold so far */
  double whole_cost, parted_cost;
} search;

/* The costs of the first m runs from one end, for m from 0 to all. */
typedef struct from_end {
  double *own;   /* under a process of their own */
  double *stray; /* of the other runs, each under a law as wide as its error */
} from_end;

static void standardise(search *s, const gp_warp *warp) {
  size_t n = s->piece->count;
  for (size_t i = 0; i < n; i++)
    s->scratch[i] = s->z[i] = gp_warp_apply(warp, s->piece->value[i]);
  double median = gsl_stats_median(s->scratch, 1, n),
         scale = gsl_stats_absdev_m(s->z, 1, n, median);
  for (size_t i = 0; i < n; i++)
    s->z[i] = (s->z[i] - median) / scale;
}

/* The process's own correlation and a plane. A process makes up for a jump in an input by a short
 * range, so that input is ignored. */
static void correlate_without(search *s, const gp_factor *factor, const double *x, size_t ignored) {
  size_t n = s->piece->count, dim = factor->dim;
  for (size_t i = 0; i < n; i++) {
    const double *own = factor->scaled + i * factor->width;
    double *row = s->kernel + i * n;
    for (size_t j = 0; j <= i; j++) {
      const double *other = factor->scaled + j * factor->width;
      double along = own[ignored] - other[ignored];
      row[j] = fmax(brink_squared_distance(factor->width, own, other) - along * along, 0);
    }
    gp_correlate(factor->kernel > GP_MATERN52 ? factor->kernel : GP_MATERN52, i + 1, row, NULL);
    for (size_t j = 0; j <= i; j++)
      row[j] += LEVEL_VARIANCE + (i == j) * 1e-6 +
                (factor->terms > 1) * brink_dot(dim, x + i * dim, x + j * dim) / (double)dim;
  }
}

static double entropy(double variance) {
  return log(2 * M_PI * M_E * variance) / 2;
}

static size_t run_at(const size_t *order, size_t n, bool falling, size_t place) {
  return order[falling ? n - 1 - place : place];
}

static bool weigh_from_end(const search *s, const size_t *order, bool falling, from_end costs) {
  size_t n = s->piece->count;
  double *lower = s->scratch, *innovation = lower + n * n, misfit = 0, half_determinant = 0;
  for (size_t i = 0; i < n; i++) {
    size_t a = run_at(order, n, falling, i);
    innovation[i] = s->z[a];
    for (size_t j = 0; j <= i; j++) {
      size_t b = run_at(order, n, falling, j);
      lower[i * n + j] = s->kernel[a > b ? a * n + b : b * n + a];
    }
  }
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, lower, n) != 0)
    return false;
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, lower, n, innovation, 1);
  costs.own[0] = INFINITY;
  costs.stray[n] = 0;
  for (size_t m = 1; m <= n; m++) {
    double sd = lower[(m - 1) * (n + 1)];
    misfit += innovation[m - 1] * innovation[m - 1];
    half_determinant += log(sd);
    double variance = fmax(misfit / (double)m, LEAST_VARIANCE);
    costs.own[m] = m < GP_FEWEST_RUNS ? INFINITY : (double)m * entropy(variance) + half_determinant;
    costs.stray[m - 1] = entropy((innovation[m - 1] * innovation[m - 1] + variance) * sd * sd);
  }
  for (size_t m = n; m-- > 0;)
    costs.stray[m] += costs.stray[m + 1];
  return true;
}

static void try_input(search *s, const double *input, size_t dim, size_t *order) {
  size_t n = s->piece->count;
  double *memory = s->scratch + n * (n + 1);
  from_end below = {memory, memory + n + 1}, above = {memory + 2 * (n + 1), memory + 3 * (n + 1)};
  gsl_sort_index(order, input, dim, n);
  if (!weigh_from_end(s, order, false, below) || !weigh_from_end(s, order, true, above))
    return;
  s->whole_cost = fmin(s->whole_cost, below.own[n]);
  for (size_t m = 1; m < n; m++) {
    double cost = below.own[m] + above.own[n - m];
    cost = fmin(cost,
                2 * m >= n ? below.own[m] + below.stray[m] : above.own[n - m] + above.stray[n - m]);
    cost += log((double)(2 * dim * n)); /* naming the threshold */
    if (!(cost < s->parted_cost) || input[order[m - 1] * dim] == input[order[m] * dim])
      continue;
    s->parted_cost = cost;
    for (size_t i = 0; i < n; i++)
      s->apart[order[i]] = (i < m) == (2 * m < n);
  }
}

bool gp_find_threshold(const gp_piece *piece, const gp_process *process, bool *apart,
                       double *gain) {
  const gp_factor *factor = &process->factor;
  const double *x = piece->system[process->form.choice[GP_SYSTEM]];
  size_t n = piece->count, *order = malloc(n * sizeof *order);
  search s = {piece, malloc(n * (2 * n + 7) * sizeof(double)), .apart = apart,
              .whole_cost = INFINITY, .parted_cost = INFINITY};
  bool ready = order && s.kernel;
  if (ready) {
    s.z = s.kernel + n * n;
    s.scratch = s.z + n;
    standardise(&s, &process->warp);
  }
  for (size_t k = 0; ready && k < factor->active && factor->active <= MOST_INPUTS; k++) {
    correlate_without(&s, factor, x, k);
    try_input(&s, x + factor->axis[k], factor->dim, order);
  }
  *gain = isfinite(s.parted_cost) ? s.whole_cost - s.parted_cost : 0;
  free(order);
  free(s.kernel);
  return ready;
}
