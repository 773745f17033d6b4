/* A sampler proposes points, and may look at the runs so far. */
#ifndef BRINK_SAMPLER_H
#define BRINK_SAMPLER_H

#include <brink/plugin.h>

typedef struct brink_sampler {
  size_t size;
  /* Writes between 1 and `wanted` working points to `x`, and their number to `count`. `wanted` is
   * all that the design still lacks: write fewer to see their values before going on. From call to
   * call `data` only grows, though not by a point whose run gave no value. */
  brink_status (*propose)(brink_part *self, const brink_data *data, size_t wanted, double *x,
                          size_t *count);
} brink_sampler;

static inline brink_status brink_propose(brink_part *sampler, const brink_data *data, size_t wanted,
                                         double *x, size_t *count) {
  return ((const brink_sampler *)sampler->plugin->methods)
      ->propose(sampler, data, wanted, x, count);
}

/* The usual number of runs before a criterion takes over: enough for a quadratic trend without
 * cross terms and one to spare, and at least a dozen. Past ten inputs it grows slowly, since
 * few of them tend to matter. With gradients a handful is enough. */
static inline size_t brink_usual_start(size_t dim, bool gradient) {
  if (gradient)
    return 5;
  return dim <= 5 ? 12 : dim <= 10 ? 2 * dim + 2 : 20 + dim / 5;
}

/* Extension: the ball around each run in which the sampler takes the label as known. */
#define BRINK_BALLS "brink.balls/1"

typedef struct brink_balls {
  size_t size;
  /* Writes data->count radii, in working units. `data` extends what propose last saw. */
  brink_status (*radii)(brink_part *self, const brink_data *data, double *radius);
} brink_balls;

#endif
