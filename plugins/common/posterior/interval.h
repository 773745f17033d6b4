/* The doubtful part of a population, and the bounds that posterior paths through it put on P. */
#ifndef PLUGINS_COMMON_POSTERIOR_INTERVAL_H
#define PLUGINS_COMMON_POSTERIOR_INTERVAL_H

#include "common/posterior/event_posterior.h"

/* Draws about `count` distinct points, favouring the doubtful ones, and weights them to stand for
 * all. Points of no weight are left out. */
brink_status resample_uncertain(const event_posterior *b, const particles *all, size_t count,
                                brink_rng *rng, particles *few);

/* The 2.5%, 50% and 97.5% points of the probability over the paths, less that by the mean. */
typedef struct shifts {
  double low, median, high;
} shifts;

brink_status path_shifts(const event_posterior *b, const particles *few, size_t paths,
                         brink_rng *rng, shifts *shift);

#endif
