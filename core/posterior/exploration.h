/* Runs that test the surrogate where it has seen least, whatever it believes. */
#ifndef BRINK_POSTERIOR_EXPLORATION_H
#define BRINK_POSTERIOR_EXPLORATION_H

#include <brink/criterion.h>

#include "posterior/event_posterior.h"

/* Adds points to the `count` in `x`, up to `wanted`. Each is the farthest from all runs, out to
 * where a region could still have the probability `negligible`. */
brink_status fill_space(const event_posterior *b, const brink_step *step, double negligible,
                        brink_rng *rng, size_t wanted, double *x, size_t *count);

/* Writes one point that the surrogate is sure lies in the event: the least known of a few dozen
 * draws from it. Returns false if there is none. */
bool explore_inside(const event_posterior *b, const particles *population, brink_rng *rng,
                    double *x);

/* Adds up to `count` points of no weight to the candidates, on lines from them to runs on the other
 * side. A gate or a branch may show only there, where the inputs themselves seldom go. */
brink_status add_crossings(const event_posterior *b, size_t count, brink_rng *rng,
                           particles *candidates);

/* Adds the working points of runs under way to the candidates, with no weight. */
brink_status add_pending(const event_posterior *b, size_t count, const double *x,
                         particles *candidates);

#endif
