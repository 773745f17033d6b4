/* Stepwise uncertainty reduction for quantile set inversion. */
#include <math.h>

#include "criterion/common/qsi/ranking.h"
#include "criterion/common/qsi/sur.h"

enum { CHUNK = 8, ROUND = 128, LEAST_SCREENED = 256 };

typedef struct state {
  common_state common;
  int64_t kept, candidates, nodes, paths;
  int measure, weights;
} state;

typedef struct screening {
  const question *q;
  const sur *sur;
  population *designs;
  size_t first;
} screening;

static brink_status screen_chunk(void *context, size_t chunk) {
  const screening *screening = context;
  const question *q = screening->q;
  population *designs = screening->designs;
  arena memory = {0};
  view view = view_new(q, &memory);
  block block = block_new(q, &memory);
  brink_status status = memory.failed ? brink_no_memory(q->host) : BRINK_OK;
  size_t first = screening->first + chunk * CHUNK;
  for (size_t i = first; !status && i < first + CHUNK && i < designs->count; i++) {
    status = view_look(&view, q, designs->x + i * q->design, designs->sample[i]);
    designs->verdict[i] = view.verdict;
    designs->uncertainty[i] = 0;
    if (!status && fabs(view.verdict.probit) < SURE) {
      block_fill(&block, q, &view);
      status = sur_misclassification(screening->sur, q, &block, designs->uncertainty + i);
    }
  }
  arena_free(&memory);
  return status;
}

/* Finds the designs' undecided, and drops the designs that come too late to be drawn. A tolerance
 * needs the uncertainty more exactly, so then all are screened. */
static brink_status screen(const question *q, const sur *sur, const double *clock, size_t kept,
                           population *designs) {
  for (size_t seen = 0; seen < designs->count; seen += ROUND) {
    if (seen >= LEAST_SCREENED && !(q->step->tolerance > 0) &&
        ranking_settled(seen, clock, designs->uncertainty, kept + 1)) {
      designs->count = seen;
      break;
    }
    BRINK_TRY(q->host->parallel(q->host, ROUND / CHUNK, screen_chunk,
                                &(screening){q, sur, designs, seen}));
  }
  return BRINK_OK;
}

static brink_status answer(question *q, const void *options, double *x, brink_advice *advice) {
  const state *state = options;
  size_t kept = (size_t)state->kept;
  population designs = population_new(q, (size_t)state->common.designs);
  population_assign_samples(q, &designs);
  double *clock = TAKE(&q->memory, designs.count, double);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  sur sur;
  BRINK_TRY(sur_new(q, (size_t)state->paths, (size_t)state->nodes, state->measure, &sur));
  sur.inverse = state->weights;
  ranking_clocks(&q->rng, designs.count, clock);
  BRINK_TRY(screen(q, &sur, clock, kept, &designs));
  population_advise(&designs, advice);
  if (!q->step->wanted)
    return BRINK_OK;
  grid grid;
  BRINK_TRY(grid_new(q, &designs, clock, kept, (size_t)state->candidates, &grid));
  return grid_choose(q, &grid, sur_gains, &sur, x, advice);
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return question_ask(self, step, x, advice, answer);
}

static const brink_option options[] = {
    {"measure", BRINK_CHOICE, offsetof(state, measure), "misclassification",
     "misclassification|variance|entropy", NULL,
     "The uncertainty of a design that is in the set with probability p: min(p, 1 - p), p(1 - p), "
     "or the binary entropy."},
    {"designs", BRINK_INTEGER, offsetof(common_state, designs), "1000", "[16, 1e6]", NULL,
     "Sobol designs screened at each step. A set much smaller than one in so many is missed: use "
     "qsi_eem for it."},
    SCENARIOS_OPTION,
    {"kept", BRINK_INTEGER, offsetof(state, kept), "40", "[1, 1e4]", NULL,
     "Designs that the criterion sums over, drawn by their chance of being misclassified."},
    {"weights", BRINK_CHOICE, offsetof(state, weights), "inverse", "equal|inverse", NULL,
     "The weights of the kept designs: equal, or the inverse of their chance of being kept."},
    {"candidates", BRINK_INTEGER, offsetof(state, candidates), "200", "[1, 4000]", NULL,
     "Points of the kept designs at which the criterion is computed."},
    {"nodes", BRINK_INTEGER, offsetof(state, nodes), "15", "[2, 32]", NULL, NODES_HELP},
    {"paths", BRINK_INTEGER, offsetof(state, paths), "256", "[16, 16384]", NULL,
     "Sample paths for each design, rounded up to a multiple of 32."},
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "qsi_sur",
    .summary = "Inversion: runs where the expected uncertainty about the set falls most",
    .citation =
        "Ait Abdelmalek-Lomenech, Bect, Chabridon and Vazquez, \"Bayesian sequential design "
        "of computer experiments for quantile set inversion\", arXiv:2211.01008",
    .options = options,
    .flags = BRINK_INVERSION | BRINK_READS_GROUPS | BRINK_ASYNCHRONOUS,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .methods = &(const brink_criterion){sizeof(brink_criterion), choose}};
