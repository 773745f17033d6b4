/* A mixture of normal laws with diagonal covariances, for importance sampling in normal space. */
#ifndef BRINK_POSTERIOR_MIXTURE_H
#define BRINK_POSTERIOR_MIXTURE_H

#include "posterior/event_posterior.h"

enum { MOST_DESIGN_POINTS = 24, MIXTURE_ROOM = 32 + MOST_DESIGN_POINTS };

typedef struct mixture {
  size_t count, dim;
  double share[MIXTURE_ROOM]; /* in proportion */
  double *centre, *sd;        /* MIXTURE_ROOM x dim */
  particles
      design_points; /* of the latents; each has a component, whatever the mixture is fitted to */
} mixture;

brink_status mixture_init(const event_posterior *b, mixture *m);
void mixture_clear(mixture *m);

/* Makes it search everywhere: around the origin at several scales, and near runs in the event. */
void mixture_widen(const event_posterior *b, mixture *m);

/* Fits it to the event's probability as up to two sets see it, keeping some wide components.
 * `effective` is the number of independent points that they are worth. */
brink_status mixture_fit(const event_posterior *b, mixture *m, const particles *first,
                         const particles *second, double effective, brink_rng *rng);

/* Writes the set's z and weights. Safe on any thread. */
brink_status mixture_draw(const event_posterior *b, const mixture *m, brink_rng *rng,
                          particles *set);

#endif
