/* The second-order reliability method: a paraboloid at each design point. A curvature is positive
 * where the boundary bends away from the origin. */
#include <brink/numeric/rare.h>
#include <cblas.h>
#include <complex.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_erf.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#include "estimator/common/approximation.h"

enum { PARABOLOID, BREITUNG, HOHENBICHLER };

typedef struct sorm {
  int64_t starts;
  int formula;
  double step;
} sorm;

static const brink_option options[] = {
    BRINK_STARTS_OPTION(sorm),
    {"formula", BRINK_CHOICE, offsetof(sorm, formula), "paraboloid",
     "paraboloid|breitung|hohenbichler", NULL,
     "How curvatures give a probability: the exact content of the paraboloid (Tvedt's integral), "
     "or "
     "an asymptotic formula, which gives way to the integral where it is undefined."},
    {"step", BRINK_REAL, offsetof(sorm, step), "0.05", "(0, 2]", NULL,
     "The step of the second differences, in standard deviations. Raise it if Q is noisy or "
     "printed to few digits. With d inputs they cost d (d - 1) + 1 runs at each design point."},
    {0}};

/* The log of the integrand of the inverse Laplace transform of the paraboloid's tail. */
static double complex exponent(double beta, size_t count, const double *curvature,
                               double complex s) {
  double complex sum = s * (s / 2 - beta) - clog(s);
  for (size_t k = 0; k < count; k++)
    sum -= clog(1 + s * curvature[k]) / 2;
  return sum;
}

/* The trapezoid rule up the line through the saddle point. `curvature` is sorted upwards. */
static double paraboloid(double beta, size_t count, const double *curvature) {
  double pole = count > 0 && curvature[0] < 0 ? -1 / curvature[0] : INFINITY;
  double low = 0;
  double high = fmin(pole, beta + sqrt((double)count) + 2);
  for (int round = 0; round < 50; round++) {
    double s = (low + high) / 2;
    double slope = s - beta - 1 / s;
    for (size_t k = 0; k < count; k++)
      slope -= curvature[k] / (2 + 2 * s * curvature[k]);
    *(slope < 0 ? &low : &high) = s;
  }
  double step = fmax(fmin(fmin(low, pole - low), 1) / 5, 1e-4);
  double sum = creal(cexp(exponent(beta, count, curvature, low))) / 2;
  for (int k = 1; k * step < 9; k++)
    sum += creal(cexp(exponent(beta, count, curvature, low + I * (k * step))));
  return fmin(fmax(sum * step / M_PI, 0), 1);
}

static double content(int formula, double beta, size_t count, const double *curvature) {
  double rate = formula == BREITUNG ? beta : gsl_sf_hazard(beta);
  double p = gsl_cdf_ugaussian_Q(beta);
  for (size_t k = 0; k < count; k++)
    p /= sqrt(1 + rate * curvature[k]);
  return formula != PARABOLOID && p <= 1 ? p : paraboloid(beta, count, curvature);
}

typedef struct bending {
  const brink_part *self;
  const brink_limit_state *limit;
  size_t dim;
  double *tangent, *matrix, *points, *margin, *curvature;
} bending;

/* Rows 1 .. dim - 1 of the reflection that takes the first axis to the normal. */
static void span_plane(const bending *b, const double *normal) {
  double sign = copysign(1, normal[0]);
  for (size_t i = 1; i < b->dim; i++)
    for (size_t k = 0; k < b->dim; k++)
      b->tangent[(i - 1) * b->dim + k] =
          (i == k) - normal[i] * (normal[k] + (k == 0) * sign) / (1 + fabs(normal[0]));
}

/* Row i of the margin's second differences: along tangent i, and along its sum with each earlier
 * one. */
static brink_status difference_row(const bending *b, const brink_design_point *point, double centre,
                                   size_t i) {
  size_t dim = b->dim;
  double step = ((const sorm *)b->self->state)->step;
  for (size_t j = 0; j <= i; j++)
    for (size_t k = 0; k < dim; k++) {
      double move = step * (b->tangent[i * dim + k] + (j < i ? b->tangent[j * dim + k] : 0));
      b->points[2 * j * dim + k] = point->beta * point->normal[k] + move;
      b->points[(2 * j + 1) * dim + k] = point->beta * point->normal[k] - move;
    }
  BRINK_TRY(brink_normal_margin(b->self->host, b->limit, 2 * i + 2, b->points, b->margin, NULL));
  double *row = b->matrix + i * dim;
  for (size_t j = i + 1; j-- > 0;) {
    row[j] = (b->margin[2 * j] + b->margin[2 * j + 1] - 2 * centre) / (step * step);
    if (j < i)
      row[j] = (row[j] - row[i] - b->matrix[j * dim + j]) / 2;
  }
  return b->self->host->progress(b->self->host, "curvatures", (double)i, (double)dim);
}

/* Sets the curvatures in rising order. They are not `known` if the budget or a value is lacking. */
static brink_status measure(const bending *b, const brink_design_point *point, bool origin_inside,
                            bool *known) {
  size_t dim = b->dim;
  *known = dim == 1;
  if (*known || b->limit->remaining(b->limit, false) < dim * (dim - 1) + 1)
    return BRINK_OK;
  double centre;
  for (size_t k = 0; k < dim; k++)
    b->points[k] = point->beta * point->normal[k];
  BRINK_TRY(brink_normal_margin(b->self->host, b->limit, 1, b->points, &centre, NULL));
  span_plane(b, point->normal);
  for (size_t i = 0; i + 1 < dim; i++)
    BRINK_TRY(difference_row(b, point, centre, i));
  *known = true;
  for (size_t i = 0; i + 1 < dim; i++)
    for (size_t j = 0; j <= i; j++) {
      b->matrix[i * dim + j] /= origin_inside ? point->slope : -point->slope;
      *known &= isfinite(b->matrix[i * dim + j]) != 0;
    }
  *known = *known && LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', (int)dim - 1, b->matrix, (int)dim,
                                   b->curvature) == 0;
  return BRINK_OK;
}

static brink_status bend_planes(const bending *b, const brink_design_points *found,
                                brink_estimate *estimate) {
  const brink_host *host = b->self->host;
  double beyond[BRINK_MOST_STARTS];
  brink_plane_probabilities(found, beyond);
  bool all_known = true;
  for (size_t i = 0; i < found->count; i++) {
    const brink_design_point *point = &found->point[i];
    if (point->slope == 0)
      continue;
    bool known;
    BRINK_TRY(measure(b, point, found->origin_inside, &known));
    all_known &= known;
    /* A saddle lies between nearer points, whose paraboloids already hold it. */
    if (known && i > 0 && b->dim > 1 && point->beta * b->curvature[0] < -1.02)
      beyond[i] = 0;
    else if (known)
      beyond[i] =
          content(((const sorm *)b->self->state)->formula, point->beta, b->dim - 1, b->curvature);
  }
  brink_approximate(host, b->limit, found, beyond, "SORM", "paraboloid", estimate);
  if (!all_known) {
    size_t cost = b->dim * (b->dim - 1) + 1;
    estimate->converged = false;
    estimate->stop = b->limit->remaining(b->limit, false) < cost ? "budget" : "stalled";
    host->log(host, BRINK_LOG_WARNING,
              "SORM has not converged: it needs %zu runs with a value at each design point, and "
              "took FORM's plane where it lacked them",
              cost);
  }
  return BRINK_OK;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const sorm *state = self->state;
  size_t dim = self->host->space->dim;
  double *work = calloc(dim * (4 * dim + 3) + 1, sizeof *work);
  if (!work)
    return brink_no_memory(self->host);
  bending b = {.self = self,
               .limit = limit,
               .dim = dim,
               .curvature = work,
               .margin = work + dim,
               .tangent = work + 3 * dim,
               .matrix = work + dim * (dim + 3),
               .points = work + dim * (2 * dim + 3)};
  brink_design_points found;
  brink_status status =
      brink_find_design_points(self->host, limit, (size_t)state->starts, 2 * dim * dim, &found);
  if (status == BRINK_OK)
    status = bend_planes(&b, &found, estimate);
  free(found.memory);
  free(work);
  return status;
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "sorm",
    .summary = "The second-order reliability method: a paraboloid at each design point",
    .citation =
        "Breitung, \"Asymptotic approximations for multinormal integrals\"; Tvedt, \"Distribution "
        "of quadratic forms in normal space: application to structural reliability\"",
    .options = options,
    .state_size = sizeof(sorm),
    .methods = &methods};
