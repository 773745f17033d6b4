/* The Latin hypercube, of many drawn, whose closest two points are farthest apart. */
#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sampler/common/spread.h"

typedef struct state {
  spread spread;
  int64_t tries;
  size_t drawn;
} state;

static void draw(brink_rng *rng, size_t count, size_t dim, size_t *order, double *x) {
  for (size_t k = 0; k < dim; k++) {
    brink_random_order(rng, count, order);
    for (size_t i = 0; i < count; i++) {
      double u = ((double)order[i] + brink_random_uniform(rng)) / (double)count;
      x[i * dim + k] = u < 1 ? u : nextafter(1, 0);
    }
  }
}

/* The least squared distance between two points. Gives up once that cannot beat `best`. */
static double separation(size_t count, size_t dim, const double *x, double best) {
  double least = INFINITY;
  for (size_t i = 1; i < count && least > best; i++)
    for (size_t j = 0; j < i; j++) {
      double squared = brink_squared_distance(dim, x + i * dim, x + j * dim);
      least = squared < least ? squared : least;
    }
  return least;
}

/* Drawing costs count x dim, and measuring up to count times as much. */
static size_t affordable_tries(size_t tries, size_t count, size_t dim) {
  double numbers = (double)count * (double)dim;
  if (numbers * (double)count > 1e7)
    return 1;
  return (size_t)fmin((double)tries, ceil((double)tries * 1e4 / numbers));
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  state *s = self->state;
  const brink_host *host = self->host;
  size_t dim = host->space->dim;
  size_t tries = affordable_tries((size_t)s->tries, wanted, dim);
  size_t *order = malloc(wanted * sizeof *order);
  double *rival = malloc(((tries > 1 ? wanted * dim : 0) + 1) * sizeof *rival);
  if (!order || !rival) {
    free(order);
    free(rival);
    return brink_no_memory(host);
  }
  if (data && s->drawn < data->count)
    s->drawn = data->count;
  brink_rng rng = host->stream(host, "sampler.lhs", s->drawn);
  draw(&rng, wanted, dim, order, x);
  double best = tries > 1 ? separation(wanted, dim, x, 0) : 0;
  brink_status status = BRINK_OK;
  for (size_t tried = 1; tried < tries && status == BRINK_OK; tried++) {
    draw(&rng, wanted, dim, order, rival);
    double apart = separation(wanted, dim, rival, best);
    if (apart > best) {
      best = apart;
      memcpy(x, rival, wanted * dim * sizeof *x);
    }
    if (tried % 1024 == 0)
      status = host->progress(host, "Latin hypercubes", (double)tried, (double)tries);
  }
  free(order);
  free(rival);
  spread_points(&s->spread, host->space, wanted, x);
  s->drawn += wanted;
  *count = wanted;
  return status;
}

static const brink_option options[] = {
    SPREAD_OPTION,
    REACH_OPTION,
    {"tries", BRINK_INTEGER, offsetof(state, tries), "1000", "[1, 1000000]", NULL,
     "How many hypercubes to draw; 1 gives a plain Latin hypercube. A design of n points in d "
     "inputs gets fewer tries once n d passes 10^4, and one once n^2 d passes 10^7."},
    {0}};
static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "sampler",
    .name = "lhs",
    .summary = "A maximin Latin hypercube: one point in each slice of each input",
    .citation = "McKay, Beckman and Conover, \"A comparison of three methods for selecting values "
                "of input variables in the analysis of output from a computer code\"",
    .options = options,
    .state_size = sizeof(state),
    .methods = &methods,
};
