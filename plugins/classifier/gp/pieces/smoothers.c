#include "classifier/gp/pieces/smoothers.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/distance.h>

/* Each plain process is a constant, a plane, a little of a Gaussian kernel, and a nugget. These are
 * the variances of the others, beside the plane's. */
static const struct {
  double curved, nugget;
} PLAIN[GP_PLAIN_KERNELS] = {{0, 1e-5}, {0, 3e-3}, {0.1, 1e-6}};
static const double LEVEL_VARIANCE = 10;
/* Of the standardised values. Below it, the nuggets would decide between exact fits. */
static const double LEAST_VARIANCE = 1e-4;

bool gp_smoother_init(gp_smoother *s, const gp_piece *piece, bool *apart) {
  size_t n = piece->count;
  *s = (gp_smoother){piece, malloc(n * (3 * n + 8) * sizeof(double)), .apart = apart,
                     .whole_cost = INFINITY, .parted_cost = INFINITY};
  if (!s->kernel)
    return false;
  s->z = s->kernel + n * n;
  s->log_slope = s->z + n;
  s->scratch = s->log_slope + n;
  return true;
}

/* Centres and scales the values by their median and its usual distance. */
void gp_smoother_values(gp_smoother *s, const gp_warp *warp) {
  size_t n = s->piece->count;
  const double *value = s->piece->value;
  for (size_t i = 0; i < n; i++)
    s->log_slope[i] = s->z[i] = warp ? gp_warp_apply(warp, value[i]) : value[i];
  double median = gsl_stats_median(s->log_slope, 1, n);
  double scale = gsl_stats_absdev_m(s->z, 1, n, median);
  for (size_t i = 0; i < n; i++) {
    s->z[i] = (s->z[i] - median) / scale;
    s->log_slope[i] = (warp ? gp_warp_log_slope(warp, value[i]) : 0) - log(scale);
  }
}

void gp_smoother_plain_kernel(gp_smoother *s, size_t kind, size_t dim, const double *x) {
  size_t n = s->piece->count;
  double *norm = s->scratch, curved = PLAIN[kind].curved;
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, dim, 1 / (double)dim, x, dim, 0,
              s->kernel, n);
  for (size_t i = 0; i < n; i++)
    norm[i] = s->kernel[i * n + i];
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      double *entry = &s->kernel[i * n + j], squared = norm[i] + norm[j] - 2 * *entry;
      *entry += LEVEL_VARIANCE + (i == j) * PLAIN[kind].nugget +
                (curved > 0 ? curved * exp(-squared / 32) : 0);
    }
}

void gp_smoother_own_kernel(gp_smoother *s, const gp_process *process, size_t ignored) {
  const gp_factor *factor = &process->factor;
  const double *x = s->piece->system[process->form.choice[GP_SYSTEM]];
  size_t n = s->piece->count, dim = factor->dim;
  for (size_t i = 0; i < n; i++) {
    const double *own = factor->scaled + i * factor->width;
    double *row = s->kernel + i * n;
    for (size_t j = 0; j <= i; j++) {
      const double *other = factor->scaled + j * factor->width;
      double along = ignored < factor->active ? own[ignored] - other[ignored] : 0;
      row[j] = fmax(brink_squared_distance(factor->width, own, other) - along * along, 0);
    }
    gp_correlate(factor->kernel > GP_MATERN52 ? factor->kernel : GP_MATERN52, i + 1, row, NULL);
    for (size_t j = 0; j <= i; j++)
      row[j] += LEVEL_VARIANCE + (i == j) * 1e-6 +
                (factor->terms > 1) * brink_dot(dim, x + i * dim, x + j * dim) / (double)dim;
  }
}

double gp_smoother_variance(size_t count, double misfit) {
  return fmax(misfit / (double)count, LEAST_VARIANCE);
}

double gp_smoother_cost(size_t count, double misfit, double half_determinant) {
  return (double)count * gp_stray_cost(0, gp_smoother_variance(count, misfit)) + half_determinant;
}

double gp_stray_cost(double error, double variance) {
  return log(2 * M_PI * M_E * (error * error + variance)) / 2;
}
