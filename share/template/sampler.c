/* A sampler. Each point is the best of some random candidates: the farthest from the runs. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <brink/sampler.h>

typedef struct state {
  int64_t candidates; /* an option: the host fills it in */
  uint64_t proposed;
} state;

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  (void)wanted; /* one point at a time, so that the next call sees its run */
  state *s = self->state;
  const brink_host *host = self->host;
  brink_rng rng = host->stream(host, "my_plugin", s->proposed++);
  double *candidate = malloc(data->dim * sizeof *candidate);
  if (!candidate)
    return brink_no_memory(host);
  double best = -1;
  for (int64_t c = 0; c < s->candidates; c++) {
    brink_random_points(&rng, host->space, 1, candidate);
    double nearest = INFINITY;
    for (size_t i = 0; i < data->count; i++)
      nearest =
          fmin(nearest, brink_squared_distance(data->dim, candidate, data->x + i * data->dim));
    if (nearest > best) {
      best = nearest;
      memcpy(x, candidate, data->dim * sizeof *x);
    }
  }
  free(candidate);
  *count = 1;
  return BRINK_OK;
}

static const brink_option options[] = {{"candidates", BRINK_INTEGER, offsetof(state, candidates),
                                        .initial = "20", .range = "[1, 1e6]",
                                        .help = "The random candidates for each point."},
                                       {0}};
static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "sampler",
    .name = "my_plugin", .summary = "The best of some random candidates, far from the runs so far",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
