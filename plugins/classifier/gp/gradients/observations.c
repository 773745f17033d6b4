/* From the runs' gradients to the kernel's axes, and to what is observed along them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

#include <brink/numeric/distance.h>

#include "classifier/gp/gradients/enhanced.h"

/* The observations in all are at most the first number, plus the second for each input, and the
 * third. */
enum { USUAL_ROWS = 240, ROWS_PER_INPUT = 16, MOST_ROWS = 1000, FEWEST_GRADIENTS = 3 };
/* An axis whose gradient has less sd than this share of the first one's is left to the trend. */
static const double FLAT = 1e-4;
/* A square joins the trend if it leaves this share of the derivative's variance, and less where few
 * runs would fit as well with about the second chance. */
static const double UNEXPLAINED = 0.1, CHANCE_FIT = 0.01;
/* A run is far out at this many times the radius of a usual point of an event, which is taken to
 * lie the second number of sds from the origin. */
static const double FAR = 2, EVENT_DISTANCE = 4;

typedef struct observing {
  const gp_task *task;
  gp_observations *seen;
  const double *x;  /* the runs, standardised */
  bool sparing;     /* the runs far out give only their values */
  double *gradient; /* sloped x dim, of the latent values in those coordinates */
  double *work;     /* (runs + 2 dim + 1) x dim, and two numbers for each run */
} observing;

/* Solves for the gradient in a system, by the Jacobian of its map. */
static bool to_system(const observing *o, int system, const double *point, double *gradient) {
  const coordinate_systems *coordinates = o->task->coordinates;
  size_t dim = o->seen->dim;
  for (size_t k = 0; k < dim; k++)
    gradient[k] *= coordinates->spread[WORKING_SYSTEM][k];
  if (system == WORKING_SYSTEM)
    return true;
  const double step = 1e-5;
  double *ahead = o->work, *behind = ahead + dim * dim;
  for (size_t k = 0; k < dim; k++) {
    double move = step * coordinates->spread[WORKING_SYSTEM][k];
    memcpy(ahead + k * dim, point, dim * sizeof *point);
    memcpy(behind + k * dim, point, dim * sizeof *point);
    ahead[k * dim + k] += move;
    behind[k * dim + k] -= move;
    gradient[k] *= 2 * step;
  }
  standardise_points(coordinates, system, 2 * dim, ahead, ahead);
  cblas_daxpy(dim * dim, -1, behind, 1, ahead, 1);
  return LAPACKE_dgesv_work(LAPACK_ROW_MAJOR, dim, 1, ahead, dim, (lapack_int *)behind, gradient,
                            1) == 0;
}

static bool is_spared(const observing *o, size_t run) {
  const brink_data *data = o->task->data;
  const double *x = data->x + run * data->dim;
  return o->sparing && o->seen->sloped >= FEWEST_GRADIENTS &&
         brink_dot(data->dim, x, x) >
             FAR * FAR * ((double)data->dim + EVENT_DISTANCE * EVENT_DISTANCE);
}

static bool gather(const observing *o, size_t output, int system, const gp_warp *warp) {
  const brink_data *data = o->task->data;
  gp_observations *seen = o->seen;
  size_t dim = data->dim, outputs = data->event->outputs;
  for (size_t i = 0; i < data->count; i++) {
    double value = data->value[i * outputs + output], *gradient = o->gradient + seen->sloped * dim;
    if (!isfinite(seen->z[i] = gp_warp_apply(warp, value)))
      return false;
    memcpy(gradient, data->value_gradient + (i * outputs + output) * dim, dim * sizeof *gradient);
    cblas_dscal(dim, exp(gp_warp_log_slope(warp, value)), gradient, 1);
    if (!isfinite(brink_dot(dim, gradient, gradient)) || is_spared(o, i))
      continue;
    if (!to_system(o, system, data->x + i * dim, gradient) ||
        !isfinite(brink_dot(dim, gradient, gradient)))
      return false;
    seen->run[seen->sloped++] = i;
  }
  return seen->sloped >= FEWEST_GRADIENTS;
}

/* Fits one input's derivatives by weighted least squares, and leaves their residuals. */
static void regress(const observing *o, size_t k, const double *weight) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim, count = seen->sloped;
  double *g = o->gradient + k, *x = o->work, *w = x + count;
  for (size_t j = 0; j < count; j++) {
    x[j] = o->x[seen->run[j] * dim + k];
    w[j] = weight[j] * weight[j];
  }
  double centre = gsl_stats_wmean(w, 1, x, 1, count), mean = gsl_stats_wmean(w, 1, g, dim, count);
  double xx = 0, xg = 0, gg = 0;
  for (size_t j = 0; j < count; j++) {
    xx += w[j] * (x[j] - centre) * (x[j] - centre);
    xg += w[j] * (x[j] - centre) * (g[j * dim] - mean);
    gg += w[j] * (g[j * dim] - mean) * (g[j * dim] - mean);
  }
  bool follows =
      xg * xg > (1 - UNEXPLAINED * pow(CHANCE_FIT, 2 / ((double)o->seen->sloped - 2))) * xx * gg;
  seen->bend[k] = follows ? xg / xx : 0;
  seen->slope[k] = mean - seen->bend[k] * centre;
  for (size_t j = 0; j < count; j++)
    g[j * dim] -= seen->slope[k] + seen->bend[k] * x[j];
}

double gp_observed_trend(const gp_observations *seen, const double *standard) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t k = 0; k < seen->dim; k++)
    sum += (seen->slope[k] + seen->bend[k] * standard[k] / 2) * standard[k];
  return sum;
}

/* Far runs count for little, or a few corners would set the trend and the axes. Leaves the weighted
 * deviations from the trend in `work`. */
static void find_trend(const observing *o) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim;
  double *length = o->work + seen->sloped * (dim + 1);
  for (size_t j = 0; j < seen->sloped; j++) {
    const double *x = o->task->x[WORKING_SYSTEM] + seen->run[j] * dim;
    length[j] = 1 / ((double)dim + 4 + brink_dot(dim, x, x));
  }
  for (size_t k = 0; k < dim; k++)
    regress(o, k, length);
  for (size_t j = 0; j < seen->sloped; j++) {
    for (size_t k = 0; k < dim; k++)
      o->work[j * dim + k] = length[j] * o->gradient[j * dim + k];
    length[j] = cblas_dnrm2(dim, o->work + j * dim, 1);
  }
  gsl_sort(length, 1, seen->sloped);
  double most = 2 * gsl_stats_median_from_sorted_data(length, 1, seen->sloped);
  for (size_t j = 0; most > 0 && j < seen->sloped; j++)
    cblas_dscal(dim, most / fmax(most, cblas_dnrm2(dim, o->work + j * dim, 1)), o->work + j * dim,
                1);
}

/* Few gradients span few directions. The others are taken to vary as the weakest of those does. */
static bool find_principal_axes(const observing *o, bool even) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim, spanned = seen->sloped - 1 < dim ? seen->sloped - 1 : dim;
  double *variance = o->work + seen->sloped * dim;
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, dim, seen->sloped, -1, o->work, dim, 0,
              seen->axis, dim);
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', dim, seen->axis, dim, variance) != 0)
    return false;
  for (size_t k = 0; k < dim; k++) {
    double share =
        variance[0] < 0 ? sqrt(fmax(variance[k < spanned ? k : spanned - 1] / variance[0], 0)) : 1;
    seen->width += share > FLAT;
    cblas_dscal(dim, even ? sqrt(share) : share, seen->axis + k * dim, 1);
  }
  return true;
}

static bool find_input_axes(const observing *o) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim;
  double *sd = o->work + seen->sloped * dim;
  for (size_t k = 0; k < dim; k++)
    sd[k] = cblas_dnrm2(seen->sloped, o->work + k, dim);
  double most = sd[cblas_idamax(dim, sd, 1)];
  memset(seen->axis, 0, dim * dim * sizeof *seen->axis);
  for (size_t k = 0; k < dim; k++)
    if (sd[k] > FLAT * most)
      seen->axis[seen->width++ * dim + k] = sqrt(sd[k] / most);
  return seen->width > 1 && seen->width <= GP_FITTED_AXES;
}

static bool find_axes(const observing *o, int axes) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim;
  if (axes == GP_INPUT_AXES ? !find_input_axes(o)
                            : !find_principal_axes(o, axes == GP_EVEN_PRINCIPAL))
    return false;
  size_t rows =
      USUAL_ROWS + ROWS_PER_INPUT * dim < MOST_ROWS ? USUAL_ROWS + ROWS_PER_INPUT * dim : MOST_ROWS;
  seen->observed = rows > seen->count ? (rows - seen->count) / seen->sloped : 0;
  seen->observed = seen->observed < seen->width ? seen->observed : seen->width;
  return seen->observed > 0;
}

static void project(const observing *o) {
  gp_observations *seen = o->seen;
  size_t dim = seen->dim, count = seen->count;
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, seen->width, dim, 1, o->x, dim,
              seen->axis, dim, 0, seen->y, seen->width);
  for (size_t i = 0; i < count; i++)
    seen->z[i] -= gp_observed_trend(seen, o->x + i * dim);
  for (size_t k = 0; k < seen->observed; k++) {
    const double *axis = seen->axis + k * dim;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, seen->sloped, dim, 1 / brink_dot(dim, axis, axis),
                o->gradient, dim, axis, 1, 0, seen->z + count + k, seen->observed);
  }
}

void gp_scale_axis(gp_observations *seen, size_t axis, double factor) {
  cblas_dscal(seen->dim, factor, seen->axis + axis * seen->dim, 1);
  cblas_dscal(seen->count, factor, seen->y + axis, seen->width);
  if (axis < seen->observed)
    cblas_dscal(seen->sloped, 1 / factor, seen->z + seen->count + axis, seen->observed);
}

static bool find_form(observing *o, size_t output, gp_enhanced_form form, const gp_warp *warp) {
  o->seen->sloped = o->seen->width = 0;
  if (!gather(o, output, form.system, warp) || o->seen->sloped < FEWEST_GRADIENTS)
    return false;
  find_trend(o);
  return find_axes(o, form.axes);
}

bool gp_observe(const gp_task *task, size_t output, gp_enhanced_form form, gp_warp *warp,
                gp_observations *seen) {
  size_t count = task->data->count, dim = task->data->dim;
  *seen = (gp_observations){count, dim, .run = malloc(count * sizeof(size_t)),
                            .slope = calloc(dim * (2 + dim + 2 * count) + count, sizeof(double))};
  observing o = {task, seen, task->x[form.system],
                 .gradient =
                     malloc(((2 * count + 2 * dim + 1) * dim + 2 * count) * sizeof(double))};
  bool ready = seen->run && seen->slope && o.gradient, suits = false;
  if (ready) {
    seen->bend = seen->slope + dim;
    seen->axis = seen->bend + dim;
    seen->y = seen->axis + dim * dim;
    seen->z = seen->y + count * dim;
    o.work = o.gradient + count * dim;
    suits = gp_warp_make(form.warp, task->data, output, warp) && find_form(&o, output, form, warp);
  }
  /* Where there is no room for every derivative, those near the event come first. */
  o.sparing = suits && seen->observed < seen->width;
  if (o.sparing ? find_form(&o, output, form, warp) : suits)
    project(&o);
  else
    seen->count = 0;
  for (size_t k = 0; seen->count && seen->width <= GP_FITTED_AXES && k < seen->width; k++)
    gp_scale_axis(seen, k, exp(form.log_scale[k]));
  free(o.gradient);
  return ready;
}

void gp_observations_clear(gp_observations *seen) {
  free(seen->run);
  free(seen->slope);
  *seen = (gp_observations){0};
}
