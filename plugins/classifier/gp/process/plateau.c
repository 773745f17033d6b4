#include "classifier/gp/process/plateau.h"

#include <stdlib.h>

#include <gsl/gsl_sf_erf.h>

void gp_start_censored(const gp_output *output, const gp_warp *warp) {
  double gap = gp_warp_apply(warp, gp_warp_bound(warp)) - gp_censoring_level(warp);
  for (size_t i = 0; i < output->task->data->count; i++) {
    output->stand_in[i] = gp_censoring_level(warp) * (1 - fabs(gap));
    output->stand_in_noise[i] = gp_is_censored(warp, output->values[i]) ? gap * gap : 0;
  }
}

/* The others predict the run with this error and variance, its noise included. */
static void update(double level, double error, double variance, double *value, double *noise) {
  double mean = *value - error, own = fmax(variance - *noise, 1e-9 * variance);
  double shortfall = fmax(-8, fmin(level * (mean - level) / sqrt(own), 30));
  double hazard = gsl_sf_hazard(shortfall);
  double explained = fmax(1e-6, fmin(hazard * (hazard - shortfall), 0.999));
  double target = mean - level * sqrt(own) * hazard / explained;
  double precision = explained / (own * (1 - explained)), old = 1 / *noise;
  *value = (precision * target + old * *value) / (precision + old);
  *noise = 2 / (precision + old);
}

bool gp_update_censored(const gp_output *output, const gp_process *process) {
  size_t count = process->factor.count;
  const gp_warp *warp = &process->warp;
  double *error = malloc(2 * count * sizeof *error), *variance = error + count;
  bool done = error && gp_leave_out(&process->factor, 0, count, error, variance);
  for (size_t i = 0; done && i < count; i++)
    if (gp_is_censored(warp, output->values[i]) && isfinite(variance[i]))
      update(gp_censoring_level(warp), error[i], variance[i], &output->stand_in[i],
             &output->stand_in_noise[i]);
  free(error);
  return done;
}
