/* Finds a jump at a threshold of one input, as an `if` in a solver makes. */
#ifndef PLUGINS_GP_THRESHOLDS_H
#define PLUGINS_GP_THRESHOLDS_H

#include "classifier/gp/piecewise/smoothers.h"

/* Improves the smoother's parting. `process` is the piece's. Returns false without memory. */
bool gp_find_threshold(gp_smoother *s, const gp_process *process);

#endif
