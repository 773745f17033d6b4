/* Each pair of the edited set votes h = +1 or -1 by the plane that bisects it. With H the votes on
 * the runs, the weights minimise |H w - y|^2 + lambda^2 |w - 1 / pairs|^2. The score is w . h -
 * alpha, which moves in steps, times the distance to the nearest run of the other label. */
#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

#include "classifier/common/nearby.h"
#include "classifier/common/rows.h"

enum { MOST_VOTES = 50000000, BLOCK = 256 };

typedef struct state {
  edges edges;
  double lambda, alpha;
  sides sides;
  size_t dim;
  double *normal; /* transposed: dim x pairs. It heads the block that holds the next two */
  double *offset, *weight;
  double constant;      /* the score if there are no pairs */
  double fitted_lambda; /* 0 until there are weights */
} state;

/* Writes the votes of the pairs first .. first + count - 1 on one point. */
BRINK_VECTORISED static void cast_votes(const state *s, const double *point, size_t first,
                                        size_t count, double *restrict vote) {
  const double *offset = s->offset + first;
#pragma omp simd
  for (size_t a = 0; a < count; a++)
    vote[a] = offset[a];
  for (size_t k = 0; k < s->dim; k++) {
    const double *normal = s->normal + k * s->edges.count + first;
    double at = point[k];
#pragma omp simd
    for (size_t a = 0; a < count; a++)
      vote[a] += normal[a] * at;
  }
#pragma omp simd
  for (size_t a = 0; a < count; a++)
    vote[a] = vote[a] >= 0 ? 1 : -1;
}

/* Solves for w - 1 / pairs, through H'H or H H', whichever is smaller. */
static bool solve_ridge(state *s, const brink_data *data, double *votes) {
  int runs = (int)data->count;
  int pairs = (int)s->edges.count;
  bool tall = runs >= pairs;
  int order = tall ? pairs : runs;
  double *residual = votes + data->count * s->edges.count;
  double *gram = residual + runs;
  for (int i = 0; i < runs; i++) {
    double *row = votes + (size_t)i * pairs;
    cast_votes(s, data->x + i * data->dim, 0, s->edges.count, row);
    residual[i] = data->label[i];
    for (int a = 0; a < pairs; a++)
      residual[i] -= row[a] / pairs;
  }
  cblas_dsyrk(CblasColMajor, CblasLower, tall ? CblasNoTrans : CblasTrans, order,
              tall ? runs : pairs, 1, votes, pairs, 0, gram, order);
  for (int k = 0; k < order; k++)
    gram[(size_t)k * order + k] += s->lambda * s->lambda;
  if (!tall && LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', order, 1, gram, order, residual, order))
    return false;
  cblas_dgemv(CblasColMajor, CblasNoTrans, pairs, runs, 1, votes, pairs, residual, 1, 0, s->weight,
              1);
  if (tall && LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', order, 1, gram, order, s->weight, order))
    return false;
  for (int a = 0; a < pairs; a++)
    s->weight[a] += 1.0 / pairs;
  return true;
}

static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  const brink_host *host = self->host;
  size_t pairs = s->edges.count;
  if (!pairs || s->fitted_lambda == s->lambda)
    return BRINK_OK;
  size_t order = pairs < data->count ? pairs : data->count;
  double *scratch = malloc((data->count * (pairs + 1) + order * order) * sizeof *scratch);
  if (!scratch)
    return brink_no_memory(host);
  bool solved = solve_ridge(s, data, scratch);
  free(scratch);
  s->fitted_lambda = solved ? s->lambda : 0;
  return solved ? BRINK_OK
                : host->fail(host, BRINK_FAILED,
                             "pujol: lambda = %g is too small to fix the weights", s->lambda);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  const brink_host *host = self->host;
  BRINK_TRY(edges_build(host, &s->edges, data));
  size_t pairs = s->edges.count;
  size_t dim = s->dim = data->dim;
  if (pairs * data->count > MOST_VOTES)
    return host->fail(host, BRINK_INVALID,
                      "pujol: %zu runs times %zu pairs is past the limit of %d", data->count, pairs,
                      MOST_VOTES);
  free(s->normal);
  s->normal = calloc(pairs * (dim + 2) + 1, sizeof *s->normal);
  if (!s->normal)
    return brink_no_memory(host);
  s->offset = s->normal + pairs * dim;
  s->weight = s->offset + pairs;
  for (size_t a = 0; a < pairs; a++)
    for (size_t k = 0; k < dim; k++) {
      brink_pair pair = s->edges.pair[a];
      double normal = data->x[pair.inside * dim + k] - data->x[pair.outside * dim + k];
      s->normal[k * pairs + a] = normal;
      s->offset[a] -= normal * s->edges.midpoint[a * dim + k];
    }
  s->constant = data->label[0];
  s->fitted_lambda = 0;
  BRINK_TRY(sides_fit(host, &s->sides, data));
  return refit(self, data);
}

BRINK_VECTORISED static double tally(const state *s, const double *point) {
  double sum = -s->alpha;
  for (size_t first = 0; first < s->edges.count; first += BLOCK) {
    double vote[BLOCK];
    const double *weight = s->weight + first;
    size_t count = s->edges.count - first < BLOCK ? s->edges.count - first : BLOCK;
    cast_votes(s, point, first, count, vote);
#pragma omp simd reduction(+ : sum)
    for (size_t a = 0; a < count; a++)
      sum += weight[a] * vote[a];
  }
  return sum;
}

static double product(double a, double b) {
  return a * b;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *score) {
  const state *s = self->state;
  for (size_t i = 0; i < count; i++)
    score[i] = s->edges.count ? tally(s, x + i * s->dim) : s->constant;
  return sides_grade(self->host, &s->sides, product, count, x, score);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  edges_clear(&s->edges);
  sides_clear(&s->sides);
  free(s->normal);
}

static const brink_option options[] = {
    EDITED_SET_OPTION(state),
    {"lambda", BRINK_REAL, offsetof(state, lambda), "1.5", "(0, 1e12]", "0.5, 1.5, 5, 15",
     "How strongly the pairs' weights are held near to equal."},
    {"alpha", BRINK_REAL, offsetof(state, alpha), "0", "(-inf, inf)", "0, 0.3, 0.6",
     "A point is in the event if the weighted vote is at least this. The vote has no intercept, so "
     "an event that the rest surrounds needs a positive value, and the reverse a negative one."},
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "pujol",
    .summary = "A weighted vote of the planes that bisect the pairs across the boundary",
    .citation = "Pujol and Masip, \"Geometry-based ensembles: toward a structural characterization "
                "of the classification boundary\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
};
