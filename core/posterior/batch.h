/* A batch is chosen one point at a time. Each choice shrinks the covariance as its run will, and
 * leaves the mean alone. */
#ifndef BRINK_POSTERIOR_BATCH_H
#define BRINK_POSTERIOR_BATCH_H

#include <brink/merit.h>

#include "posterior/event_posterior.h"

/* One latent at the candidates, which are the integration points too. */
typedef struct field {
  size_t count;
  double scale, noise; /* a usual margin; the variance of a run's noise */
  double *covariance;  /* count x count, given the points chosen so far */
  double *variance;    /* before any was chosen */
  double *depth;       /* the mean's margin over the standard deviation, likewise */
  double *weight;      /* the point's, times the chance that this latent decides its side */
  double *revealed;    /* how much of it a run there shows, from 0 to 1 */
  double baseline;     /* the gain of no further run */
} field;

/* A criterion has one of these functions, and the candidate with the highest merit is chosen. */
typedef struct rule {
  brink_merit *merit;
  brink_merits *merits;
  /* What a run gains for one latent, if it explains these fractions of the points' variances
   * together with the earlier choices. As many numbers again after them are scratch. */
  double (*gain)(const brink_part *criterion, const field *f, double *explained);
} rule;

/* Writes up to `wanted` of the candidates to `x`, and their number to `count`. The last `pending`
 * candidates are runs under way. */
brink_status choose_batch(const event_posterior *b, const particles *candidates, size_t pending,
                          const rule *r, const brink_part *criterion, size_t wanted, double *x,
                          size_t *count);

#endif
