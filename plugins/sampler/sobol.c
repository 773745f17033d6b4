/* The scrambled Sobol sequence. */
#include <brink/numeric/sobol.h>

#include <stdlib.h>

#include "sampler/common/spread.h"

typedef struct state {
  spread spread;
  brink_sobol *sequence;
  size_t drawn;
} state;

static brink_status create(brink_part *self) {
  state *s = self->state;
  const brink_host *host = self->host;
  brink_rng rng = host->stream(host, "sampler.sobol", 0);
  s->sequence = brink_sobol_new(host->space->dim, &rng);
  return s->sequence ? BRINK_OK : brink_no_memory(host);
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->sequence);
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  state *s = self->state;
  /* Earlier data may have come from this very sequence: go on from where they end. */
  if (data && s->drawn < data->count)
    s->drawn = data->count;
  brink_sobol_points(s->sequence, s->drawn, wanted, x);
  spread_points(&s->spread, self->host->space, wanted, x);
  s->drawn += wanted;
  *count = wanted;
  return BRINK_OK;
}

static const brink_option options[] = {SPREAD_OPTION, REACH_OPTION, {0}};
static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "sampler",
    .name = "sobol",
    .summary = "Scrambled Sobol points: even, and nested as the design grows",
    .citation = "Joe and Kuo, \"Constructing Sobol sequences with better two-dimensional "
                "projections\"",
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
};
