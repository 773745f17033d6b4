/* How far a latent's standard deviations can be trusted, by the errors that it has made. */
#ifndef BRINK_POSTERIOR_CALIBRATION_H
#define BRINK_POSTERIOR_CALIBRATION_H

#include "posterior/event_posterior.h"

/* Sets the latent's scale, sd_inflation and shared_error. */
brink_status calibrate_latent(event_posterior *b, size_t latent);

#endif
