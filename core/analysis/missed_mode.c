#include "analysis/missed_mode.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>

#include <brink/numeric/random.h>

#include "analysis/rare_side.h"
#include "base/error.h"
#include "posterior/mode_search.h"

enum { DIRECTIONS = 8192, BISECTIONS = 3 };

/* Bisects between the origin and a run that met a mode, which says how near that mode comes. */
static brink_status approach(brink_study *study, size_t runs, double *x) {
  const brink_space *space = study->context.host.space;
  double *u = x + space->dim, common = 0, rare = 1;
  space->to_normal(space, 1, x, u);
  for (size_t i = 0; i < runs; i++) {
    double middle = (common + rare) / 2, margin;
    for (size_t k = 0; k < space->dim; k++)
      x[k] = middle * u[k];
    space->from_normal(space, 1, x, x);
    BRINK_TRY(brink_evaluate(study->evaluator, 1, x, &margin, NULL, false));
    *(!isnan(margin) && (margin >= 0) == brink_rare_side_is_event(study) ? &rare : &common) =
        middle;
  }
  return BRINK_OK;
}

static brink_status seek(brink_study *study, size_t left, double *x, double *margin) {
  size_t jobs = study->plan.run.jobs, dim = study->context.host.space->dim;
  for (size_t count = 1; left > 0 && count > 0;) {
    bool complete;
    brink_aim aim = brink_study_aim(study);
    BRINK_TRY(brink_study_search(study, &aim, study->estimate.p,
                                 &(brink_slots){left < jobs ? left : jobs, .x = x}, &count,
                                 &complete));
    BRINK_TRY(brink_evaluate(study->evaluator, count, x, margin, NULL, false));
    left -= count;
    for (size_t i = 0; i < count && left >= BISECTIONS; i++)
      if (!isnan(margin[i]) && (margin[i] >= 0) == brink_rare_side_is_event(study)) {
        left -= BISECTIONS;
        BRINK_TRY(approach(study, BISECTIONS, x + i * dim));
        break;
      }
  }
  return BRINK_OK;
}

brink_status brink_seek_missed_modes(brink_study *study, size_t most) {
  size_t jobs = study->plan.run.jobs, numbers = (jobs + 1) * study->context.host.space->dim;
  double *x = malloc((numbers + jobs) * sizeof *x);
  brink_status status = x ? seek(study, most, x, x + numbers) : BRINK_OUT_OF_MEMORY();
  free(x);
  return status;
}

typedef struct planes {
  const brink_space *space;
  double *direction; /* DIRECTIONS x dim */
  double *cleared;   /* along each, the farthest run on the common side */
  double *along, *weight, *u;
} planes;

static void project(const planes *p, const double *x) {
  size_t dim = p->space->dim;
  p->space->to_normal(p->space, 1, x, p->u);
  for (size_t k = 0; k < dim; k++) /* a run at the end of a bounded input */
    p->u[k] = fmax(-10, fmin(p->u[k], 10));
  cblas_dgemv(CblasRowMajor, CblasNoTrans, DIRECTIONS, dim, 1, p->direction, dim, p->u, 1, 0,
              p->along, 1);
}

/* A half-space v . u > b fits the runs if b lies between what is cleared along v and the run that
 * met it. With b uniform beforehand, this gives the 2.5% point of its posterior. If no half-space
 * fits, the mode is of another shape, and lies no nearer than its run's distance allows. */
static double nearest_likely(const planes *p, brink_rng *rng) {
  double total = 0, passed = 0;
  for (size_t i = 0; i < DIRECTIONS; i++) {
    total += p->weight[i] = fmax(p->along[i] - p->cleared[i], 0);
    p->along[i] = p->cleared[i] + brink_random_uniform(rng) * p->weight[i];
  }
  gsl_sort2(p->along, 1, p->weight, 1, DIRECTIONS);
  for (size_t i = 0; i < DIRECTIONS; i++)
    if ((passed += p->weight[i]) > 0.025 * total)
      return p->along[i];
  return cblas_dnrm2(p->space->dim, p->u, 1);
}

brink_status brink_bound_missed_modes(const brink_study *study, size_t first, size_t end,
                                      double *bound) {
  const brink_host *host = &study->context.host;
  const brink_data *data = brink_evaluator_data(study->evaluator);
  size_t dim = data->dim, met = 0;
  bool event = brink_rare_side_is_event(study);
  *bound = 0;
  for (size_t i = first; i < end; i++)
    met += (data->label[i] > 0) == event;
  if (!met)
    return BRINK_OK;
  planes p = {host->space, .direction = calloc(DIRECTIONS * (dim + 3) + dim, sizeof(double))};
  if (!p.direction)
    return BRINK_OUT_OF_MEMORY();
  p.cleared = p.direction + DIRECTIONS * dim;
  p.along = p.cleared + DIRECTIONS;
  p.weight = p.along + DIRECTIONS;
  p.u = p.weight + DIRECTIONS;
  brink_rng rng = host->stream(host, "missed modes", 0);
  brink_mode_directions(&rng, dim, DIRECTIONS, p.direction);
  for (size_t i = 0; i < data->count; i++) {
    if ((data->label[i] > 0) == event)
      continue;
    project(&p, data->x + i * dim);
    for (size_t j = 0; j < DIRECTIONS; j++)
      p.cleared[j] = fmax(p.cleared[j], p.along[j]);
  }
  for (size_t i = first; i < end; i++)
    if ((data->label[i] > 0) == event) {
      project(&p, data->x + i * dim);
      *bound = fmax(*bound, gsl_cdf_ugaussian_Q(nearest_likely(&p, &rng)));
    }
  free(p.direction);
  return BRINK_OK;
}
