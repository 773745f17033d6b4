/* How well the fit predicted runs before it had seen them. */
#ifndef PLUGINS_GP_FORECAST_H
#define PLUGINS_GP_FORECAST_H

#include "classifier/gp/latents.h"

/* Adds the errors at the runs from `first` on to fit->forecasts. The latents are still those of the
 * earlier runs. */
brink_status gp_record_forecasts(gp_fit *fit, const gp_latents *latents, const brink_data *data,
                                 size_t first);

#endif
