/* A candidate's gain for one design depends only on the joint law of that design's rows and the
 * candidate. So each design draws its own paths, and the outcome that goes with them, and no matrix
 * over the whole grid is ever factorised. */
#include "criterion/common/qsi/sur.h"

#include <brink/numeric/random.h>

#include <cblas.h>
#include <math.h>

static double uncertainty(int measure, double p) {
  if (p <= 0 || p >= 1)
    return 0;
  if (measure == MEASURE_ENTROPY)
    return -p * log2(p) - (1 - p) * log2(1 - p);
  return measure == MEASURE_VARIANCE ? p * (1 - p) : fmin(p, 1 - p);
}

/* Rows of antithetic pairs. */
static float *draw_normals(question *q, size_t rows, size_t paths) {
  size_t half = paths / 2;
  float *normal = TAKE(&q->memory, rows * paths, float);
  double *drawn = TAKE(&q->memory, half, double);
  for (size_t i = 0; !q->memory.failed && i < rows; i++) {
    brink_random_normals(&q->rng, half, drawn);
    for (size_t l = 0; l < half; l++) {
      normal[i * paths + l] = (float)drawn[l];
      normal[i * paths + half + l] = (float)-drawn[l];
    }
  }
  return normal;
}

brink_status sur_new(question *q, size_t paths, size_t nodes, int measure, sur *sur) {
  paths = (paths + PATH_GROUP - 1) / PATH_GROUP * PATH_GROUP;
  *sur = (struct sur){.paths = paths, .measure = TAKE(&q->memory, paths + 1, double)};
  sur->normal = draw_normals(q, q->outputs * block_capacity(q), paths);
  sur->residual = draw_normals(q, q->outputs, paths);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  for (size_t inside = 0; inside <= paths; inside++)
    sur->measure[inside] = uncertainty(measure, (double)inside / (double)paths);
  return outcomes_new(q, nodes, &sur->outcomes);
}

typedef struct simulation {
  factor *factors;
  float *path;
  size_t inside; /* the paths on which the design is in the set */
} simulation;

static brink_status simulate(const sur *sur, const question *q, const block *block, size_t pending,
                             const float *settled, arena *memory, simulation *simulation) {
  simulation->factors = TAKE(memory, q->outputs, factor);
  simulation->path = TAKE(memory, q->outputs * block->undecided.rows * sur->paths, float);
  if (memory->failed)
    return brink_no_memory(q->host);
  BRINK_TRY(block_simulate(block, q, pending, settled, sur->paths, sur->normal, memory,
                           simulation->factors, simulation->path));
  count_inside(&block->undecided,
               &(update){.paths = sur->paths, .path = simulation->path, .nodes = 1},
               &simulation->inside);
  return BRINK_OK;
}

brink_status sur_misclassification(const sur *sur, const question *q, const block *block,
                                   double *chance) {
  arena memory = {0};
  simulation simulation = {0};
  brink_status status = simulate(sur, q, block, 0, NULL, &memory, &simulation);
  *chance = uncertainty(MEASURE_MISCLASSIFICATION, (double)simulation.inside / (double)sur->paths);
  arena_free(&memory);
  return status;
}

/* Writes one output's outcome on each path, for `count` candidates. Slopes and outcomes both come
 * candidate by candidate, with all the outputs of each. With paths L z, the outcome is a . z plus
 * an independent rest, where L a = slope at the pivots. */
static brink_status foresee(const sur *sur, const question *q, const factor *factor, size_t output,
                            size_t rows, size_t count, const float *slope, arena *memory,
                            float *foreseen) {
  size_t rank = factor->rank;
  size_t paths = sur->paths;
  float *triangle = TAKE(memory, rank * rank, float);
  float *loading = TAKE(memory, count * rank, float);
  if (memory->failed)
    return brink_no_memory(q->host);
  for (size_t i = 0; i < rank * rank; i++)
    triangle[i] = factor->column[i / rank * rows + factor->pivot[i % rank]];
  for (size_t c = 0; c < count; c++)
    for (size_t r = 0; r < rank; r++)
      loading[c * rank + r] = slope[(c * q->outputs + output) * rows + factor->pivot[r]];
  if (rank)
    cblas_strsm(CblasRowMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, (int)count,
                (int)rank, 1, triangle, (int)rank, loading, (int)rank);
  for (size_t c = 0; c < count; c++) {
    float *a = loading + c * rank;
    float explained = cblas_sdot((int)rank, a, 1, a, 1);
    if (explained > 1)
      cblas_sscal((int)rank, 1 / sqrtf(explained), a, 1);
    float rest = explained < 1 ? sqrtf(1 - explained) : 0;
    float *outcome = foreseen + (c * q->outputs + output) * paths;
#pragma omp simd
    for (size_t l = 0; l < paths; l++)
      outcome[l] = rest * sur->residual[output * paths + l];
  }
  if (rank)
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)count, (int)paths, (int)rank, 1,
                loading, (int)rank, sur->normal + output * block_capacity(q) * paths, (int)paths, 1,
                foreseen + output * paths, (int)(q->outputs * paths));
  return BRINK_OK;
}

brink_status sur_gains(const grid *grid, const grid_block *block, const void *context,
                       arena *memory, double *gain) {
  const sur *sur = context;
  const question *q = grid->q;
  const undecided *undecided = &block->block.undecided;
  size_t values = q->outputs * undecided->rows;
  size_t *related = TAKE(memory, grid->candidates, size_t);
  float *slope = TAKE(memory, grid->candidates * values, float);
  float *foreseen = TAKE(memory, grid->candidates * q->outputs * sur->paths, float);
  simulation now;
  BRINK_TRY(simulate(sur, q, &block->block, grid->pending, block->settled, memory, &now));
  size_t count = 0;
  for (size_t c = 0; c < grid->candidates; c++)
    if (grid_slopes(grid, block, c, slope + count * values) >= UNRELATED)
      related[count++] = c;
  for (size_t k = 0; count && k < q->outputs; k++)
    BRINK_TRY(foresee(sur, q, now.factors + k, k, undecided->rows, count, slope, memory, foreseen));
  const outcomes *outcomes = &sur->outcomes;
  for (size_t i = 0; i < count; i++) {
    size_t inside[MOST_NODES];
    count_inside(undecided,
                 &(update){sur->paths, now.path, slope + i * values,
                           foreseen + i * q->outputs * sur->paths, outcomes->count, outcomes->node},
                 inside);
    double fall = 0;
    for (size_t k = 0; k < outcomes->count; k++)
      fall += outcomes->weight[k] * (sur->measure[now.inside] - sur->measure[inside[k]]);
    gain[related[i]] = sur->inverse ? fall / block->chance : fall;
  }
  return BRINK_OK;
}
