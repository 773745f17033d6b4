/* Draws without replacement, with chances in proportion to a weight (Efraimidis and Spirakis,
 * "Weighted random sampling with a reservoir"): each item gets an exponential clock, and the least
 * values of clock / weight win.
 *
 * Items that are exchangeable may take their clocks in increasing order. With a bound on the
 * weight, the draw is then known before most items have been weighed. */
#ifndef QSI_RANKING_H
#define QSI_RANKING_H

#include <brink/plugin.h>

/* Writes `count` standard exponentials in increasing order. */
void ranking_clocks(brink_rng *rng, size_t count, double *clock);

/* Whether the first `seen` items hold the `wanted` winners, if no weight exceeds 1/2. */
bool ranking_settled(size_t seen, const double *clock, const double *weight, size_t wanted);

/* Writes 0 .. count - 1 by increasing key. */
void ranking_order(size_t count, const double *key, size_t *order);

#endif
