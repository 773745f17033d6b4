/* An event's formula as a classifier with one Gaussian output, which is >= 0 in the event. At each
 * point that is the margin of the latent that decides there, over its usual margin. */
#ifndef BRINK_STUDY_DECIDING_H
#define BRINK_STUDY_DECIDING_H

#include "posterior/event_posterior.h"

/* It must not move. */
typedef struct brink_deciding {
  brink_part part; /* scores, and offers brink.posterior/1 */
  brink_plugin plugin;
  event_posterior posterior;
} brink_deciding;

/* It keeps the classifier's own sds. Clear it even if this fails. */
brink_status brink_deciding_init(brink_deciding *self, const brink_host *host,
                                 const brink_part *classifier, const brink_data *data);
void brink_deciding_clear(brink_deciding *self); /* accepts one that is zeroed */

bool brink_is_deciding(const brink_part *classifier);

#endif
