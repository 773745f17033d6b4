#include "classifier/gp/pieces/parting.h"

#include <stdlib.h>

#include "classifier/gp/pieces/thresholds.h"

/* What a threshold must promise, in log evidence. */
static const double PROMISING = 8;

/* Marks the largest set of equal values, a plateau, if it is neither tiny nor all. */
static bool mark_plateau(const gp_piece *piece, bool *marked) {
  size_t most = 0, first = 0;
  for (size_t i = 0; i < piece->count; i++) {
    size_t equal = 0;
    for (size_t j = i; j < piece->count; j++)
      equal += piece->value[j] == piece->value[i];
    first = equal > most ? i : first;
    most = equal > most ? equal : most;
  }
  for (size_t i = 0; i < piece->count; i++)
    marked[i] = piece->value[i] == piece->value[first];
  return most > 2 && most < piece->count;
}

brink_status gp_propose_parting(gp_runs runs, const gp_piece *piece, const gp_process *process,
                                unsigned char *owner, bool *found) {
  bool *apart = malloc(piece->count * sizeof *apart), done = apart != NULL;
  double gain = 0;
  *found = done && mark_plateau(piece, apart);
  if (done && !*found && !piece->constant && piece->count > GP_FEWEST_RUNS &&
      piece->count <= GP_MOST_RUNS_PARTED)
    done = gp_find_threshold(piece, process, apart, &gain);
  *found |= gain > PROMISING;
  for (size_t i = 0; done && *found && i < piece->count; i++)
    if (apart[i])
      owner[piece->run ? piece->run[i] : i] = GP_NEW_PIECE;
  free(apart);
  return done ? BRINK_OK : brink_no_memory(runs.task->host);
}
