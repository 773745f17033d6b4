/* The study's Monte Carlo population: an endless list of independent points that depends on the
 * seed alone, so that several parts can work on the same points without holding them. */
#ifndef PLUGINS_COMMON_MONTE_CARLO_H
#define PLUGINS_COMMON_MONTE_CARLO_H

#include <brink/numeric/random.h>

enum { BRINK_BLOCK = 1024 };

/* Writes the BRINK_BLOCK working points of one block, on any thread. */
static inline void monte_carlo_block(const brink_host *host, size_t index, double *x) {
  brink_rng rng = host->stream(host, "monte_carlo", index);
  brink_random_points(&rng, host->space, BRINK_BLOCK, x);
}

#endif
