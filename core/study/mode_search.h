/* The search for failure modes that no run has met.
 *
 * A mode is taken as a half-space v . u > b of standard normal space, slightly curved. A run on the
 * common side that lies in it rules it out. Directions v are drawn half over all the inputs, and
 * half over one to five of them. The share that is neither ruled out nor already on the surrogate's
 * rare side is the chance that a mode of probability Phi(-b) still hides. */
#ifndef BRINK_STUDY_MODE_SEARCH_H
#define BRINK_STUDY_MODE_SEARCH_H

#include "study/study.h"

/* What could hide beside an event of probability `p`. The classifier must be fitted. */
brink_status brink_find_unseen(const brink_study *study, double p, brink_unseen *unseen);

/* As brink_step.search. The runs under way are expected to fall on the common side. */
brink_status brink_search_modes(const brink_study *study, double p, size_t pending,
                                const double *pending_x, size_t wanted, double *x, size_t *count,
                                bool *complete);

/* Writes `count` unit directions, drawn as the search draws them. */
void brink_mode_directions(brink_rng *rng, size_t dim, size_t count, double *direction);

/* Moves working points to within plan.reach. */
void brink_keep_in_reach(const brink_study *study, size_t count, double *x);

#endif
