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

/* What the other runs say of a censored one's latent value. */
typedef struct cavity {
  double mean, variance;
  double shortfall; /* how many sds the mean lies off the plateau */
} cavity;

/* The others predict the stand-in with this error and variance, its noise included. */
static cavity cavity_of(double level, double error, double variance, double value, double noise) {
  double mean = value - error, own = fmax(variance - noise, 1e-9 * variance);
  return (cavity){mean, own, fmax(-8, fmin(level * (mean - level) / sqrt(own), 30))};
}

static void update(double level, double error, double variance, double *value, double *noise) {
  cavity c = cavity_of(level, error, variance, *value, *noise);
  double hazard = gsl_sf_hazard(c.shortfall);
  double explained = fmax(1e-6, fmin(hazard * (hazard - c.shortfall), 0.999));
  double target = c.mean - level * sqrt(c.variance) * hazard / explained;
  double precision = explained / (c.variance * (1 - explained)), old = 1 / *noise;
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

bool gp_cost_censored(const gp_output *output, gp_process *process) {
  size_t count = process->factor.count;
  double *error = malloc(2 * count * sizeof *error), *variance = error + count;
  bool done = error && gp_leave_out(&process->factor, 0, count, error, variance);
  for (size_t i = 0; done && i < count; i++)
    if (gp_is_censored(&process->warp, output->values[i]) && isfinite(variance[i])) {
      cavity c = cavity_of(gp_censoring_level(&process->warp), error[i], variance[i],
                           output->stand_in[i], output->stand_in_noise[i]);
      process->cost -= gsl_sf_log_erfc(c.shortfall * M_SQRT1_2) - M_LN2 +
                       (log(2 * M_PI * variance[i]) + error[i] * error[i] / variance[i]) / 2;
    }
  free(error);
  return done;
}
