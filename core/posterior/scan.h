/* One sample of the inputs, read again and again while their law changes. Common points make the
 * figures of nearby laws comparable, as a search over designs and a derivative need. */
#ifndef BRINK_POSTERIOR_SCAN_H
#define BRINK_POSTERIOR_SCAN_H

#include "posterior/event_posterior.h"

/* Draws from the proposal of the event's population, into a zeroed or used set. */
brink_status scan_draw(const event_posterior *b, size_t count, brink_rng *rng, particles *set);

/* The margin that is passed with the probability `p`, in the latents' usual distances from their
 * bounds, once each has erred towards the event by `sds` standard deviations. It is >= 0 if the
 * event is then likelier than `p`, and it is smooth enough to be searched on a few hundred points.
 */
brink_status scan_level(const event_posterior *b, particles *set, double sds, double p,
                        double *level);

/* The probability that the mean puts in the event, and that of the points which it is expected to
 * put there wrongly, and to leave out wrongly. */
typedef struct misjudgement {
  double inside, wrongly_inside, wrongly_outside;
} misjudgement;

/* With `unknown`, a no-value region of unknown label counts as wrong on either side. */
brink_status scan_misjudgement(const event_posterior *b, particles *set, bool unknown,
                               misjudgement *found);

#endif
