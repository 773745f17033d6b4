/* Independent draws. */
#include <brink/numeric/random.h>

#include "sampler/common/spread.h"

typedef struct state {
  spread spread;
  brink_rng rng;
  size_t drawn;
} state;

static brink_status create(brink_part *self) {
  state *s = self->state;
  s->rng = self->host->stream(self->host, "sampler.random", 0);
  return BRINK_OK;
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  state *s = self->state;
  const brink_space *space = self->host->space;
  /* Earlier data may have come from this very stream: go on from where they end. */
  for (; data && s->drawn < data->count; s->drawn++)
    brink_random_uniforms(&s->rng, space->dim, x);
  brink_random_uniforms(&s->rng, wanted * space->dim, x);
  spread_points(&s->spread, space, wanted, x);
  s->drawn += wanted;
  *count = wanted;
  return BRINK_OK;
}

static const brink_option options[] = {SPREAD_OPTION, REACH_OPTION, {0}};
static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,  .kind = "sampler",
    .name = "random",   .summary = "Independent draws of the inputs",
    .options = options, .state_size = sizeof(state),
    .create = create,   .methods = &methods,
};
