/* The form of a process with gradients, and whether to use it: both by how well runs that are left
 * out are predicted. */
#ifndef PLUGINS_GP_ENHANCED_CHOICE_H
#define PLUGINS_GP_ENHANCED_CHOICE_H

#include "classifier/gp/gradients/enhanced.h"
#include "classifier/gp/pieces/piecewise.h"

/* `whole` and `pieces` are what the values alone gave. Warns of gradients that contradict them. */
brink_status gp_enhanced_fit(gp_enhanced *e, gp_runs runs, const gp_process *whole,
                             const gp_piecewise *pieces);

#endif
