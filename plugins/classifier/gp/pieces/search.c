#include "classifier/gp/pieces/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/pieces/assignment.h"
#include "classifier/gp/pieces/parting.h"
#include "classifier/gp/pieces/plane_pieces.h"

/* The data's growth between thorough searches. */
static const double SEARCH_AFTER = 0.1;
/* How far a partition may trail, in log evidence. */
static const double HOPELESS = 20;
/* Pieces also fit a smooth Q a little better where it is calmer in some parts than in others, and
 * their edges are dear to learn. So they must lead by this much for each run. */
static const double LEAD_PER_RUN = 0.3;

typedef struct searching {
  gp_partition *best;
  gp_runs runs;
  const gp_process *whole;
  size_t count;
  unsigned char *owner; /* the move at hand */
} searching;

static bool differs(const searching *s, const gp_partition *p) {
  return !p->count || memcmp(s->owner, p->owner, s->count) != 0;
}

static brink_status improve_by_reassigning(searching *s, gp_partition *p) {
  if (!p->count || !isfinite(p->cost))
    return BRINK_OK;
  BRINK_TRY(gp_reassign_runs(p, s->runs, s->owner));
  if (!differs(s, p))
    return BRINK_OK;
  gp_partition moved;
  brink_status status = gp_partition_fit(&moved, s->runs, s->owner, p, false, s->whole);
  if (status == BRINK_OK)
    gp_keep_better(p, &moved);
  gp_partition_clear(&moved);
  return status;
}

/* Fits the move in s->owner, with what it can use of the other's pieces, and keeps it if it is the
 * best so far. */
static brink_status try_move_from(searching *s, const gp_partition *other, bool polish) {
  gp_partition moved;
  brink_status status = gp_partition_fit(&moved, s->runs, s->owner, other, false, s->whole);
  if (status == BRINK_OK && polish)
    status = improve_by_reassigning(s, &moved);
  if (status == BRINK_OK && isfinite(moved.cost))
    gp_keep_better(s->best, &moved);
  gp_partition_clear(&moved);
  return status;
}

static brink_status try_move(searching *s, bool polish) {
  return try_move_from(s, s->best, polish);
}

static void start_move(searching *s, bool from_best) {
  if (from_best && s->best->count)
    memcpy(s->owner, s->best->owner, s->count);
  else
    memset(s->owner, 0, s->count);
}

/* `piece` is one of the best partition's, or has no `run` and holds all the runs. */
static brink_status try_parting(searching *s, const gp_piece *piece, const gp_process *process) {
  bool found;
  start_move(s, piece->run != NULL);
  BRINK_TRY(gp_propose_parting(s->runs, piece, process, s->owner, &found));
  return found ? try_move(s, true) : BRINK_OK;
}

static brink_status try_parting_all(searching *s) {
  const gp_task *task = s->runs.task;
  gp_piece all = {.count = s->count, .value = malloc(s->count * sizeof(double))};
  if (!all.value)
    return brink_no_memory(task->host);
  for (size_t i = 0; i < s->count; i++)
    all.value[i] = gp_run_value(s->runs, i);
  for (int system = 0; system < SYSTEM_COUNT; system++)
    all.system[system] = (double *)task->x[system];
  brink_status status = try_parting(s, &all, s->whole);
  free(all.value);
  return status;
}

static brink_status try_planes(searching *s) {
  gp_partition known;
  start_move(s, true);
  brink_status status = gp_add_plane_pieces(s->runs, s->best, s->whole, s->owner, &known);
  if (status == BRINK_OK && known.count > s->best->count)
    status = try_move_from(s, &known, true);
  gp_partition_clear(&known);
  return status;
}

/* Each move may renumber the pieces, which at worst skips or repeats one. */
static brink_status search_pieces(searching *s, bool thorough) {
  const gp_partition *p = s->best;
  for (size_t k = 0; k < p->count; k++)
    if (thorough || (k && gp_is_gated(p, k)))
      BRINK_TRY(try_parting(s, p->piece[k], &p->piece[k]->process));
  return BRINK_OK;
}

static brink_status place_new_runs(searching *s, size_t *surprising) {
  BRINK_TRY(gp_assign_new_runs(s->best, s->runs, s->owner, surprising));
  gp_partition old = *s->best, apart = {0};
  brink_status status = BRINK_OK;
  if (*surprising < s->count) {
    unsigned char owner = s->owner[*surprising];
    s->owner[*surprising] = GP_NEW_PIECE;
    status = gp_partition_fit(&apart, s->runs, s->owner, &old, false, s->whole);
    s->owner[*surprising] = owner;
  }
  *s->best = (gp_partition){0};
  if (status == BRINK_OK) /* pieces that `apart` shares must not change */
    status = gp_partition_fit(s->best, s->runs, s->owner, &old, !apart.count, s->whole);
  if (status == BRINK_OK)
    gp_keep_better(s->best, &apart);
  gp_partition_clear(&apart);
  gp_partition_clear(&old);
  return status == BRINK_OK ? improve_by_reassigning(s, s->best) : status;
}

/* What the best partition must beat. Equal values have no density, and a constant piece and a
 * censored process each make one up, so the process is given the piece's. */
static double cost_as_whole(const searching *s) {
  const gp_warp *warp = &s->whole->warp;
  double cost = gp_cost_with_level(s->runs, s->whole, s->count) - LEAD_PER_RUN * (double)s->count;
  for (size_t k = 0; k < s->best->count; k++) {
    const gp_piece *piece = s->best->piece[k];
    if (piece->constant && gp_is_censored(warp, piece->value[0]))
      cost += piece->cost + (double)piece->count * gp_warp_log_slope(warp, piece->value[0]);
  }
  return cost;
}

static bool leads_by(const searching *s, double lead) {
  return s->best->count && s->best->cost < cost_as_whole(s) - lead;
}

static brink_status run_search(searching *s, gp_piecewise *search) {
  size_t surprising = s->count;
  if (s->best->count)
    BRINK_TRY(place_new_runs(s, &surprising));
  bool whole_surprised = !leads_by(s, 0) && s->whole->surprised;
  bool thorough = surprising < s->count || whole_surprised ||
                  (double)s->count >= (1 + SEARCH_AFTER) * (double)search->searched;
  if (whole_surprised) {
    start_move(s, false);
    s->owner[s->count - 1] = GP_NEW_PIECE;
    BRINK_TRY(try_move(s, false));
  }
  if (thorough && !leads_by(s, HOPELESS))
    BRINK_TRY(try_parting_all(s));
  /* With several pieces found, any run may complete another. */
  if ((thorough || s->best->count > 2) && s->count <= GP_MOST_RUNS_PARTED)
    BRINK_TRY(try_planes(s));
  BRINK_TRY(search_pieces(s, thorough));
  search->searched = thorough ? s->count : search->searched;
  const brink_host *host = s->runs.task->host;
  host->log(host, BRINK_LOG_DEBUG, "gp: %zu runs cost %.0f as a whole, and %.0f in %zu pieces",
            s->count, cost_as_whole(s), s->best->cost, s->best->count);
  if (!leads_by(s, -HOPELESS))
    gp_partition_clear(s->best);
  search->chosen = leads_by(s, 0);
  return BRINK_OK;
}

brink_status gp_search_partitions(gp_piecewise *search, gp_runs runs, const gp_process *whole) {
  size_t count = runs.task->data->count;
  searching s = {&search->best, runs, whole, count, malloc(count)};
  brink_status status = s.owner ? run_search(&s, search) : brink_no_memory(runs.task->host);
  free(s.owner);
  return status;
}
