/* Each step is predicted from the true ones before it, which makes the problem linear. The load is
 * projected out step by step, and only the coefficients are solved for together. */
#include "classifier/gp/field/regression.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

/* The nonlinear features are nearly collinear, and without the first ridge their sum is unstable
 * beyond the data. The second only makes a solution exist. Both are shares of the diagonal. */
static const double NONLINEAR_RIDGE = 1e-3, LEAST_RIDGE = 1e-9;

typedef struct regressing {
  gp_regression *fit;
  const gp_histories *runs;
  const double *last_load;       /* may be NULL */
  const double *scale;           /* each run is divided by this */
  size_t count, terms, unknowns; /* the runs; the load's terms; the coefficients and the gains */
  double *span;                  /* terms x count: orthonormal rows, of the scaled (1, x) */
  double *lower;                 /* terms x terms: takes `span` back to those */
  double *features, *own;        /* GP_FEATURES x count each */
  double *multiplier;            /* multipliers x count, scaled */
  double *row, *filtered;        /* (unknowns + 1) x count each; the last row is the target */
  double *along;                 /* (unknowns + 1) x terms */
  double *step_error;            /* steps x count */
  double *gram;                  /* (unknowns + 1) squared, the lower triangle */
} regressing;

static bool factorise(size_t size, double *lower, size_t stride) {
  for (size_t k = 0; k < size; k++)
    lower[k * (stride + 1)] += LEAST_RIDGE * (lower[k * (stride + 1)] + LEAST_RIDGE);
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, lower, stride) == 0;
}

static bool span_loads(const regressing *r) {
  const gp_dynamics *model = &r->fit->model;
  for (size_t i = 0; i < r->count; i++) {
    const double *x = r->runs->x + i * model->dim;
    double gain = gp_gain_at(model, x);
    for (size_t k = 0; k < r->terms; k++)
      r->span[k * r->count + i] = (k ? gain * x[k - 1] : 1) / r->scale[i];
    for (size_t m = 0; m < model->multipliers; m++)
      r->multiplier[m * r->count + i] = gp_multiplier_at(model->entry[m], x) / r->scale[i];
  }
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, r->terms, r->count, 1, r->span, r->count, 0,
              r->lower, r->terms);
  if (!factorise(r->terms, r->lower, r->terms))
    return false;
  cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, r->terms, r->count,
              1, r->lower, r->terms, r->span, r->count);
  return true;
}

/* Takes from each row its part in the loads' span, and writes that part's coordinates. */
static void project(const regressing *r, size_t rows, double *row, double *along) {
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, r->terms, r->count, 1, row, r->count,
              r->span, r->count, 0, along, r->terms);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, r->count, r->terms, -1, along,
              r->terms, r->span, r->count, 1, row, r->count);
}

/* The rows of the coefficients, then of the gains but the first, then the target. */
static void fill_rows(const regressing *r, size_t step) {
  size_t count = r->count, dim = r->runs->dim;
  const double *y = r->runs->y + step * count;
  double *row = r->row;
  for (size_t m = 0; m < r->fit->model.multipliers; m++)
    for (size_t k = 0; k < GP_FEATURES; k++) {
      if (!gp_has_feature(r->fit->model.kinds, k))
        continue;
#pragma omp simd
      for (size_t i = 0; i < count; i++)
        row[i] = r->multiplier[m * count + i] * r->features[k * count + i];
      row += count;
    }
  double *load = r->row + r->unknowns * count;
  if (r->last_load)
    cblas_dgemv(CblasRowMajor, CblasNoTrans, count, dim, 1, r->runs->x, dim,
                r->last_load + step * r->terms + 1, 1, 0, load, 1);
  for (size_t m = 1; m < r->fit->model.multipliers; m++, row += count)
    for (size_t i = 0; i < count; i++)
      row[i] = r->last_load ? r->multiplier[m * count + i] * load[i] : 0;
  for (size_t i = 0; i < count; i++)
    row[i] = (y[i] - r->features[GP_POSITION * count + i] - r->features[GP_VELOCITY * count + i]) /
             r->scale[i];
}

/* Errors that last do more harm in a simulation than those that alternate, so the rows pass a
 * low-pass filter first. */
static void sum_products(const regressing *r) {
  const gp_histories *runs = r->runs;
  size_t rows = r->unknowns + 1, count = r->count;
  for (size_t t = 1; t < runs->steps; t++) {
    gp_advance(&r->fit->model, count, runs->y + (t - 1) * count, t == 1, r->features);
    fill_rows(r, t);
    project(r, rows, r->row, r->along);
    cblas_daxpby(rows * count, 1, r->row, 1, runs->memory, r->filtered, 1);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, rows, count, 1, r->filtered, count, 1,
                r->gram, rows);
  }
}

static bool solve_coefficients(const regressing *r) {
  gp_dynamics *model = &r->fit->model;
  size_t size = r->unknowns, coefficients = size + 1 - model->multipliers,
         used = coefficients / model->multipliers;
  double *solution = r->gram + size * (size + 1);
  for (size_t j = 0; j < coefficients; j++)
    r->gram[j * (size + 2)] *= 1 + (j % used < GP_FIRST_STOP ? 0 : NONLINEAR_RIDGE);
  if (!factorise(size, r->gram, size + 1))
    return false;
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', size, 1, r->gram, size + 1, solution, size);
  for (size_t m = 0; m < model->multipliers; m++)
    for (size_t k = 0; k < GP_FEATURES; k++)
      model->coefficient[m][k] = gp_has_feature(r->fit->model.kinds, k) ? *solution++ : 0;
  for (size_t m = 1; m < model->multipliers; m++)
    model->gain[m] += *solution++;
  return true;
}

/* Leaves the errors over one step in `step_error`. */
static void solve_loads(const regressing *r) {
  gp_regression *fit = r->fit;
  const gp_histories *runs = r->runs;
  size_t count = r->count;
  gp_coefficients_at(&fit->model, count, runs->x, r->own, count);
  for (size_t t = 0; t < runs->steps; t++) {
    double *error = r->step_error + t * count, *load = r->row;
    if (t)
      gp_add_motion(&fit->model, count, r->own, r->features, error);
    for (size_t i = 0; i < count; i++)
      load[i] = error[i] = (runs->y[t * count + i] - error[i]) / r->scale[i];
    project(r, 1, error, fit->model.load + t * r->terms);
    for (size_t i = 0; i < count; i++) {
      load[i] = (load[i] - error[i]) * r->scale[i];
      error[i] *= r->scale[i];
      fit->score[GP_FEATURES * count + i] += error[i] * load[i];
    }
    for (size_t k = 0; t && k < GP_FEATURES; k++)
      for (size_t i = 0; i < count; i++)
        fit->score[k * count + i] += error[i] * r->features[k * count + i];
    gp_advance(&r->fit->model, count, runs->y + t * count, !t, r->features);
  }
  cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, runs->steps,
              r->terms, 1, r->lower, r->terms, fit->model.load, r->terms);
}

/* Without a run of leverage h, its load is less by h / (1 - h) times its error. The coefficients
 * rest on all the steps of all the runs, and stay. */
static void leave_out(const regressing *r) {
  gp_regression *fit = r->fit;
  const gp_histories *runs = r->runs;
  size_t count = r->count;
  for (size_t i = 0; i < count; i++) {
    double leverage = pow(cblas_dnrm2(r->terms, r->span + i, count), 2);
    r->row[i] = fit->misfit[i] = cblas_dnrm2(runs->steps, r->step_error + i, count);
    cblas_dscal(runs->steps, -leverage / fmax(1 - leverage, LEAST_RIDGE), r->step_error + i, count);
  }
  double median = gsl_stats_median(r->row, 1, count);
  for (size_t i = 0; i < count; i++)
    fit->misfit[i] = median > 0 ? hypot(fit->misfit[i] / median, 1) : 1;
  gp_simulate(&fit->model, count, runs->x, runs->steps, r->step_error, fit->left_out);
  for (size_t j = 0; j < runs->steps * count; j++)
    fit->left_out[j] = runs->basis.centre + runs->basis.unit * runs->y[j] - fit->left_out[j];
  fit->error = gp_relative_error(runs, fit->left_out, count);
}

static void regress(const regressing *r) {
  if (!span_loads(r))
    return;
  sum_products(r);
  if (!solve_coefficients(r) || !span_loads(r))
    return;
  solve_loads(r);
  leave_out(r);
}

static bool allocate(regressing *r) {
  gp_regression *fit = r->fit;
  size_t count = r->count, terms = r->terms, rows = r->unknowns + 1, steps = r->runs->steps;
  size_t tall = terms + 2 * (GP_FEATURES + rows) + fit->model.multipliers + steps;
  fit->model.load = malloc(steps * terms * sizeof(double));
  fit->left_out = calloc((steps + 1 + GP_SCORES) * count, sizeof(double));
  r->span = calloc(tall * count + (terms + rows) * terms + rows * rows, sizeof(double));
  if (!fit->model.load || !fit->left_out || !r->span)
    return false;
  fit->misfit = fit->left_out + steps * count;
  fit->score = fit->misfit + count;
  r->features = r->span + terms * count;
  r->own = r->features + GP_FEATURES * count;
  r->multiplier = r->own + GP_FEATURES * count;
  r->row = r->multiplier + fit->model.multipliers * count;
  r->filtered = r->row + rows * count;
  r->step_error = r->filtered + rows * count;
  r->lower = r->step_error + steps * count;
  r->along = r->lower + terms * terms;
  r->gram = r->along + rows * terms;
  return true;
}

bool gp_regress(gp_regression *fit, const gp_histories *runs, const gp_regression *last) {
  gp_dynamics *model = &fit->model;
  model->steps = runs->steps;
  model->dim = runs->dim;
  model->basis = runs->basis;
  fit->error = INFINITY;
  regressing r = {fit,
                  runs,
                  last ? last->model.load : NULL,
                  last ? last->misfit : runs->amplitude,
                  runs->count,
                  runs->dim + 1,
                  .unknowns = model->multipliers - 1};
  for (size_t k = 0; k < GP_FEATURES; k++)
    r.unknowns += gp_has_feature(model->kinds, k) * model->multipliers;
  bool ready = allocate(&r);
  if (ready)
    regress(&r);
  free(r.span);
  return ready;
}

void gp_regression_clear(gp_regression *fit) {
  gp_dynamics_clear(&fit->model);
  free(fit->left_out);
  *fit = (gp_regression){0};
}
