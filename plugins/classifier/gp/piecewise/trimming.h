/* Finds runs that do not belong with the others, by trimming: the run that the rest predict worst
 * is dropped again and again, and the set with the best evidence is kept. It uses a few fixed, very
 * smooth processes, so it only proposes. */
#ifndef PLUGINS_GP_TRIMMING_H
#define PLUGINS_GP_TRIMMING_H

#include "classifier/gp/piecewise/piece.h"

/* Marks, among the piece's runs, those to drop, and gives the gain in log evidence: 0 if none. */
brink_status gp_trim(const gp_piece *piece, const gp_process *process, gp_runs runs, bool *dropped,
                     double *gain);

#endif
