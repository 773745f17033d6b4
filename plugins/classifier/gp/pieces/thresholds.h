/* Finds a jump at a threshold of one input, as an `if` in a solver makes. */
#ifndef PLUGINS_GP_THRESHOLDS_H
#define PLUGINS_GP_THRESHOLDS_H

#include "classifier/gp/pieces/smoothers.h"

/* Improves the smoother's parting. `process` is the piece's. Returns false without memory. */
bool gp_find_threshold(gp_smoother *s, const gp_process *process);

/* A far run may suit either piece, and in the wrong one it hides that a gate is a threshold. If one
 * input parts the first piece from this one but for a few runs, this moves those in `owner`, and
 * tells that it did. `order` is scratch for the runs. */
bool gp_align_to_threshold(gp_runs runs, size_t piece, unsigned char *owner, size_t *order);

#endif
