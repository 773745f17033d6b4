/* Points on the estimated boundary, found from the sign of the score alone. */
#ifndef PLUGINS_CRITERION_MAX_MIN_CROSSINGS_H
#define PLUGINS_CRITERION_MAX_MIN_CROSSINGS_H

#include "criterion/common/box.h"

/* Bisects up to `most` random pairs of the scored points that lie on opposite sides. Writes the
 * crossings to `out` and their number to `found`: 0 if all the points lie on one side. */
brink_status find_crossings(const box *area, brink_rng *rng, size_t count, const double *x,
                            const double *score, size_t most, double *out, size_t *found);

#endif
