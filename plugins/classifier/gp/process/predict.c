/* Points go through in panels, one point to a vector lane. The variance comes from a triangular
 * solve, since multiplying by an inverse would lose the small ones. */
#include "classifier/gp/process/predict.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/simd.h>

#include "classifier/gp/process/dynamics.h"
#include "posterior/paths.h"

enum { CHUNK = 16 * GP_WIDTH };

/* Any of the results may be NULL. */
typedef struct job {
  gp_view view;
  size_t count;
  const double *x;
  double *mean, *variance;
  size_t sets;
  const double *weights; /* sets x (runs + terms), for `means` */
  double *means;
  double *solved; /* (runs + terms) x stride: each point's (v, w) as a column */
  double *scaled; /* width x stride, as gp_factor.columns */
  size_t stride;
} job;

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

BRINK_VECTORISED static void measure(const gp_factor *factor, const gp_lanes *restrict point,
                                     gp_lanes *restrict panel) {
  for (size_t i = 0; i < factor->count; i++) {
    gp_lanes sum = {0};
    for (size_t k = 0; k < factor->width; k++) {
      double centre = factor->scaled[i * factor->width + k];
#pragma GCC unroll 32
      for (size_t j = 0; j < GP_WIDTH; j++)
        sum[j] += (point[k][j] - centre) * (point[k][j] - centre);
    }
#pragma GCC unroll 32
    for (size_t j = 0; j < GP_WIDTH; j++)
      panel[i][j] = sum[j];
  }
}

/* Adds the weighted sum of rows to `total`. */
BRINK_VECTORISED static void add_rows(size_t rows, const double *weight,
                                      const gp_lanes *restrict panel, double *restrict total) {
  for (size_t i = 0; i < rows; i++) {
#pragma GCC unroll 32
    for (size_t j = 0; j < GP_WIDTH; j++)
      total[j] += weight[i] * panel[i][j];
  }
}

BRINK_VECTORISED static void add_squares(size_t rows, double sign, const gp_lanes *restrict panel,
                                         double *restrict total) {
  for (size_t i = 0; i < rows; i++) {
#pragma GCC unroll 32
    for (size_t j = 0; j < GP_WIDTH; j++)
      total[j] += sign * panel[i][j] * panel[i][j];
  }
}

/* Writes the points over their ranges, and their correlations and trend terms. */
static void fill(const gp_factor *factor, size_t count, const double *standard, gp_lanes *point,
                 gp_lanes *panel) {
  size_t dim = factor->dim;
  gp_lanes *term = panel + factor->count;
  for (size_t j = 0; j < GP_WIDTH; j++)
    term[0][j] = 1;
  for (size_t k = 0; k < dim; k++) {
    for (size_t j = 0; j < GP_WIDTH; j++)
      point[k][j] = j < count ? standard[j * dim + k] : 0;
    if (factor->terms > 1)
      memcpy(term[1 + k], point[k], sizeof *point);
    if (factor->terms > 1 + dim)
      for (size_t j = 0; j < GP_WIDTH; j++)
        term[1 + dim + k][j] = gp_square_term(point[k][j]);
  }
  size_t ridges = factor->width - factor->active;
  memset(point + dim, 0, ridges * sizeof *point);
  for (size_t r = 0; r < ridges; r++)
    add_rows(dim, factor->inverse_range + (r + 1) * dim, point, point[dim + r]);
  for (size_t k = 0; k < factor->active; k++) {
    double inverse = factor->inverse_range[factor->axis[k]];
    for (size_t j = 0; j < GP_WIDTH; j++)
      point[k][j] = inverse * point[factor->axis[k]][j];
  }
  memmove(point + factor->active, point + dim, ridges * sizeof *point);
  measure(factor, point, panel);
  gp_correlate(factor->kernel, factor->count * GP_WIDTH, (double *)panel, NULL);
}

static void run_panel(const job *work, size_t first, size_t count, gp_lanes *memory) {
  const gp_process *process = work->view.process;
  const gp_factor *factor = &process->factor;
  size_t dim = factor->dim, rows = factor->count + factor->terms;
  gp_lanes *point = memory + dim, *panel = point + dim + GP_MOST_RIDGES;
  standardise_points(work->view.coordinates, process->form.choice[GP_SYSTEM], count,
                     work->x + first * dim, (double *)memory);
  if (process->rotation) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, dim, dim, 1, (double *)memory, dim,
                process->rotation, dim, 0, (double *)point, dim);
    memcpy(memory, point, count * dim * sizeof(double));
  }
  fill(factor, count, (double *)memory, point, panel);
  if (work->mean) {
    gp_lanes mean = {0};
    add_rows(rows, factor->weight, panel, mean);
    for (size_t j = 0; j < count; j++)
      work->mean[first + j] = process->offset + mean[j];
  }
  if (work->means)
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasTrans, count, work->sets, rows, 1, (double *)panel,
                GP_WIDTH, work->weights, rows, 0, work->means + first * work->sets, work->sets);
  if (work->variance || work->solved)
    gp_solve(factor->lower, factor->stride, rows, panel);
  if (work->variance) {
    gp_lanes change = {0};
    add_squares(factor->count, -1, panel, change);
    add_squares(factor->terms, 1, panel + factor->count, change);
    for (size_t j = 0; j < count; j++)
      work->variance[first + j] = change[j] > -1 ? factor->variance * (1 + change[j]) : 0;
  }
  for (size_t i = 0; work->solved && i < rows; i++)
    memcpy(work->solved + i * work->stride + first, panel[i], count * sizeof(double));
  for (size_t k = 0; work->scaled && k < factor->width; k++)
    memcpy(work->scaled + k * work->stride + first, point[k], count * sizeof(double));
}

bool gp_predict_history(gp_view view, const struct gp_dynamics *model, size_t count,
                        const double *x, size_t steps, double *history) {
  double *standard = malloc(count * model->dim * sizeof *standard);
  if (!standard)
    return false;
  standardise_points(view.coordinates, WORKING_SYSTEM, count, x, standard);
  gp_simulate(model, count, standard, steps, NULL, history);
  free(standard);
  return true;
}

static bool add_dynamics(const job *work, size_t first, size_t count) {
  const gp_process *process = work->view.process;
  double *history = malloc((process->step + 1) * count * sizeof *history);
  bool done = history &&
              gp_predict_history(work->view, process->dynamics, count,
                                 work->x + first * process->factor.dim, process->step + 1, history);
  if (done)
    cblas_daxpy(count, 1, history + process->step * count, 1, work->mean + first, 1);
  free(history);
  return done;
}

static brink_status run_chunk(void *context, size_t index) {
  const job *work = context;
  const gp_factor *factor = &work->view.process->factor;
  size_t rows = 2 * factor->dim + GP_MOST_RIDGES + factor->count + factor->terms + GP_TILE;
  gp_lanes *memory = aligned_alloc(64, rows * sizeof *memory);
  if (!memory)
    return brink_no_memory(work->view.host);
  size_t end = least(work->count, (index + 1) * CHUNK);
  for (size_t first = index * CHUNK; first < end; first += GP_WIDTH)
    run_panel(work, first, least(GP_WIDTH, end - first), memory);
  free(memory);
  if (work->mean && work->view.process->dynamics &&
      !add_dynamics(work, index * CHUNK, end - index * CHUNK))
    return brink_no_memory(work->view.host);
  return BRINK_OK;
}

static brink_status run(job *work) {
  const brink_host *host = work->view.host;
  return host->parallel(host, (work->count + CHUNK - 1) / CHUNK, run_chunk, work);
}

brink_status gp_predict(gp_view view, size_t count, const double *x, double *mean,
                        double *variance) {
  if (view.process->variant)
    return view.process->variant->predict(view, count, x, mean, variance);
  return run(&(job){.view = view, .count = count, .x = x, .mean = mean, .variance = variance});
}

brink_status gp_predict_sets(gp_view view, size_t count, const double *x, size_t sets,
                             const double *weights, double *means, double *variance) {
  return run(&(job){view, count, x, .variance = variance, .sets = sets, .weights = weights,
                    .means = means});
}

bool gp_errors(const gp_process *process, size_t first, size_t count, double *error,
               double *variance) {
  if (!process->variant)
    return gp_leave_out(&process->factor, first, count, error, variance);
  memcpy(error, process->variant->error + first, count * sizeof *error);
  memcpy(variance, process->variant->variance + first, count * sizeof *variance);
  return true;
}

/* The caller frees work->solved, after a failure too. */
static brink_status whiten(gp_view view, size_t count, const double *x, job *work) {
  const gp_factor *factor = &view.process->factor;
  size_t rows = factor->count + factor->terms, stride = gp_padded(count);
  *work = (job){.view = view, .count = count, .x = x, .stride = stride};
  work->solved = malloc((rows + factor->width) * stride * sizeof(double));
  if (!work->solved)
    return brink_no_memory(view.host);
  work->scaled = work->solved + rows * stride;
  memset(work->scaled, 0, factor->width * stride * sizeof(double));
  return run(work);
}

/* Adds `scale` times the products of the solved rows first .. first + count - 1. */
static void add_products(const job *a, const job *b, size_t first, size_t count, double scale,
                         double *covariance) {
  const double *left = a->solved + first * a->stride, *right = b->solved + first * b->stride;
  if (a == b)
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, a->count, count, scale, left, a->stride, 1,
                covariance, a->count);
  else
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, a->count, b->count, count, scale, left,
                a->stride, right, b->stride, 1, covariance, b->count);
}

static void mirror(size_t size, double *matrix) {
  for (size_t first = 0; first < size; first += 16)
    for (size_t i = first + 1; i < size; i++)
      for (size_t j = first; j < least(first + 16, i); j++)
        matrix[j * size + i] = matrix[i * size + j];
}

static brink_status combine(const job *a, const job *b, double *covariance) {
  const gp_factor *factor = &a->view.process->factor;
  double *row = malloc((b->stride + factor->width + 1) * sizeof *row);
  if (!row)
    return brink_no_memory(a->view.host);
  double *point = row + b->stride, variance = factor->variance;
  for (size_t i = 0; i < a->count; i++) {
    size_t length = a == b ? i + 1 : b->count;
    for (size_t k = 0; k < factor->width; k++)
      point[k] = a->scaled[k * a->stride + i];
    gp_distances(factor->width, point, b->scaled, b->stride, gp_padded(length), row);
    gp_correlate(factor->kernel, gp_padded(length), row, NULL);
#pragma omp simd
    for (size_t j = 0; j < length; j++)
      covariance[i * b->count + j] = variance * row[j];
  }
  free(row);
  add_products(a, b, 0, factor->count, -variance, covariance);
  add_products(a, b, factor->count, factor->terms, variance, covariance);
  if (a == b)
    mirror(a->count, covariance);
  return BRINK_OK;
}

brink_status gp_covariance(gp_view view, size_t rows, const double *a, size_t columns,
                           const double *b, double *covariance) {
  if (!rows || !columns)
    return BRINK_OK;
  if (view.process->variant)
    return view.process->variant->covariance(view, rows, a, columns, b, covariance);
  bool same = a == b && rows == columns;
  job left, right = {0};
  brink_status status = whiten(view, rows, a, &left);
  if (status == BRINK_OK && !same)
    status = whiten(view, columns, b, &right);
  if (status == BRINK_OK)
    status = combine(&left, same ? &left : &right, covariance);
  free(left.solved);
  free(right.solved);
  return status;
}

brink_status gp_paths(gp_view view, size_t count, const double *x, size_t paths, brink_rng *rng,
                      double *draws) {
  if (!count || !paths)
    return BRINK_OK;
  double *moments = calloc(count * (count + 1), sizeof *moments);
  brink_status status =
      moments ? gp_predict(view, count, x, moments, NULL) : brink_no_memory(view.host);
  if (status == BRINK_OK)
    status = gp_covariance(view, count, x, count, x, moments + count);
  if (status == BRINK_OK &&
      !draw_paths(count, moments, view.process->factor.variance, paths, rng, draws))
    status = brink_no_memory(view.host);
  free(moments);
  return status;
}
