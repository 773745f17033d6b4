/* Runs that test the surrogate where it has seen least, whatever it believes. */
#ifndef PLUGINS_COMMON_POSTERIOR_AUDIT_H
#define PLUGINS_COMMON_POSTERIOR_AUDIT_H

#include <brink/criterion.h>

#include "common/posterior/event_posterior.h"

/* Adds points to the `count` in `x`, up to `wanted`. Each is the farthest from all runs, out to
 * where a region could still have the probability `negligible`. */
brink_status audit(const event_posterior *b, const brink_step *step, double negligible,
                   brink_rng *rng, size_t wanted, double *x, size_t *count);

/* Writes one point that the surrogate is sure lies in the event: the least known of a few dozen
 * draws from it. Returns false if there is none. */
bool audit_inside(const event_posterior *b, const particles *population, brink_rng *rng, double *x);

#endif
