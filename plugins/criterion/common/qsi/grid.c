#include "criterion/common/qsi/grid.h"

#include <brink/numeric/random.h>

#include <gsl/gsl_sf_erf.h>
#include <math.h>
#include <string.h>

#include "criterion/common/qsi/ranking.h"

enum { CHUNK_POINTS = 512, MOST_COVARIANCES = 1 << 27 };

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

typedef struct filling {
  grid *grid;
  const population *designs;
  const size_t *order;
} filling;

static brink_status fill_block(void *context, size_t index) {
  const filling *filling = context;
  const question *q = filling->grid->q;
  const population *designs = filling->designs;
  grid_block *block = filling->grid->block + index;
  size_t design = filling->order[index];
  arena memory = {0};
  view view = view_new(q, &memory);
  brink_status status =
      memory.failed ? brink_no_memory(q->host)
                    : view_look(&view, q, designs->x + design * q->design, designs->sample[design]);
  if (status == BRINK_OK)
    block_fill(&block->block, q, &view);
  block->uncertainty = designs->uncertainty[design];
  arena_free(&memory);
  return status;
}

static brink_status draw_blocks(question *q, const population *designs, const double *clock,
                                grid *grid) {
  double *key = TAKE(&q->memory, designs->count, double);
  size_t *order = TAKE(&q->memory, designs->count, size_t);
  grid->block = TAKE(&q->memory, grid->blocks, grid_block);
  for (size_t b = 0; grid->block && b < grid->blocks; b++)
    grid->block[b].block = block_new(q, &q->memory);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  size_t most = 0;
  for (size_t i = 0; i < designs->count; i++) {
    double uncertainty = designs->uncertainty[i];
    key[i] = uncertainty > 0 ? -uncertainty / clock[i] : fabs(designs->verdict[i].probit);
    most = uncertainty > designs->uncertainty[most] ? i : most;
  }
  if (designs->uncertainty[most] > 0)
    key[most] = -INFINITY;
  ranking_order(designs->count, key, order);
  /* A design is drawn if its key beats the first that was not, which gives its chance. */
  double rival = grid->blocks < designs->count ? -key[order[grid->blocks]] : 0;
  for (size_t b = 0; b < grid->blocks; b++)
    grid->block[b].chance = rival > 0 ? -expm1(-designs->uncertainty[order[b]] / rival) : 1;
  return q->host->parallel(q->host, grid->blocks, fill_block, &(filling){grid, designs, order});
}

/* The logarithm of twice the chance that a point's label is wrong, which never underflows. */
static double log_doubt(double probit) {
  return fabs(probit) < 20 ? gsl_sf_log_erfc(fabs(probit) * M_SQRT1_2) : -0.6 * probit * probit;
}

static brink_status draw_candidates(question *q, size_t wanted, grid *grid) {
  size_t total = 0;
  for (size_t b = 0; b < grid->blocks; b++)
    total += grid->block[b].block.points;
  const double **point = TAKE(&q->memory, total, const double *);
  double *key = TAKE(&q->memory, total, double);
  size_t *order = TAKE(&q->memory, total, size_t);
  grid->candidate = TAKE(&q->memory, (q->running + least(wanted, total)) * q->dim, double);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  size_t count = 0;
  size_t most = 0;
  double nearest = INFINITY;
  for (size_t b = 0; b < grid->blocks; b++)
    for (size_t j = 0; j < grid->block[b].block.points; j++) {
      double probit = grid->block[b].block.probit[j];
      bool allowed = true;
      point[count] = grid->block[b].block.x + j * q->dim;
      if (q->step->allowed)
        q->step->allowed(q->step, 1, point[count], &allowed);
      if (!allowed)
        continue;
      if (fabs(probit) < nearest) {
        nearest = fabs(probit);
        most = count;
      }
      key[count++] = log(-log(brink_random_uniform(&q->rng))) - log_doubt(probit);
    }
  key[most] = -INFINITY;
  ranking_order(count, key, order);
  grid->candidates = q->running + least(wanted, count);
  for (size_t c = 0; c < grid->candidates; c++)
    memcpy(grid->candidate + c * q->dim,
           c < q->running ? q->step->pending_x + c * q->dim : point[order[c - q->running]],
           q->dim * sizeof(double));
  return BRINK_OK;
}

static brink_status relate_candidates(grid *grid, size_t output) {
  const question *q = grid->q;
  size_t count = grid->candidates;
  double *among = grid->among + output * count * count;
  double *unit = grid->unit + output;
  BRINK_TRY(q->posterior->covariance(q->step->classifier, output, count, grid->candidate, count,
                                     grid->candidate, among));
  double noise = q->posterior->noise(q->step->classifier, output);
  for (size_t c = 0; c < count; c++)
    unit[c * q->outputs] = fmax(sqrt(fmax(among[c * count + c], 0) + noise), 1e-150);
  for (size_t c = 0; c < count; c++)
    for (size_t d = 0; d < count; d++)
      among[c * count + d] =
          c == d ? 1 : among[c * count + d] / (unit[c * q->outputs] * unit[d * q->outputs]);
  return BRINK_OK;
}

/* `covariance` is of each candidate with the block's points, in rows `stride` apart. */
static void store_cross(const grid *grid, grid_block *block, size_t output, size_t stride,
                        const double *covariance) {
  size_t outputs = grid->q->outputs;
  size_t rows = block->block.undecided.rows;
  size_t averaged = block->block.points / rows;
  const double *sd = block->block.sd + output * rows;
  for (size_t c = 0; c < grid->candidates; c++) {
    float *cross = block->cross + (c * outputs + output) * rows;
    double scale = (double)averaged * grid->unit[c * outputs + output];
    for (size_t i = 0; i < rows; i++) {
      double sum = 0;
      for (size_t j = 0; j < averaged; j++)
        sum += covariance[c * stride + i + j];
      double correlation = sum / (scale * sd[i]);
      cross[i] = (float)(correlation > 1 ? 1 : correlation < -1 ? -1 : correlation);
    }
  }
}

typedef struct relating {
  grid *grid;
  const size_t *first; /* the blocks of chunk i are first[i] .. first[i + 1] - 1 */
} relating;

/* Blocks go in chunks, since each call for covariances solves for all the candidates again. */
static brink_status relate_chunk(void *context, size_t chunk) {
  const relating *relating = context;
  grid *grid = relating->grid;
  const question *q = grid->q;
  grid_block *first = grid->block + relating->first[chunk];
  grid_block *end = grid->block + relating->first[chunk + 1];
  size_t count = 0;
  for (const grid_block *block = first; block < end; block++)
    count += block->block.points;
  arena memory = {0};
  double *x = TAKE(&memory, count * q->dim, double);
  double *covariance = TAKE(&memory, grid->candidates * count, double);
  brink_status status = memory.failed ? brink_no_memory(q->host) : BRINK_OK;
  size_t at = 0;
  for (const grid_block *block = first; !status && block < end; at += block++->block.points)
    memcpy(x + at * q->dim, block->block.x, block->block.points * q->dim * sizeof *x);
  for (size_t k = 0; !status && k < q->outputs; k++) {
    status = q->posterior->covariance(q->step->classifier, k, grid->candidates, grid->candidate,
                                      count, x, covariance);
    at = 0;
    for (grid_block *block = first; !status && block < end; at += block++->block.points)
      store_cross(grid, block, k, count, covariance + at);
  }
  arena_free(&memory);
  return status;
}

static brink_status relate(question *q, grid *grid) {
  size_t count = grid->candidates;
  size_t *first = TAKE(&q->memory, grid->blocks + 1, size_t);
  grid->unit = TAKE(&q->memory, count * q->outputs, double);
  grid->among = TAKE(&q->memory, q->outputs * count * count, double);
  size_t chunks = 0;
  for (size_t b = 0, points = CHUNK_POINTS; first && b < grid->blocks; b++) {
    grid_block *block = grid->block + b;
    size_t values = q->outputs * block->block.undecided.rows;
    block->cross = TAKE(&q->memory, count * values, float);
    block->settled = TAKE(&q->memory, least(q->running + q->step->wanted, count) * values, float);
    if (points >= CHUNK_POINTS) {
      first[chunks++] = b;
      points = 0;
    }
    points += block->block.points;
  }
  if (q->memory.failed)
    return brink_no_memory(q->host);
  first[chunks] = grid->blocks;
  for (size_t k = 0; k < q->outputs; k++)
    BRINK_TRY(relate_candidates(grid, k));
  return q->host->parallel(q->host, chunks, relate_chunk, &(relating){grid, first});
}

brink_status grid_new(question *q, const population *designs, const double *clock, size_t kept,
                      size_t candidates, grid *grid) {
  /* A large batch needs more to choose from. */
  size_t batch = least(q->running + q->step->wanted, 500);
  kept = kept > batch ? kept : least(batch, 2 * kept);
  *grid = (struct grid){.q = q, .blocks = least(kept, designs->count)};
  candidates = candidates > 4 * batch ? candidates : 4 * batch;
  double covariances = (double)candidates * (double)(grid->blocks * block_capacity(q) * q->outputs);
  if (covariances > MOST_COVARIANCES)
    return q->host->fail(q->host, BRINK_INVALID,
                         "kept x scenarios x candidates x outputs is %.0f, past the limit of %d: "
                         "lower one of them, or `jobs`",
                         covariances, MOST_COVARIANCES);
  BRINK_TRY(draw_blocks(q, designs, clock, grid));
  BRINK_TRY(draw_candidates(q, candidates, grid));
  return grid->candidates ? relate(q, grid) : BRINK_OK;
}
