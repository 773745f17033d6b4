/* A parting of a piece's runs by a threshold of one input, as where a solver switches. It only
 * proposes: the pieces' own evidence decides. */
#ifndef PLUGINS_GP_THRESHOLDS_H
#define PLUGINS_GP_THRESHOLDS_H

#include "classifier/gp/pieces/piece.h"

/* Marks the piece's runs on the smaller side of the best threshold, and writes what that gains in
 * log evidence. `process` is the piece's. Returns false without memory. */
bool gp_find_threshold(const gp_piece *piece, const gp_process *process, bool *apart, double *gain);

#endif
