/* Where the event is made of several latents: the most likely point of each one's boundary.
 *
 * Sampling alone loses some of many failure modes, or all of them beside a doubtful region. */
#ifndef BRINK_POSTERIOR_DESIGN_POINTS_H
#define BRINK_POSTERIOR_DESIGN_POINTS_H

#include "posterior/event_posterior.h"

/* Fills a zeroed set with those that border the event, under the posterior mean, and weighs each
 * by FORM's probability. The set stays empty if there is one latent. */
brink_status find_design_points(const event_posterior *b, particles *found);

#endif
