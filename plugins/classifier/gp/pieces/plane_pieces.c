#include "classifier/gp/pieces/plane_pieces.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/pieces/assignment.h"
#include "classifier/gp/pieces/planes.h"
#include "classifier/gp/process/selection.h"

/* In log density for each run: a piece that predicts this much better than the whole does keeps its
 * runs, and one of few runs is charged no more than this much worse. */
static const double WELL_PLACED = 3, AT_WORST = 1;
/* The logarithms of a range and of a trend's variance that make a process nearly a plane. */
static const double LONG_RANGE = 4, STRONG_TREND = 8;

/* `cost` has room for twice the runs. */
static bool find_costs(gp_runs runs, const gp_partition *best, const gp_process *whole,
                       double *cost) {
  double *own = cost + runs.task->data->count;
  bool done = gp_run_costs(runs, whole, NULL, cost);
  for (size_t k = 0; done && k < best->count; k++) {
    const gp_piece *piece = best->piece[k];
    double lead = 0;
    done = gp_run_costs(runs, &piece->process, piece->run, own);
    for (size_t i = 0; done && i < piece->count; i++)
      lead += (cost[piece->run[i]] - own[piece->run[i]]) / (double)piece->count;
    for (size_t i = 0; done && i < piece->count; i++) {
      size_t run = piece->run[i];
      cost[run] = lead > WELL_PLACED ? -INFINITY : fmin(own[run], cost[run] + AT_WORST);
    }
  }
  return done;
}

/* So few runs would seldom lead the search for a form to the plane's inputs. */
static void start_at_plane(const gp_plane *plane, size_t dim, gp_process *start) {
  bool sparse = gp_may_be_sparse(dim) && 2 * plane->inputs <= dim;
  start->form = (gp_form){{GP_GAUSSIAN, sparse ? GP_CONSTANT : GP_LINEAR, plane->warp,
                           plane->system, [GP_SPARSE] = sparse}};
  memset(start->theta, 0, gp_theta_size(dim) * sizeof *start->theta);
  start->theta[GP_LINEAR_TERMS] = STRONG_TREND;
  for (size_t k = 0; k < dim; k++)
    start->theta[GP_RANGES + k] = sparse ? GP_ABSENT : LONG_RANGE;
  for (size_t k = 0; k < plane->inputs; k++)
    start->theta[GP_RANGES + plane->input[k]] = LONG_RANGE;
}

static brink_status fit_planes(gp_runs runs, const gp_planes *planes, const gp_process *whole,
                               gp_process *start, unsigned char *owner, gp_partition *known) {
  for (size_t j = 0; j < planes->count && known->count < (size_t)runs.task->options->pieces; j++) {
    size_t size = 0;
    for (size_t i = 0; i < known->runs; i++)
      size += planes->owner[i] == j;
    if (size < GP_FEWEST_RUNS) /* later planes took them */
      continue;
    gp_piece *piece = known->piece[known->count++] = calloc(1, sizeof *piece);
    if (!piece)
      return brink_no_memory(runs.task->host);
    piece->users = 1;
    start_at_plane(&planes->plane[j], runs.task->data->dim, start);
    BRINK_TRY(gp_piece_fit(piece, runs, planes->owner, j, whole, start, false));
    for (size_t i = 0; i < piece->count; i++)
      owner[piece->run[i]] = (unsigned char)known->count;
  }
  return BRINK_OK;
}

brink_status gp_add_plane_pieces(gp_runs runs, const gp_partition *best, const gp_process *whole,
                                 unsigned char *owner, gp_partition *known) {
  size_t count = runs.task->data->count;
  *known = (gp_partition){.count = best->count, .runs = count};
  for (size_t k = 0; k < best->count; k++)
    (known->piece[k] = best->piece[k])->users++;
  double *cost = malloc((2 * count + gp_theta_size(runs.task->data->dim)) * sizeof *cost);
  gp_planes planes = {.owner = malloc(count)};
  brink_status status =
      cost && planes.owner && find_costs(runs, best, whole, cost) &&
              gp_find_planes(runs, cost, &planes)
          ? fit_planes(runs, &planes, whole, &(gp_process){.theta = cost + 2 * count}, owner, known)
          : brink_no_memory(runs.task->host);
  free(planes.owner);
  free(cost);
  return status;
}
