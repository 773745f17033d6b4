#include "classifier/gp/process/dynamics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/simd.h>

/* So many points' features and coefficients stay in the nearest cache. */
enum { BLOCK = 32 };

static inline double clamp(double value, double least, double most) {
  value = value > least ? value : least;
  return value < most ? value : most;
}

/* So that a simulation has these loops for a constant count. */
#define INLINED __attribute__((always_inline)) static inline

INLINED void advance(const gp_dynamics *restrict model, size_t count, const double *restrict y,
                     bool start, double *restrict features) {
  const gp_basis *basis = &model->basis;
  double *position = features + GP_POSITION * count, *velocity = features + GP_VELOCITY * count;
  if (start)
    memset(features, 0, GP_FEATURES * count * sizeof *features);
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double next = clamp(y[i], basis->least, basis->most);
    velocity[i] = !start * (next - position[i]);
    position[i] = next;
  }
  for (size_t k = 0; model->kinds & GP_WITH_STOPS && k < GP_STOPS; k++) {
    double *stop = features + (GP_FIRST_STOP + k) * count, threshold = basis->threshold[k];
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      stop[i] = clamp(stop[i] + velocity[i], -threshold, threshold);
  }
  for (size_t k = 0; model->kinds & GP_WITH_KNOTS && k < GP_Y_KNOTS + GP_V_KNOTS; k++) {
    const double *from = k < GP_Y_KNOTS ? position : velocity;
    double *distance = features + (GP_FIRST_KNOT + k) * count, knot = basis->knot[k];
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      distance[i] = fabs(from[i] - knot);
  }
}

INLINED void add_rows(size_t first, size_t end, size_t count, const double *restrict own,
                      const double *restrict features, double *restrict next) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double sum = next[i];
#pragma GCC unroll 32
    for (size_t k = first; k < end; k++)
      sum += own[k * count + i] * features[k * count + i];
    next[i] = sum;
  }
}

INLINED void add_motion(int kinds, size_t count, const double *own, const double *features,
                        double *next) {
  add_rows(0, GP_FIRST_STOP, count, own, features, next);
  if (kinds & GP_WITH_STOPS)
    add_rows(GP_FIRST_STOP, GP_FIRST_KNOT, count, own, features, next);
  if (kinds & GP_WITH_KNOTS)
    add_rows(GP_FIRST_KNOT, GP_FEATURES, count, own, features, next);
}

void gp_advance(const gp_dynamics *model, size_t count, const double *y, bool start,
                double *features) {
  advance(model, count, y, start, features);
}

void gp_add_motion(const gp_dynamics *model, size_t count, const double *own,
                   const double *features, double *next) {
  add_motion(model->kinds, count, own, features, next);
}

double gp_gain_at(const gp_dynamics *model, const double *x) {
  double gain = 0;
  for (size_t m = 0; m < model->multipliers; m++)
    gain += model->gain[m] * gp_multiplier_at(model->entry[m], x);
  return gain;
}

void gp_coefficients_at(const gp_dynamics *model, size_t count, const double *x, double *own,
                        size_t stride) {
  for (size_t i = 0; i < count; i++) {
    double sum[GP_FEATURES] = {[GP_POSITION] = 1, [GP_VELOCITY] = 1};
    for (size_t m = 0; m < model->multipliers; m++) {
      double multiplier = gp_multiplier_at(model->entry[m], x + i * model->dim);
      for (size_t k = 0; k < GP_FEATURES; k++)
        sum[k] += multiplier * model->coefficient[m][k];
    }
    for (size_t k = 0; k < GP_FEATURES; k++)
      own[k * stride + i] = sum[k];
  }
}

/* Turns the loads of up to BLOCK points, whose steps lie `stride` apart, into their outputs. */
BRINK_VECTORISED static void simulate(const gp_dynamics *model, size_t count, const double *x,
                                      size_t steps, const double *extra, double *history,
                                      size_t stride) {
  _Alignas(64) double own[GP_FEATURES * BLOCK] = {0}, features[GP_FEATURES * BLOCK], y[BLOCK],
                                        gain[BLOCK];
  double centre = model->basis.centre, unit = model->basis.unit;
  gp_coefficients_at(model, count, x, own, BLOCK);
  for (size_t i = 0; i < count; i++)
    gain[i] = gp_gain_at(model, x + i * model->dim);
  for (size_t t = 0; t < steps; t++, history += stride) {
    for (size_t i = 0; i < BLOCK; i++)
      y[i] = model->load[t * (model->dim + 1)];
    if (t)
      add_motion(model->kinds, BLOCK, own, features, y);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      y[i] += gain[i] * history[i];
    for (size_t i = 0; extra && i < count; i++)
      y[i] += extra[t * stride + i];
    advance(model, BLOCK, y, !t, features);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      history[i] = centre + unit * features[GP_POSITION * BLOCK + i];
  }
}

void gp_simulate(const gp_dynamics *model, size_t count, const double *x, size_t steps,
                 const double *extra, double *history) {
  size_t dim = model->dim;
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, steps, count, dim, 1, model->load + 1,
              dim + 1, x, dim, 0, history, count);
  for (size_t first = 0; first < count; first += BLOCK)
    simulate(model, count - first < BLOCK ? count - first : BLOCK, x + first * dim, steps,
             extra ? extra + first : NULL, history + first, count);
}

void gp_dynamics_clear(gp_dynamics *model) {
  free(model->load);
  *model = (gp_dynamics){0};
}
