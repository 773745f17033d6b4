/* Choosing points from a grid. */
#include "criterion/common/qsi/grid.h"

#include <math.h>

/* The sd that the pending runs leave to an outcome, in its unit. */
static double outcome_sd(const grid *grid, size_t output, size_t candidate) {
  size_t count = grid->candidates;
  return sqrt(fmax(grid->among[(output * count + candidate) * count + candidate], 1e-4));
}

float grid_slopes(const grid *grid, const grid_block *block, size_t candidate, float *slope) {
  size_t outputs = grid->q->outputs;
  size_t rows = block->block.undecided.rows;
  const float *cross = block->cross + candidate * outputs * rows;
  float largest = 0;
  for (size_t k = 0; k < outputs; k++) {
    float scale = (float)(1 / outcome_sd(grid, k, candidate));
#pragma omp simd reduction(max : largest)
    for (size_t i = k * rows; i < (k + 1) * rows; i++) {
      slope[i] = cross[i] * scale;
      largest = fabsf(slope[i]) > largest ? fabsf(slope[i]) : largest;
    }
  }
  return largest;
}

/* Conditions the covariances on a run at `chosen`. `share` is scratch for each candidate. */
static void settle(grid *grid, size_t chosen, double *share) {
  size_t outputs = grid->q->outputs;
  size_t count = grid->candidates;
  for (grid_block *block = grid->block; block < grid->block + grid->blocks; block++)
    grid_slopes(grid, block, chosen,
                block->settled + grid->pending * outputs * block->block.undecided.rows);
  for (size_t k = 0; k < outputs; k++) {
    double *among = grid->among + k * count * count;
    double sd = outcome_sd(grid, k, chosen);
    for (size_t c = 0; c < count; c++)
      share[c] = among[chosen * count + c] / sd;
    for (size_t c = 0; c < count; c++)
      for (size_t d = 0; d < count; d++)
        among[c * count + d] -= share[c] * share[d];
    for (grid_block *block = grid->block; block < grid->block + grid->blocks; block++) {
      size_t rows = block->block.undecided.rows;
      const float *slope = block->settled + (grid->pending * outputs + k) * rows;
      for (size_t c = 0; c < count; c++)
        for (size_t i = 0; i < rows; i++)
          block->cross[(c * outputs + k) * rows + i] -= (float)share[c] * slope[i];
    }
  }
  grid->pending++;
}

typedef struct summing {
  const grid *grid;
  grid_gains *gains;
  const void *context;
  double *gain; /* blocks x candidates */
} summing;

static brink_status gain_of_block(void *context, size_t index) {
  const summing *summing = context;
  const grid *grid = summing->grid;
  double *gain = summing->gain + index * grid->candidates;
  for (size_t c = 0; c < grid->candidates; c++)
    gain[c] = 0;
  if (grid->block[index].uncertainty == 0)
    return BRINK_OK;
  arena memory = {0};
  brink_status status = summing->gains(grid, grid->block + index, summing->context, &memory, gain);
  arena_free(&memory);
  return status;
}

brink_status grid_total(const grid *grid, grid_gains *gains, const void *context, double *total) {
  const brink_host *host = grid->q->host;
  arena memory = {0};
  summing summing = {grid, gains, context, TAKE(&memory, grid->blocks * grid->candidates, double)};
  if (!summing.gain)
    return brink_no_memory(host);
  brink_status status = host->parallel(host, grid->blocks, gain_of_block, &summing);
  for (size_t c = 0; status == BRINK_OK && c < grid->candidates; c++) {
    total[c] = 0;
    for (size_t b = 0; b < grid->blocks; b++)
      total[c] += summing.gain[b * grid->candidates + c];
  }
  arena_free(&memory);
  return status;
}

brink_status grid_choose(question *q, grid *grid, grid_gains *gains, const void *context, double *x,
                         brink_advice *advice) {
  size_t count = grid->candidates;
  double *gain = TAKE(&q->memory, count, double);
  bool *taken = TAKE(&q->memory, count, bool);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  for (size_t c = 0; c < count; c++)
    taken[c] = c < q->running;
  for (size_t c = 0; c < q->running; c++)
    settle(grid, c, gain);
  for (size_t round = q->running; round < count && advice->count < q->step->wanted; round++) {
    BRINK_TRY(grid_total(grid, gains, context, gain));
    /* Where nothing gains, the first candidate wins that the batch has not half explained. */
    size_t best = count;
    for (size_t c = 0; c < count; c++) {
      if (gain[c] <= 0)
        gain[c] = fmin(outcome_sd(grid, 0, c) - M_SQRT1_2, 0);
      if (!taken[c] && (best == count || gain[c] > gain[best]))
        best = c;
    }
    taken[best] = true;
    if (question_propose(q, grid->candidate + best * q->dim, x, advice) &&
        advice->count < q->step->wanted) {
      settle(grid, best, gain);
      BRINK_TRY(q->host->progress(q->host, "choosing a batch", (double)advice->count,
                                  (double)q->step->wanted));
    }
  }
  return BRINK_OK;
}
