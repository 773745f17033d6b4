/* Weighted points that cover all that may be in the event, at a cost that grows with log(1/P).
 *
 * A wide sample finds the event's regions in few dimensions, and subset simulation in many. A
 * mixture is then fitted to what they found, and refined. Where no mixture fits, subset simulation
 * gives the points itself. */
#ifndef BRINK_POSTERIOR_POPULATION_H
#define BRINK_POSTERIOR_POPULATION_H

#include "posterior/mixture.h"
#include "posterior/subset.h"

typedef struct population {
  mixture proposal;
  bool by_subset_simulation;
  particles points; /* assessed; none if the event is out of reach */
} population;

/* `effort` multiplies the numbers of points. Clear it afterwards, even if this fails. */
brink_status population_init(const event_posterior *b, size_t effort, brink_rng *rng,
                             population *p);
/* Draws a used population anew from its proposal, which saves the search, and tells whether that
 * still suits the posterior about as well. */
brink_status population_renew(const event_posterior *b, size_t effort, brink_rng *rng,
                              population *p, bool *suits);
void population_clear(population *p);

/* Draws another set by the same means, independent of the others. Safe on any thread. */
brink_status population_sample(const event_posterior *b, const population *p, size_t count,
                               bool spread, brink_rng *rng, particles *set);

#endif
