/* A fitted process as the entries of brink_form. */
#ifndef PLUGINS_GP_FORM_H
#define PLUGINS_GP_FORM_H

#include <brink/posterior.h>

#include "classifier/gp/process/predict.h"

/* `warp` has the bounds. One block, lists included, which the caller frees. NULL without memory. */
brink_form_entry *gp_describe(gp_view view, gp_warp warp);

#endif
