/* Subset simulation on the posterior (Au and Beck, "Estimation of small failure probabilities in
 * high dimensions by subset simulation"). Each output's posterior error is one more normal input,
 * so the points come to follow the inputs' density times the chance of the event. */
#ifndef BRINK_POSTERIOR_SUBSET_H
#define BRINK_POSTERIOR_SUBSET_H

#include "posterior/event_posterior.h"

/* Probabilities below this are not told from 0. */
#define LEAST_PROBABILITY 1e-15

/* Leaves `count` assessed points in the set, or none if the event is out of reach. Safe on any
 * thread. */
brink_status subset_simulation(const event_posterior *b, size_t count, brink_rng *rng,
                               particles *set);

#endif
