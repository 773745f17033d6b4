#include "criterion/common/qsi/block.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "criterion/common/qsi/ranking.h"

/* The share of a row's variance that its paths may leave out. */
static const double NEGLIGIBLE = 2e-4;

size_t block_capacity(const question *q) {
  return q->mean ? 1 : q->scenarios < MOST_ROWS ? q->scenarios : MOST_ROWS;
}

block block_new(const question *q, arena *memory) {
  size_t rows = block_capacity(q);
  size_t points = q->mean ? q->scenarios : rows;
  block block = {.undecided = {.outputs = q->outputs,
                               .any = q->event.any,
                               .groups = q->event.groups,
                               .group = q->event.group}};
  block.x = TAKE(memory, points * q->dim, double);
  block.probit = TAKE(memory, points, double);
  block.sd = TAKE(memory, q->outputs * rows, double);
  block.undecided.lower = TAKE(memory, q->outputs * rows, float);
  block.undecided.upper = TAKE(memory, q->outputs * rows, float);
  block.undecided.units = TAKE(memory, rows, int16_t);
  return block;
}

static float standard_bound(double bound, double mean, double sd) {
  return (float)(isinf(bound) ? bound : fmax(-1e6, fmin((bound - mean) / sd, 1e6)));
}

static void set_row(block *block, const question *q, const view *view, size_t row, size_t j) {
  for (size_t k = 0; k < q->outputs; k++) {
    size_t at = k * block->undecided.rows + row;
    double mean = view->mean[k * q->scenarios + j];
    double sd = block->sd[at] = fmax(sqrt(view->variance[k * q->scenarios + j]), 1e-150);
    block->undecided.lower[at] = standard_bound(q->event.lower[k], mean, sd);
    block->undecided.upper[at] = standard_bound(q->event.upper[k], mean, sd);
  }
  block->undecided.units[row] = view->sample->units[j];
}

/* Puts the scenarios in doubt at the start of view->order, and returns their number. */
static size_t find_doubts(const question *q, view *view) {
  const int16_t *units = view->sample->units;
  bool decided = fabs(view->verdict.probit) >= SURE;
  double *distance = view->scratch;
  size_t count = 0;
  for (size_t j = 0; j < q->scenarios; j++) {
    distance[j] = j == view->pivot ? 0 : decided || !units[j] ? SURE : fabs(view->probit[j]);
    if (distance[j] < SURE)
      view->order[count++] = j;
  }
  if (count <= MOST_ROWS)
    return count;
  ranking_order(q->scenarios, distance, view->order);
  return MOST_ROWS;
}

void block_fill(block *block, const question *q, view *view) {
  if (q->mean) {
    block->points = q->scenarios;
    memcpy(block->x, view->x, q->scenarios * q->dim * sizeof *block->x);
    for (size_t j = 0; j < q->scenarios; j++)
      block->probit[j] = view->verdict.probit;
    block->undecided.rows = 1;
    block->undecided.allowance = 0;
    set_row(block, q, view, 0, 0);
    return;
  }
  block->points = block->undecided.rows = find_doubts(q, view);
  /* A scenario that is left out is in the event if it is more surely so than the pivot. */
  double pivot = view->verdict.probit;
  double threshold = fabs(pivot) >= SURE || block->points == MOST_ROWS ? pivot : 0;
  const int16_t *units = view->sample->units;
  long left = view->sample->allowance;
  for (size_t j = 0; j < q->scenarios; j++)
    left -= view->probit[j] > threshold ? units[j] : 0;
  for (size_t row = 0; row < block->points; row++) {
    size_t j = view->order[row];
    left += view->probit[j] > threshold ? units[j] : 0;
    memcpy(block->x + row * q->dim, view->x + j * q->dim, q->dim * sizeof *block->x);
    block->probit[row] = view->probit[j];
    set_row(block, q, view, row, j);
  }
  block->undecided.allowance = left > 0 ? (int)left : 0;
}

static brink_status correlate(const block *block, const question *q, size_t output,
                              double *matrix) {
  size_t rows = block->undecided.rows;
  matrix[0] = 1;
  if (rows == 1)
    return BRINK_OK;
  BRINK_TRY(q->posterior->covariance(q->step->classifier, output, rows, block->x, rows, block->x,
                                     matrix));
  const double *sd = block->sd + output * rows;
  for (size_t i = 0; i < rows; i++)
#pragma omp simd
    for (size_t j = 0; j < rows; j++) {
      double correlation = matrix[i * rows + j] / (sd[i] * sd[j]);
      matrix[i * rows + j] = correlation > 1 ? 1 : correlation < -1 ? -1 : correlation;
    }
  return BRINK_OK;
}

/* `columns` is scratch for rows x rows numbers, and `left` for the variance not yet explained. */
static void factorise(size_t rows, const double *matrix, double *columns, double *left,
                      factor *factor) {
  for (size_t i = 0; i < rows; i++)
    left[i] = matrix[i * rows + i];
  for (factor->rank = 0; factor->rank < rows; factor->rank++) {
    size_t rank = factor->rank;
    size_t pivot = 0;
    for (size_t i = 1; i < rows; i++)
      pivot = left[i] > left[pivot] ? i : pivot;
    if (!(left[pivot] > NEGLIGIBLE))
      return;
    double *column = memcpy(columns + rank * rows, matrix + pivot * rows, rows * sizeof *matrix);
    if (rank)
      cblas_dgemv(CblasRowMajor, CblasTrans, (int)rank, (int)rows, -1, columns, (int)rows,
                  columns + pivot, (int)rows, 1, column, 1);
    double scale = 1 / sqrt(left[pivot]);
    for (size_t i = 0; i < rows; i++) {
      /* Rounding can leave the matrix indefinite: no row may take more than its variance. */
      double most = sqrt(left[i] > 0 ? left[i] : 0);
      double value = column[i] * scale;
      column[i] = value > most ? most : value < -most ? -most : value;
      left[i] -= column[i] * column[i];
      factor->column[rank * rows + i] = (float)column[i];
    }
    left[pivot] = 0;
    factor->pivot[rank] = pivot;
  }
}

brink_status block_simulate(const block *block, const question *q, size_t pending,
                            const float *settled, size_t paths, const float *normal, arena *memory,
                            factor *factors, float *path) {
  size_t rows = block->undecided.rows;
  double *matrix = TAKE(memory, (2 * rows + 1) * rows, double);
  for (size_t k = 0; k < q->outputs; k++) {
    factor *factor = factors + k;
    factor->pivot = TAKE(memory, rows, size_t);
    factor->column = TAKE(memory, rows * rows, float);
    if (memory->failed)
      return brink_no_memory(q->host);
    BRINK_TRY(correlate(block, q, k, matrix));
    for (size_t run = 0; run < pending; run++) {
      const float *slope = settled + (run * q->outputs + k) * rows;
      for (size_t i = 0; i < rows * rows; i++)
        matrix[i] -= (double)slope[i / rows] * slope[i % rows];
    }
    factorise(rows, matrix, matrix + rows * rows, matrix + 2 * rows * rows, factor);
    float *values = path + k * rows * paths;
    if (!factor->rank)
      memset(values, 0, rows * paths * sizeof *values);
    else
      cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)rows, (int)paths, (int)factor->rank,
                  1, factor->column, (int)rows, normal + k * block_capacity(q) * paths, (int)paths,
                  0, values, (int)paths);
  }
  return BRINK_OK;
}
