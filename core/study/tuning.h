/* Stratified k-fold cross-validation over the grids of a classifier's options. */
#ifndef BRINK_STUDY_TUNING_H
#define BRINK_STUDY_TUNING_H

#include "registry/context.h"

/* Gives a copy of `spec` with every option that has a grid fixed at the best point. The caller
 * frees it. Called only if spec->tune is set and some grid is not empty. */
brink_status brink_tune(brink_context *context, const brink_spec *spec, const brink_data *data,
                        brink_spec **best);

#endif
