/* Quasi-Monte Carlo: independently scrambled Sobol sequences, whose spread gives the interval. */
#include <brink/numeric/sobol.h>
#include <stdlib.h>

#include "estimator/common/counting.h"

typedef struct qmc {
  int64_t samples;
  brink_sobol *sobol[BRINK_REPLICATES];
} qmc;

static const brink_option options[] = {
    {"samples", BRINK_INTEGER, offsetof(qmc, samples), NULL, "[1, inf)", NULL,
     "The number of points, shared among 16 sequences; a power of two is best. Unset, it is the "
     "budget; with no budget, as many as bring the interval's width to 10% of p, at most 2^23; on "
     "a surrogate 1%, at most 2^20. A tolerance stops the run sooner."},
    {0}};

static brink_status scramble(brink_part *self) {
  qmc *state = self->state;
  for (size_t r = 0; r < BRINK_REPLICATES; r++) {
    brink_rng rng = self->host->stream(self->host, "qmc", r);
    if (!state->sobol[r])
      state->sobol[r] = brink_sobol_new(self->host->space->dim, &rng);
    if (!state->sobol[r])
      return brink_no_memory(self->host);
  }
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  qmc *state = self->state;
  for (size_t r = 0; r < BRINK_REPLICATES; r++)
    free(state->sobol[r]);
}

static void block(const brink_host *host, const void *context, size_t index, double *x) {
  enum { EACH = BRINK_BLOCK / BRINK_REPLICATES, ROOM = 4 * BRINK_SOBOL_DIMENSIONS };
  const qmc *state = context;
  size_t dim = host->space->dim;
  size_t run = dim * EACH <= ROOM ? EACH : 4;
  double points[ROOM];
  for (size_t r = 0; r < BRINK_REPLICATES; r++)
    for (size_t first = 0; first < EACH; first += run) {
      brink_sobol_points(state->sobol[r], index * EACH + first, run, points);
      for (size_t i = 0; i < run; i++)
        for (size_t k = 0; k < dim; k++)
          x[((first + i) * BRINK_REPLICATES + r) * dim + k] = points[i * dim + k];
    }
  host->space->from_unit(host->space, BRINK_BLOCK, x, x);
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const qmc *state = self->state;
  BRINK_TRY(scramble(self));
  brink_precision precision = brink_precision_of(
      limit, state->samples, (brink_effort){0.1, 1 << 23}, (brink_effort){0.01, 1 << 20});
  brink_sequence sequence = {.block = block, .context = state, .replicated = true};
  return brink_count(self->host, limit, &sequence, &precision, estimate);
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "qmc",
    .summary =
        "The share of scrambled Sobol points in the event, with an interval from 16 scrambles",
    .options = options,
    .state_size = sizeof(qmc),
    .destroy = destroy,
    .methods = &methods};
