#include "classifier/gp/pieces/partition.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>

#include "classifier/gp/pieces/branch.h"

/* What each further piece must gain in log evidence: its hyperparameters are fitted, not averaged
 * over, and its runs are chosen by a search. */
static const double PIECE_PENALTY = 4;
/* No gate explains labels for less. */
static const double LEAST_GATE_COST = 3;
/* A branch is extrapolated over all the inputs. If it could change the side of typical ones, it
 * must be this many sds from doing so, or its normal tail would swamp a rare event. The
 * sds are the process's own, which the interval may double. */
static const double CLEAR_DEPTH = 7;

typedef struct linking {
  gp_partition *partition;
  gp_runs runs;
  bool branch[GP_MOST_PIECES];
  bool *marked;      /* scratch, for each run */
  signed char *side; /* likewise */
  double *mean;      /* likewise */
  double *slope;
  double first_depth[2]; /* the first piece's typical depths */
} linking;

brink_status gp_mean_at(const void *view, size_t count, const double *x, double *mean) {
  return gp_predict(*(const gp_view *)view, count, x, mean, NULL);
}

/* A run of an earlier gated piece may lie inside this gate too, if it is in the event under both
 * pieces. */
static brink_status fit_gate(linking *l, size_t piece, bool against_first_alone) {
  gp_partition *p = l->partition;
  const gp_task *task = l->runs.task;
  const gp_process *own = &p->piece[piece]->process;
  if (piece > 1 && !against_first_alone)
    BRINK_TRY(gp_predict(gp_view_of(l->runs, own), p->runs, task->data->x, l->mean, NULL));
  for (size_t i = 0; i < p->runs; i++) {
    size_t owner = p->owner[i];
    bool outside = owner == 0 || (!against_first_alone && l->branch[owner]);
    if (!outside && !against_first_alone && owner < piece)
      outside = gp_warp_margin(&own->warp, gp_run_value(l->runs, i)) < 0 ||
                gp_warp_margin(&own->warp, gp_warp_invert(&own->warp, l->mean[i])) < 0;
    l->side[i] = (signed char)(owner == piece ? 1 : -outside);
  }
  return gate_fit(&p->gate[piece], task->host, task->coordinates,
                  &(gate_labels){p->runs, task->data->x, l->side, l->slope, .sharp = true});
}

/* Writes how many sds a process lies above each tail's bound, at the median of some draws. */
static brink_status typical_depths(const linking *l, const gp_process *process, double depth[2]) {
  enum { DRAWS = 15 };
  const brink_host *host = l->runs.task->host;
  double mean[DRAWS], variance[DRAWS], sds[DRAWS];
  double *x = malloc(DRAWS * host->space->dim * sizeof *x);
  if (!x)
    return brink_no_memory(host);
  brink_rng rng = host->stream(host, "gp.typical", 0);
  brink_random_points(&rng, host->space, DRAWS, x);
  brink_status status = gp_predict(gp_view_of(l->runs, process), DRAWS, x, mean, variance);
  free(x);
  BRINK_TRY(status);
  for (int side = 0; side < 2; side++) {
    double bound = gp_warp_apply(&process->warp, gp_tail_bound(&process->warp, side));
    for (size_t i = 0; i < DRAWS; i++)
      sds[i] = (mean[i] - bound) / sqrt(variance[i] + DBL_MIN);
    depth[side] = gsl_stats_median(sds, 1, DRAWS);
  }
  return BRINK_OK;
}

static brink_status bound_by_piece(linking *l, size_t piece, size_t by, int side, double *cost) {
  for (size_t i = 0; i < l->partition->runs; i++)
    l->marked[i] = l->partition->owner[i] == by;
  return gp_bound_branch(l->partition->piece[piece], l->runs, l->marked, side, NULL, cost);
}

/* Writes what a piece gains as a branch beside the first, over having a gate: on either side. */
static brink_status weigh_branch(linking *l, size_t piece, double gain[2]) {
  const gp_piece *own = l->partition->piece[piece];
  bool can = gp_has_tails(&own->process.warp) && own->count >= (own->constant ? 3 : GP_FEWEST_RUNS);
  double cost[2] = {INFINITY, INFINITY}, depth[2] = {0, 0};
  if (can)
    BRINK_TRY(typical_depths(l, &own->process, depth));
  for (int i = 0; can && i < 2; i++) {
    if ((1 - 2 * i) * l->first_depth[i] > 0 && (1 - 2 * i) * depth[i] < CLEAR_DEPTH)
      continue;
    double other = INFINITY;
    BRINK_TRY(bound_by_piece(l, 0, piece, 1 - 2 * i, &cost[i]));
    if (isfinite(cost[i]))
      BRINK_TRY(bound_by_piece(l, piece, 0, 1 - 2 * i, &other));
    cost[i] += other;
  }
  double least = fmin(cost[0], cost[1]), gate = LEAST_GATE_COST;
  if (isfinite(least) && least >= gate) {
    BRINK_TRY(fit_gate(l, piece, true));
    gate = l->partition->gate[piece].cost;
  }
  for (int i = 0; i < 2; i++)
    gain[i] = fmax(gate - cost[i], 0);
  return BRINK_OK;
}

static brink_status choose_branches(linking *l) {
  gp_partition *p = l->partition;
  double gain[GP_MOST_PIECES][2], total[2] = {0, 0};
  for (size_t k = 1; k < p->count; k++) {
    BRINK_TRY(weigh_branch(l, k, gain[k]));
    total[0] += gain[k][0];
    total[1] += gain[k][1];
  }
  int best = total[1] > total[0];
  p->side = 1 - 2 * best;
  for (size_t k = 0; k < p->count; k++)
    l->branch[k] = k == 0 || gain[k][best] > 0;
  return BRINK_OK;
}

/* Goes from the last branch to the first piece. One that the others rule out gets a gate. */
static brink_status bound_branches(linking *l) {
  gp_partition *p = l->partition;
  size_t branches = 0;
  for (size_t k = p->count; k-- > 0;) {
    if (!l->branch[k] || (k == 0 && !branches))
      continue;
    for (size_t i = 0; i < p->runs; i++)
      l->marked[i] = p->owner[i] != k && l->branch[p->owner[i]];
    double cost;
    BRINK_TRY(gp_bound_branch(p->piece[k], l->runs, l->marked, p->side, &p->bounded[k], &cost));
    l->branch[k] = k == 0 || isfinite(cost);
    p->cost += l->branch[k] ? cost : 0;
    branches += l->branch[k];
  }
  p->side *= branches > 0;
  return BRINK_OK;
}

static brink_status link_pieces(linking *l) {
  gp_partition *p = l->partition;
  gp_view first = gp_view_of(l->runs, &p->piece[0]->process);
  BRINK_TRY(
      central_slope(first.host, first.coordinates, (point_function){gp_mean_at, &first}, l->slope));
  BRINK_TRY(typical_depths(l, &p->piece[0]->process, l->first_depth));
  BRINK_TRY(choose_branches(l));
  BRINK_TRY(bound_branches(l));
  for (size_t k = 1; k < p->count; k++) {
    gate_clear(&p->gate[k]);
    if (!l->branch[k])
      BRINK_TRY(fit_gate(l, k, false));
    p->cost += p->gate[k].cost;
  }
  return BRINK_OK;
}

static brink_status link(gp_partition *p, gp_runs runs) {
  p->cost = -PIECE_PENALTY;
  for (size_t k = 0; k < p->count; k++)
    p->cost += p->piece[k]->cost + PIECE_PENALTY;
  linking l = {p,
               runs,
               .marked = malloc(p->runs * sizeof(bool)),
               .side = malloc(p->runs),
               .mean = malloc(p->runs * sizeof(double)),
               .slope = calloc(runs.task->data->dim, sizeof(double))};
  brink_status status =
      l.marked && l.side && l.mean && l.slope ? link_pieces(&l) : brink_no_memory(runs.task->host);
  free(l.marked);
  free(l.side);
  free(l.mean);
  free(l.slope);
  return status;
}

/* Numbers the pieces by falling centrality, but those of too few runs last. */
static void renumber(gp_partition *p, gp_runs runs, const unsigned char *owner) {
  enum { NAMES = GP_MOST_PIECES + 1 };
  size_t dim = runs.task->data->dim, size[NAMES] = {0};
  double centrality[NAMES] = {0};
  unsigned char name[NAMES];
  for (size_t i = 0; i < p->runs; i++) {
    centrality[owner[i]] += gate_centrality(dim, runs.task->x[WORKING_SYSTEM] + i * dim);
    size[owner[i]]++;
  }
  for (size_t k = 0; k < NAMES; k++)
    centrality[k] -= !size[k] ? INFINITY : size[k] < GP_FEWEST_RUNS ? (double)p->runs : 0;
  for (size_t k = 0; k < NAMES; k++) {
    name[k] = 0;
    for (size_t j = 0; j < NAMES; j++)
      name[k] += centrality[j] > centrality[k] || (centrality[j] == centrality[k] && j < k);
    p->count += size[k] > 0;
  }
  for (size_t i = 0; i < p->runs; i++)
    p->owner[i] = name[owner[i]];
}

/* The process of the other partition's piece that has most of this one's runs, or else `usual`. */
static const gp_process *likest(const gp_partition *p, size_t k, const gp_partition *other,
                                const gp_process *usual) {
  size_t most = 0;
  for (size_t i = 0; i < p->runs; i++)
    most += p->owner[i] == k;
  most /= 2;
  for (size_t j = 0; j < other->count; j++) {
    const gp_piece *piece = other->piece[j];
    size_t shared = 0;
    for (size_t i = 0; i < piece->count; i++)
      shared += p->owner[piece->run[i]] == k;
    if (shared > most && piece != p->piece[k] && piece->count >= GP_FEWEST_RUNS &&
        !piece->constant) {
      most = shared;
      usual = &piece->process;
    }
  }
  return usual;
}

static brink_status obtain_piece(gp_partition *p, size_t k, gp_runs runs, const gp_partition *other,
                                 bool extend, const gp_process *whole) {
  const gp_process *usual = k ? &p->piece[0]->process : whole;
  for (size_t j = 0; j < other->count; j++)
    if (gp_piece_has(other->piece[j], p->owner, extend ? other->runs : p->runs, k) &&
        !(p->piece[k] && p->piece[k]->cost <= other->piece[j]->cost))
      p->piece[k] = other->piece[j];
  if (!p->piece[k] && !(p->piece[k] = calloc(1, sizeof(gp_piece))))
    return brink_no_memory(runs.task->host);
  p->piece[k]->users++;
  const gp_warp *warp = &p->piece[k]->process.warp;
  if (p->piece[k]->count && gp_piece_has(p->piece[k], p->owner, p->runs, k) &&
      warp->lower == whole->warp.lower && warp->upper == whole->warp.upper)
    return BRINK_OK;
  return gp_piece_fit(p->piece[k], runs, p->owner, k, usual, likest(p, k, other, usual), false);
}

brink_status gp_partition_fit(gp_partition *p, gp_runs runs, const unsigned char *owner,
                              const gp_partition *other, bool extend, const gp_process *whole) {
  *p = (gp_partition){.runs = runs.task->data->count, .cost = INFINITY};
  p->owner = malloc(p->runs);
  if (!p->owner)
    return brink_no_memory(runs.task->host);
  renumber(p, runs, owner);
  if (p->count < 2 || p->count > (size_t)runs.task->options->pieces) {
    p->count = 0;
    return BRINK_OK;
  }
  for (size_t k = 0; k < p->count; k++) {
    BRINK_TRY(obtain_piece(p, k, runs, other, extend, whole));
    if (p->piece[0]->count < GP_FEWEST_RUNS || !isfinite(p->piece[k]->cost)) {
      gp_partition_clear(p);
      return BRINK_OK;
    }
  }
  return link(p, runs);
}

brink_status gp_partition_restore(gp_partition *p, gp_runs runs) {
  for (size_t k = 0; k < p->count; k++)
    BRINK_TRY(gp_piece_fit(p->piece[k], runs, p->owner, k, &p->piece[0]->process, NULL, true));
  return link(p, runs);
}

void gp_partition_clear(gp_partition *p) {
  for (size_t k = 0; k < GP_MOST_PIECES; k++) {
    if (p->piece[k] && --p->piece[k]->users == 0) {
      gp_piece_clear(p->piece[k]);
      free(p->piece[k]);
    }
    gate_clear(&p->gate[k]);
    gp_process_clear(&p->bounded[k]);
  }
  free(p->owner);
  *p = (gp_partition){.cost = INFINITY};
}

void gp_keep_better(gp_partition *best, gp_partition *other) {
  if (other->count && (!best->count || other->cost < best->cost)) {
    gp_partition swapped = *best;
    *best = *other;
    *other = swapped;
  }
  gp_partition_clear(other);
}
