/* With the runs in the order of an input, one Cholesky factor gives the evidence of those below
 * every threshold, and one in the opposite order that of those above. */
#include "classifier/gp/pieces/thresholds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sort_double.h>
#include <lapacke.h>

/* Each input costs the cube of the runs. */
enum { MOST_INPUTS = 30 };
/* The runs that may lie on the wrong side of a threshold, for each run of the piece. */
static const double MOST_WRONG = 0.75;

/* The costs of the first m runs from one end, for m from 0 to all. */
typedef struct from_end {
  double *own;   /* under a process of their own */
  double *stray; /* of the other runs, if they are set apart one by one */
} from_end;

static size_t run_at(const size_t *order, size_t n, bool falling, size_t place) {
  return order[falling ? n - 1 - place : place];
}

static bool weigh_from_end(const gp_smoother *s, const size_t *order, bool falling,
                           from_end costs) {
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
    costs.own[m] = m < GP_FEWEST_RUNS ? INFINITY : gp_smoother_cost(m, misfit, half_determinant);
    costs.stray[m - 1] =
        gp_stray_cost(innovation[m - 1] * sd, gp_smoother_variance(m, misfit) * sd * sd);
  }
  for (size_t m = n; m-- > 0;)
    costs.stray[m] += costs.stray[m + 1];
  return true;
}

static void try_input(gp_smoother *s, const double *input, size_t dim, size_t *order) {
  size_t n = s->piece->count;
  double *memory = s->scratch + n * (n + 1), jacobian = 0;
  from_end below = {memory, memory + n + 1}, above = {memory + 2 * (n + 1), memory + 3 * (n + 1)};
  gsl_sort_index(order, input, dim, n);
  if (!weigh_from_end(s, order, false, below) || !weigh_from_end(s, order, true, above))
    return;
  for (size_t i = 0; i < n; i++)
    jacobian += s->log_slope[i];
  s->whole_cost = fmin(s->whole_cost, below.own[n] - jacobian);
  for (size_t m = 1; m < n; m++) {
    double cost = below.own[m] + above.own[n - m];
    cost = fmin(cost,
                2 * m >= n ? below.own[m] + below.stray[m] : above.own[n - m] + above.stray[n - m]);
    cost += log((double)(2 * dim * n)) - jacobian; /* naming the threshold */
    if (!(cost < s->parted_cost) || input[order[m - 1] * dim] == input[order[m] * dim])
      continue;
    s->parted_cost = cost;
    for (size_t i = 0; i < n; i++)
      s->apart[order[i]] = (i < m) == (2 * m < n);
  }
}

/* A process makes up for a jump in an input by a short range, so that input is ignored. */
bool gp_find_threshold(gp_smoother *s, const gp_process *process) {
  const gp_factor *factor = &process->factor;
  const double *x = s->piece->system[process->form.choice[GP_SYSTEM]];
  size_t *order = malloc(s->piece->count * sizeof *order);
  gp_smoother_values(s, &process->warp);
  for (size_t k = 0; order && k < factor->active && factor->active <= MOST_INPUTS; k++) {
    gp_smoother_own_kernel(s, process, k);
    try_input(s, x + factor->axis[k], factor->dim, order);
  }
  free(order);
  return order != NULL;
}

typedef struct threshold {
  size_t input, place; /* it lies before this place in the input's order */
  bool falling;        /* the order; the piece comes first in it */
  size_t wrong;
} threshold;

static void count_wrong(const unsigned char *owner, size_t piece, const size_t *order, size_t n,
                        threshold now, threshold *best) {
  for (size_t i = 0; i < n; i++)
    now.wrong += owner[i] == piece;
  while (now.place < n) {
    size_t of = owner[run_at(order, n, now.falling, now.place++)];
    now.wrong = now.wrong + (of == 0) - (of == piece);
    *best = now.wrong < best->wrong ? now : *best;
  }
}

bool gp_align_to_threshold(gp_runs runs, size_t piece, unsigned char *owner, size_t *order) {
  const brink_data *data = runs.task->data;
  size_t n = data->count, size = 0;
  threshold best = {.wrong = n};
  for (size_t k = 0; k < data->dim; k++) {
    gsl_sort_index(order, data->x + k, data->dim, n);
    count_wrong(owner, piece, order, n, (threshold){k, .falling = false}, &best);
    count_wrong(owner, piece, order, n, (threshold){k, .falling = true}, &best);
  }
  for (size_t i = 0; i < n; i++)
    size += owner[i] == piece;
  if (!best.wrong || (double)best.wrong > MOST_WRONG * (double)size)
    return false;
  gsl_sort_index(order, data->x + best.input, data->dim, n);
  for (size_t place = 0; place < n; place++) {
    unsigned char *of = &owner[run_at(order, n, best.falling, place)];
    if (*of == 0 || *of == piece)
      *of = place < best.place ? (unsigned char)piece : 0;
  }
  return true;
}
