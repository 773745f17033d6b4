#include "classifier/gp/pieces/parting.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/pieces/thresholds.h"
#include "classifier/gp/pieces/trimming.h"

/* What a parting must promise, in log evidence. */
static const double PROMISING = 8;

typedef struct proposals {
  const gp_piece *piece;
  size_t runs, count;
  const unsigned char *owner;
  unsigned char *moves;
  bool *apart; /* for each of the piece's runs */
} proposals;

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

static void add_move(proposals *p) {
  unsigned char *move = memcpy(p->moves + p->count * p->runs, p->owner, p->runs);
  for (size_t i = 0; i < p->piece->count; i++)
    if (p->apart[i])
      move[p->piece->run ? p->piece->run[i] : i] = GP_NEW_PIECE;
  p->count += !p->count || memcmp(move, p->moves, p->runs) != 0;
}

static void take_parting(proposals *p, gp_smoother *smoother) {
  if (smoother->parted_cost < smoother->whole_cost - PROMISING)
    add_move(p);
  smoother->parted_cost = INFINITY;
}

/* Trimming promises much wherever a few far runs are hard to fit, so a threshold is tried too. */
static bool smooth(proposals *p, const gp_process *process, const coordinate_systems *coordinates) {
  gp_smoother smoother;
  bool done =
      gp_smoother_init(&smoother, p->piece, p->apart) && gp_trim(&smoother, process, coordinates);
  take_parting(p, &smoother);
  done = done && gp_find_threshold(&smoother, process);
  take_parting(p, &smoother);
  free(smoother.kernel);
  return done;
}

brink_status gp_propose_partings(gp_runs runs, const gp_piece *piece, const gp_process *process,
                                 const unsigned char *owner, unsigned char *moves, size_t *count) {
  proposals p = {
      piece, runs.task->data->count, 0, owner, moves, malloc(piece->count * sizeof(bool))};
  bool done = p.apart != NULL;
  if (done && mark_plateau(piece, p.apart))
    add_move(&p);
  else if (done && !piece->constant && piece->count > GP_FEWEST_RUNS &&
           piece->count <= GP_MOST_RUNS_PARTED)
    done = smooth(&p, process, runs.task->coordinates);
  free(p.apart);
  *count = p.count;
  return done ? BRINK_OK : brink_no_memory(runs.task->host);
}
