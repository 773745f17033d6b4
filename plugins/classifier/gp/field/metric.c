/* The squared distance is |A (x - y)|^2, and the matrix A maximises the components' likelihoods,
 * each under a variance of its own and weighted by its strength. With K the kernel, w = K^-1 z and
 * S = -2 dK / d(h^2), the cost's gradient is -A X' (diag(G 1) - G) X, where G is S times the
 * weighted sum of K^-1 - w w' / variance.
 */
#include "classifier/gp/field/metric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>
#include <nlopt.h>

#include <brink/numeric/distance.h>

/* A fit sees the latest runs only, and goes on from the last one. */
enum { MOST_RUNS = 500, MOST_EVALUATIONS = 30 };
/* Beside the kernel's: the variances of the trend's constant, of each slope, and of a nugget. */
static const double LEVEL_VARIANCE = 1, SLOPE_VARIANCE = 0.02, NUGGET = 1e-4;
/* An axis that the fit drops still gets a finite range. */
static const double LEAST_INVERSE_RANGE = 1e-4;

typedef struct fitting {
  size_t count, dim, components;
  const double *x;
  const double *z; /* of the first component; the next is `stride` on */
  size_t stride;
  double weight[GP_METRIC_COMPONENTS], total;
  double *y;             /* count x dim */
  double *kernel, *pair; /* count x count, the lower triangles */
  double *solved;        /* components x count */
  double *best, least;
} fitting;

static void fill_kernel(const fitting *f, const double *map) {
  size_t n = f->count, dim = f->dim;
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, dim, dim, 1, f->x, dim, map, dim, 0, f->y,
              dim);
  for (size_t i = 0; i < n; i++) {
    double *row = f->kernel + i * n;
    for (size_t j = 0; j <= i; j++)
      row[j] = brink_squared_distance(dim, f->y + i * dim, f->y + j * dim);
    gp_correlate(GP_MATERN52, i + 1, row, f->pair + i * n);
    for (size_t j = 0; j <= i; j++)
      row[j] += LEVEL_VARIANCE;
    row[i] += NUGGET;
  }
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, dim, SLOPE_VARIANCE, f->x, dim, 1,
              f->kernel, n);
}

/* Gives minus the log likelihood, and leaves G in f->pair. */
static double deviance(const fitting *f) {
  size_t n = f->count;
  double cost = 0, *solved = f->solved, variance[GP_METRIC_COMPONENTS];
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, f->kernel, n) != 0)
    return INFINITY;
  for (size_t i = 0; i < n; i++)
    cost += f->total * log(f->kernel[i * (n + 1)]);
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, f->kernel, n);
  for (size_t r = 0; r < f->components; r++) {
    const double *z = f->z + r * f->stride;
    cblas_dsymv(CblasRowMajor, CblasLower, n, 1, f->kernel, n, z, 1, 0, solved + r * n, 1);
    variance[r] = brink_dot(n, z, solved + r * n) / (double)n;
    cost += f->weight[r] * (double)n * log(variance[r]) / 2;
  }
  for (size_t r = 0; r < f->components; r++)
    cblas_dsyr(CblasRowMajor, CblasLower, n, -f->weight[r] / (f->total * variance[r]),
               solved + r * n, 1, f->kernel, n);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      f->pair[i * n + j] *= f->total * f->kernel[i * n + j];
  return cost;
}

static void write_gradient(const fitting *f, double *gradient) {
  size_t n = f->count, dim = f->dim;
  double *ones = f->solved, *sum = ones + n, *pulled = f->kernel;
  for (size_t i = 0; i < n; i++)
    ones[i] = 1;
  cblas_dsymv(CblasRowMajor, CblasLower, n, 1, f->pair, n, ones, 1, 0, sum, 1);
  cblas_daxpy(n, -1, sum, 1, f->pair, n + 1);
  cblas_dsymm(CblasRowMajor, CblasLeft, CblasLower, n, dim, 1, f->pair, n, f->x, dim, 0, pulled,
              dim);
  cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, dim, dim, n, 1, f->y, dim, pulled, dim, 0,
              gradient, dim);
}

/* Each entry of A has a normal prior of sd 1 / dim, which gives ranges of the usual size. NLopt's
 * first step is as long as the gradient, hence the scale. */
static double objective(unsigned size, const double *map, double *gradient, void *context) {
  fitting *f = context;
  double precision = size, scale = 1 / (precision + f->total * (double)(f->count * f->dim));
  fill_kernel(f, map);
  double cost = deviance(f) + precision * brink_dot(size, map, map) / 2;
  if (!isfinite(cost)) {
    memset(gradient, 0, size * sizeof *gradient);
    return (f->least + 1e3) * scale;
  }
  if (cost < f->least) {
    f->least = cost;
    memcpy(f->best, map, size * sizeof *map);
  }
  write_gradient(f, gradient);
  for (size_t k = 0; k < size; k++)
    gradient[k] = (gradient[k] + precision * map[k]) * scale;
  return cost * scale;
}

static bool descend(fitting *f, double *map) {
  nlopt_opt optimiser = nlopt_create(NLOPT_LD_LBFGS, f->dim * f->dim);
  if (!optimiser)
    return false;
  nlopt_set_min_objective(optimiser, objective, f);
  nlopt_set_maxeval(optimiser, MOST_EVALUATIONS);
  nlopt_set_vector_storage(optimiser, 12);
  double reached;
  nlopt_result result = nlopt_optimize(optimiser, map, &reached);
  nlopt_destroy(optimiser);
  return result != NLOPT_OUT_OF_MEMORY;
}

/* An axis of no weight is a saddle point, so every one starts with some. */
static void start_from(const gp_metric *metric, size_t dim, double *map) {
  double usual = 1 / (2 * sqrt((double)dim));
  for (size_t k = 0; k < dim; k++)
    for (size_t j = 0; j < dim; j++)
      map[k * dim + j] = !metric->log_range ? usual * (j == k)
                                            : metric->rotation[k * dim + j] *
                                                  fmax(exp(-metric->log_range[k]), usual / 8);
}

/* The axes are the eigenvectors of A'A. */
static bool decompose(gp_metric *metric, size_t dim, const double *map) {
  metric->log_range = metric->rotation + dim * dim;
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, dim, dim, -1, map, dim, 0, metric->rotation,
              dim);
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', dim, metric->rotation, dim, metric->log_range) !=
      0)
    return false;
  for (size_t k = 0; k < dim; k++)
    metric->log_range[k] = -log(sqrt(fmax(-metric->log_range[k], 0)) + LEAST_INVERSE_RANGE);
  return true;
}

bool gp_metric_fit(gp_metric *metric, const gp_task *task, const gp_components *c) {
  size_t count = task->data->count, dim = task->data->dim,
         n = count < MOST_RUNS ? count : MOST_RUNS;
  fitting f = {n,
               dim,
               gp_metric_components(c),
               task->x[WORKING_SYSTEM] + (count - n) * dim,
               c->score + count - n,
               count,
               .least = INFINITY};
  for (size_t r = 0; r < f.components; r++)
    f.total += f.weight[r] = c->strength[r] / c->strength[0];
  if (!metric->rotation)
    metric->rotation = calloc(dim * (dim + 1), sizeof(double));
  double *map = malloc((2 * dim * dim + n * (2 * n + dim + GP_METRIC_COMPONENTS)) * sizeof *map);
  bool done = map && metric->rotation;
  if (done) {
    f.best = map + dim * dim;
    f.y = f.best + dim * dim;
    f.solved = f.y + n * dim;
    f.kernel = f.solved + n * GP_METRIC_COMPONENTS;
    f.pair = f.kernel + n * n;
    start_from(metric, dim, map);
    memcpy(f.best, map, dim * dim * sizeof *map);
    done = descend(&f, map) && decompose(metric, dim, f.best);
  }
  metric->fitted = count;
  free(map);
  return done;
}

gp_form gp_metric_form(const gp_metric *metric, size_t dim, double *theta) {
  memset(theta, 0, gp_theta_size(dim) * sizeof *theta);
  memcpy(theta + GP_RANGES, metric->log_range, dim * sizeof *theta);
  theta[GP_LINEAR_TERMS] = log(SLOPE_VARIANCE);
  return (gp_form){{GP_MATERN52, GP_LINEAR, GP_UNWARPED, WORKING_SYSTEM}};
}
