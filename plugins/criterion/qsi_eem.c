/* Expected estimator modification: run where the set that the posterior mean gives would change
 * most. It needs no sample paths of the process, only draws of the batch's outcomes. */
#include <string.h>

#include "criterion/common/qsi/grid.h"
#include "criterion/common/qsi/outcomes.h"
#include "criterion/common/qsi/ranking.h"

typedef struct state {
  common_state common;
  int64_t kept, candidates, outcomes;
} state;

/* Joint outcomes of a batch: for each of its runs, outputs x count standard normals. */
typedef struct draws {
  size_t count;
  float *outcome;
} draws;

static brink_status draw_outcomes(question *q, size_t count, draws *draws) {
  size_t dim = (q->running + q->step->wanted) * q->outputs;
  draws->count = count = (count + PATH_GROUP - 1) / PATH_GROUP * PATH_GROUP;
  draws->outcome = TAKE(&q->memory, dim * count, float);
  const double *normal = outcomes_normals(q, count, dim);
  if (!normal || !draws->outcome)
    return brink_no_memory(q->host);
  for (size_t k = 0; k < dim; k++)
    for (size_t l = 0; l < count; l++)
      draws->outcome[k * count + l] = (float)normal[l * dim + k];
  return BRINK_OK;
}

static size_t changed(const undecided *undecided, const update *update, bool was_inside) {
  size_t inside;
  count_inside(undecided, update, &inside);
  return was_inside ? update->paths - inside : inside;
}

/* The kernel's paths are the posterior means after the pending runs, and it moves each by
 * slope * (0 - foreseen): so the draws enter as foreseen outcomes, with their sign turned. */
static brink_status gains(const grid *grid, const grid_block *block, const void *context,
                          arena *memory, double *gain) {
  const draws *draws = context;
  const undecided *undecided = &block->block.undecided;
  size_t values = undecided->outputs * undecided->rows;
  size_t count = draws->count;
  float *mean = TAKE(memory, values * count, float);
  float *slope = TAKE(memory, values, float);
  if (memory->failed)
    return brink_no_memory(grid->q->host);
  memset(mean, 0, values * count * sizeof *mean);
  update update = {.paths = count, .path = mean, .nodes = 1};
  bool inside = changed(undecided, &update, false) > 0;
  for (size_t run = 0; run < grid->pending; run++)
    for (size_t i = 0; i < values; i++) {
      const float *outcome =
          draws->outcome + (run * undecided->outputs + i / undecided->rows) * count;
      for (size_t l = 0; l < count; l++)
        mean[i * count + l] -= block->settled[run * values + i] * outcome[l];
    }
  double before = (double)changed(undecided, &update, inside);
  update.slope = slope;
  update.foreseen = draws->outcome + grid->pending * undecided->outputs * count;
  for (size_t c = 0; c < grid->candidates; c++)
    if (grid_slopes(grid, block, c, slope) >= UNRELATED)
      gain[c] = ((double)changed(undecided, &update, inside) - before) / (double)count;
  return BRINK_OK;
}

static brink_status answer(question *q, const void *options, double *x, brink_advice *advice) {
  const state *state = options;
  population designs;
  BRINK_TRY(population_draw(q, (size_t)state->common.designs, &designs));
  BRINK_TRY(population_narrow(q, &designs));
  population_advise(&designs, advice);
  if (!q->step->wanted)
    return population_refine(q, &designs, advice);
  double *clock = TAKE(&q->memory, designs.count, double);
  if (!clock)
    return brink_no_memory(q->host);
  ranking_clocks(&q->rng, designs.count, clock);
  grid grid;
  draws draws;
  BRINK_TRY(grid_new(q, &designs, clock, (size_t)state->kept, (size_t)state->candidates, &grid));
  BRINK_TRY(draw_outcomes(q, (size_t)state->outcomes, &draws));
  return grid_choose(q, &grid, gains, &draws, x, advice);
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return question_ask(self, step, x, advice, answer);
}

static const brink_option options[] = {
    {"designs", BRINK_INTEGER, offsetof(common_state, designs), "256", "[64, 1e6]", NULL,
     "Designs in the population. If under 5% of them could be in the set, they close in on it by "
     "subset simulation, down to a relative volume of 1e-10."},
    SCENARIOS_OPTION,
    {"kept", BRINK_INTEGER, offsetof(state, kept), "64", "[1, 1e4]", NULL,
     "Designs that the criterion sums over, drawn by their chance of being misclassified."},
    {"candidates", BRINK_INTEGER, offsetof(state, candidates), "200", "[1, 4000]", NULL,
     "Points of the kept designs at which the criterion is computed."},
    {"outcomes", BRINK_INTEGER, offsetof(state, outcomes), "128", "[16, 16384]", NULL,
     "Sobol draws of the batch's outcomes, rounded up to a multiple of 32."},
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "qsi_eem",
    .summary = "Inversion, for batches and small sets: runs where the estimate would change most",
    .citation = "After the QSI-EEM strategy of arXiv:2506.13211",
    .options = options,
    .flags = BRINK_INVERSION | BRINK_READS_GROUPS | BRINK_ASYNCHRONOUS,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .methods = &(const brink_criterion){sizeof(brink_criterion), choose}};
