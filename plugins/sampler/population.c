/* The first points of the Monte Carlo population. They are independent, so they are as good as any
 * random choice from it. */
#include <stdlib.h>
#include <string.h>

#include <brink/sampler.h>

#include "common/monte_carlo.h"

typedef struct state {
  size_t drawn;
} state;

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  state *s = self->state;
  size_t dim = self->host->space->dim;
  double *block = malloc(BRINK_BLOCK * dim * sizeof *block);
  if (!block)
    return brink_no_memory(self->host);
  /* Earlier data may have come from this very population: go on from where they end. */
  if (data && s->drawn < data->count)
    s->drawn = data->count;
  size_t first = s->drawn % BRINK_BLOCK;
  *count = wanted < BRINK_BLOCK - first ? wanted : BRINK_BLOCK - first;
  monte_carlo_block(self->host, s->drawn / BRINK_BLOCK, block);
  memcpy(x, block + first * dim, *count * dim * sizeof *x);
  s->drawn += *count;
  free(block);
  return BRINK_OK;
}

static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "sampler",
    .name = "population",
    .summary = "The first of the random points that the estimator monte_carlo counts",
    .state_size = sizeof(state),
    .methods = &methods};
