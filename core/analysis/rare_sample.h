/* Points on the rare side of a surrogate's boundary, with each failure mode in its proportion. */
#ifndef BRINK_ANALYSIS_RARE_SAMPLE_H
#define BRINK_ANALYSIS_RARE_SAMPLE_H

#include "study/study.h"

/* Writes `count` equally likely points in standard normal space, which may repeat, unless the rare
 * side is not `found`. */
brink_status brink_sample_rare_side(brink_study *study, brink_rng *rng, size_t count, double *u,
                                    bool *found);

#endif
