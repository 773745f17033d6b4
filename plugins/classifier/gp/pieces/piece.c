#include "classifier/gp/pieces/piece.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_statistics_double.h>

/* Safe runs that are no nearer the event than expected are this many sds away from it. */
static const double HARMLESS_DEPTH = 4;
/* The sd of a constant piece, relative to the range of all values. */
static const double CONSTANT_SD = 1e-6;

bool gp_piece_has(const gp_piece *piece, const unsigned char *owner, size_t runs, size_t index) {
  size_t found = 0;
  for (size_t i = 0; i < runs; i++)
    if (owner[i] == index && (found == piece->count || piece->run[found++] != i))
      return false;
  return found == piece->count;
}

static double value_range(gp_runs runs) {
  const brink_data *data = runs.task->data;
  double least, most;
  gsl_stats_minmax(&least, &most, data->value + runs.output, data->event->outputs, data->count);
  return most - least;
}

/* The restricted likelihood leaves out the constant, whose prior is flat over the values' range. */
double gp_cost_with_level(gp_runs runs, const gp_process *process, size_t count) {
  return process->cost + log(value_range(runs)) + log((double)count) / 2;
}

/* Gives how many leading runs stay as they were, if all the earlier ones do. */
static bool gather(gp_piece *piece, gp_runs runs, const unsigned char *owner, size_t index,
                   size_t *kept) {
  const gp_task *task = runs.task;
  size_t dim = task->data->dim, room = task->data->count, count = 0;
  size_t *run = malloc(room * sizeof *run);
  double *x = malloc(room * ((1 + SYSTEM_COUNT) * dim + 1) * sizeof *x);
  for (size_t i = 0; run && i < room; i++)
    if (owner[i] == index)
      run[count++] = i;
  bool extends = run && piece->count && piece->count <= count &&
                 memcmp(run, piece->run, piece->count * sizeof *run) == 0;
  *kept = extends ? piece->count : 0;
  free(piece->run);
  free(piece->x);
  piece->run = run;
  piece->x = x;
  piece->count = run && x ? count : 0;
  if (!piece->count)
    return false;
  piece->value = x + (1 + SYSTEM_COUNT) * room * dim;
  piece->constant = count > 1;
  for (size_t i = 0; i < count; i++) {
    memcpy(x + i * dim, task->data->x + run[i] * dim, dim * sizeof *x);
    for (int system = 0; system < SYSTEM_COUNT; system++) {
      piece->system[system] = x + (1 + system) * room * dim;
      memcpy(piece->system[system] + i * dim, task->x[system] + run[i] * dim, dim * sizeof *x);
    }
    piece->value[i] = gp_run_value(runs, run[i]);
    piece->constant &= piece->value[i] == piece->value[0];
  }
  return true;
}

/* The event stays within reach of a piece that has met it, or that falls short of the usual
 * process on the side of the event, as a weaker mode of failure would. */
static brink_status given_variance(const gp_piece *piece, gp_runs runs, const gp_process *usual,
                                   double *variance) {
  double mean[GP_FEWEST_RUNS];
  BRINK_TRY(gp_predict(gp_view_of(runs, usual), piece->count, piece->x, mean, NULL));
  *variance = piece->count > 1 ? gsl_stats_variance(piece->value, 1, piece->count) : 0;
  for (size_t i = 0; i < piece->count; i++) {
    double expected = gp_warp_invert(&usual->warp, mean[i]);
    double margin = gp_warp_margin(&usual->warp, piece->value[i]);
    double shortfall = margin - gp_warp_margin(&usual->warp, expected);
    double sd = margin >= 0 ? margin : fmax(-margin / HARMLESS_DEPTH, fmin(shortfall, -margin));
    *variance += sd * sd / (double)piece->count;
  }
  return BRINK_OK;
}

brink_status gp_piece_fit(gp_piece *piece, gp_runs runs, const unsigned char *owner, size_t index,
                          const gp_process *usual, const gp_process *start, bool restore) {
  const brink_event *all = runs.task->data->event;
  gp_task task = *runs.task;
  bool was_free = piece->count >= GP_FEWEST_RUNS && !piece->constant;
  if (!gather(piece, runs, owner, index, &task.kept))
    return brink_no_memory(task.host);
  gp_options options = *task.options;
  brink_event event = {sizeof event, 1, all->lower + runs.output, all->upper + runs.output,
                       .any = false};
  brink_data data = {.size = sizeof data,
                     .count = piece->count,
                     .dim = task.data->dim,
                     .x = piece->x,
                     .value = piece->value,
                     .event = &event};
  double least = pow(CONSTANT_SD * value_range(runs), 2);
  bool is_free = piece->count >= GP_FEWEST_RUNS && !piece->constant;
  if (!is_free && !piece->constant && !restore)
    BRINK_TRY(given_variance(piece, runs, usual, &options.variance));
  options.variance = is_free ? NAN : piece->constant ? least : fmax(options.variance, least);
  task.options = &options;
  task.data = &data;
  task.is_piece = true;
  task.kept = is_free && was_free ? task.kept : 0;
  task.start = is_free ? start : NULL;
  for (int system = 0; system < SYSTEM_COUNT; system++)
    task.x[system] = piece->system[system];
  BRINK_TRY((restore ? gp_process_restore : gp_process_fit)(&piece->process, &task, 0));
  piece->cost = gp_cost_with_level(runs, &piece->process, piece->count);
  return BRINK_OK;
}

void gp_piece_clear(gp_piece *piece) {
  free(piece->run);
  free(piece->x);
  gp_process_clear(&piece->process);
  *piece = (gp_piece){0};
}

brink_status gp_residuals(gp_runs runs, const gp_process *process, size_t first, size_t count,
                          double *residual, double *sd) {
  const brink_data *data = runs.task->data;
  BRINK_TRY(
      gp_predict(gp_view_of(runs, process), count, data->x + first * data->dim, residual, sd));
  for (size_t i = 0; i < count; i++) {
    double latent = gp_warp_apply(&process->warp, gp_run_value(runs, first + i));
    residual[i] = isnan(latent) ? INFINITY : latent - residual[i];
    sd[i] = sqrt(sd[i] + process->factor.variance * process->factor.ratio);
  }
  return BRINK_OK;
}
