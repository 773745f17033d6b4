/* Finds runs that do not belong with the others, by trimming: the run that the rest predict worst
 * is dropped again and again, and the set with the best evidence is kept. */
#ifndef PLUGINS_GP_TRIMMING_H
#define PLUGINS_GP_TRIMMING_H

#include "classifier/gp/pieces/smoothers.h"

/* Improves the smoother's parting. `process` is the piece's. Returns false without memory. */
bool gp_trim(gp_smoother *s, const gp_process *process, const coordinate_systems *coordinates);

#endif
