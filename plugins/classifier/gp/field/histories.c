#include "classifier/gp/field/histories.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/distance.h>

/* The stops' thresholds run geometrically between these powers of two of a usual amplitude. */
static const double LEAST_THRESHOLD = -4, MOST_THRESHOLD = 1.5;
/* The knots are quantiles of the data, out to this normal score. */
static const double LAST_KNOT = 2;

/* It reorders the values. */
static void place_knots(size_t count, double *value, size_t knots, double *knot) {
  for (size_t k = 0; k < knots; k++) {
    double share = gsl_cdf_ugaussian_P(LAST_KNOT * (2.0 * (double)k / (double)(knots - 1) - 1));
    knot[k] = gsl_stats_select(value, 1, count, (size_t)(share * (double)count));
  }
}

/* Writes the size of each history about the median one, and gives the median size. */
static double measure_amplitudes(const gp_histories *runs, double *scratch) {
  size_t count = runs->count;
  for (size_t t = 0; t < runs->steps; t++) {
    double *row = scratch + t * count;
    memcpy(row, runs->y + t * count, count * sizeof *row);
    double median = gsl_stats_median(row, 1, count);
    for (size_t i = 0; i < count; i++)
      row[i] = runs->y[t * count + i] - median;
  }
  for (size_t i = 0; i < count; i++)
    runs->amplitude[i] = cblas_dnrm2(runs->steps, scratch + i, count) / sqrt((double)runs->steps);
  memcpy(scratch, runs->amplitude, count * sizeof *scratch);
  return gsl_stats_median(scratch, 1, count);
}

static void choose_basis(gp_histories *runs, double *scratch) {
  gp_basis *basis = &runs->basis;
  size_t count = runs->count, size = count * runs->steps;
  for (size_t j = 0; j < size; j++)
    scratch[j] = runs->y[j] = (runs->y[j] - basis->centre) / basis->unit;
  for (size_t i = 0; i < count; i++)
    runs->amplitude[i] = hypot(runs->amplitude[i] / basis->unit, 1);
  double least, most;
  gsl_stats_minmax(&least, &most, runs->y, 1, size);
  basis->least = 2 * least - most;
  basis->most = 2 * most - least;
  for (size_t k = 0; k < GP_STOPS; k++)
    basis->threshold[k] =
        exp2(LEAST_THRESHOLD + (MOST_THRESHOLD - LEAST_THRESHOLD) * (double)k / (GP_STOPS - 1));
  place_knots(size, scratch, GP_Y_KNOTS, basis->knot);
  for (size_t j = count; j < size; j++)
    scratch[j - count] = runs->y[j] - runs->y[j - count];
  /* An error lasts for about a radian of the motion. */
  double speed = 0, bending = 0;
  for (size_t j = count; j < size - count; j++) {
    speed += fabs(scratch[j]);
    bending += fabs(scratch[j] - scratch[j - count]);
  }
  runs->memory = bending < speed ? 1 - bending / speed : 0;
  place_knots(size - count, scratch, GP_V_KNOTS, basis->knot + GP_Y_KNOTS);
}

bool gp_histories_init(gp_histories *runs, const brink_data *data, const double *x) {
  size_t count = data->count, steps = data->event->outputs, size = count * steps;
  *runs = (gp_histories){count, steps, data->dim, x, .y = malloc((size + count) * sizeof(double))};
  double *scratch = malloc(size * sizeof *scratch);
  bool ready = runs->y && scratch;
  if (ready) {
    runs->amplitude = runs->y + size;
    memcpy(scratch, data->value, size * sizeof *scratch);
    brink_transpose(count, steps, scratch, runs->y);
    runs->basis.centre = gsl_stats_median(scratch, 1, size);
    runs->basis.unit = measure_amplitudes(runs, scratch);
    if (runs->basis.unit > 0)
      choose_basis(runs, scratch);
  }
  free(scratch);
  return ready;
}

void gp_histories_clear(gp_histories *runs) {
  free(runs->y);
  *runs = (gp_histories){0};
}

double gp_relative_error(const gp_histories *runs, const double *error, size_t stride) {
  double sum = 0;
  for (size_t i = 0; i < runs->count; i++)
    sum += cblas_dnrm2(runs->steps, error + i, stride) / runs->amplitude[i];
  return sum / (runs->basis.unit * (double)runs->count * sqrt((double)runs->steps));
}
