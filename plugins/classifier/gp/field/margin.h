/* A field as the event sees it: one process, whose mean is the deciding output's margin. */
#ifndef PLUGINS_GP_MARGIN_H
#define PLUGINS_GP_MARGIN_H

#include "classifier/gp/field/field.h"

/* The field has its outputs' processes. `fitted` is the data's values less the trend, and `c` their
 * components. Returns false without memory. */
bool gp_make_margin(gp_field *field, const brink_data *data, const double *fitted,
                    const gp_components *c);

#endif
