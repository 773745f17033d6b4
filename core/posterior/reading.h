/* The probability under a posterior, by importance sampling of its mean. The interval joins the
 * spread over posterior paths to the sampling error. Every question reads its figures here. */
#ifndef BRINK_POSTERIOR_READING_H
#define BRINK_POSTERIOR_READING_H

#include <brink/estimator.h>

#include "posterior/event_posterior.h"

/* An answer asks for a standard error of its tolerance over this, and has this effort. */
enum { TOLERANCE_PER_PRECISION = 25, FULL_EFFORT = 4 };

typedef struct reading {
  size_t effort;    /* multiplies the population and the paths */
  double precision; /* the relative standard error at which sampling stops */
  size_t samples;   /* at most; with 0 the population alone gives a rough figure */
  /* The search for unseen modes is complete down to a probability that is too small to matter, so
   * the posterior may be believed though it finds no event. */
  bool searched;
  bool remarks; /* whether the host gets warnings and details, and the estimate a remedy */
} reading;

/* The interval is not padded to any tolerance. */
brink_status posterior_read(const event_posterior *b, const reading *how, brink_estimate *estimate);

#endif
