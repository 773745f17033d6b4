/* The one posterior, as an inversion reads it. Rules and criteria know one Gaussian process for
 * each output, so they are given the event's whole formula as a single margin. */
#ifndef BRINK_QUESTION_INVERSION_MARGIN_H
#define BRINK_QUESTION_INVERSION_MARGIN_H

#include "posterior/event_posterior.h"

/* It must not move. */
typedef struct brink_margin {
  brink_part part; /* offers brink.posterior/1 alone, and no paths */
  event_posterior posterior;
  brink_event outputs;  /* for BRINK_MEAN: the event on the latent scale */
  double *sd_inflation; /* the calibrated ones, while the posterior's are 1 */
} brink_margin;

/* At each point the margin has the formula's chance of being >= 0. For the goal BRINK_MEAN the part
 * has the classifier's outputs instead, since a margin or a label says nothing of a mean. It starts
 * with the classifier's own sds. Clear it even if this fails. */
brink_status brink_margin_init(brink_margin *margin, const brink_part *classifier,
                               const brink_data *data, int32_t goal);
void brink_margin_clear(brink_margin *margin);

/* Widens the sds as the runs show to be needed. Intervals read those, and the set does not: the
 * published rule takes the classifier at its word. */
void brink_margin_calibrate(brink_margin *margin);

#endif
