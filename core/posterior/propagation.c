#include "posterior/propagation.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <gsl/gsl_sf_erf.h>

enum { MOST_SWEEPS = 12 };
/* In standard deviations: a sweep that moves no mean by more has settled, and an inequality that
 * holds by more has no effect. */
static const double SETTLED = 0.03, SLACK = 5.5;

typedef struct sweep {
  const inequalities *given;
  propagation *now;
  double *column; /* the covariance times the row at hand */
  double log_determinant;
} sweep;

/* One row's sum under the present law, and under the cavity law, which leaves its inequality out.
 */
typedef struct marginal {
  double mean, variance, cavity_mean, cavity_variance;
  double spread, slack; /* of the inequality under the cavity law */
} marginal;

static marginal marginal_of(const sweep *s, size_t i) {
  size_t width = s->given->width;
  const double *row = s->given->row + i * width;
  marginal m = {0};
  if (width)
    cblas_dgemv(CblasRowMajor, CblasNoTrans, width, width, 1, s->now->covariance, width, row, 1, 0,
                s->column, 1);
  m.mean = cblas_ddot(width, row, 1, s->now->mean, 1);
  m.variance = fmax(cblas_ddot(width, row, 1, s->column, 1), 1e-30);
  double kept = fmax(1 - s->now->precision[i] * m.variance, 1e-9);
  m.cavity_variance = m.variance / kept;
  m.cavity_mean = (m.mean - s->now->shift[i] * m.variance) / kept;
  m.spread = sqrt(m.cavity_variance + s->given->noise * s->given->noise);
  m.slack = (s->given->offset[i] + m.cavity_mean) / m.spread;
  return m;
}

/* Matches the moments of one inequality, and gives how far that moved its mean. */
static double update(sweep *s, size_t i) {
  marginal m = marginal_of(s, i);
  if (m.slack > SLACK && s->now->precision[i] == 0)
    return 0;
  double hazard = m.slack > SLACK ? 0 : gsl_sf_hazard(-m.slack);
  double pull = hazard / m.spread;
  double bend = fmax(0, fmin(hazard * (m.slack + hazard), 1 - 1e-9)) / (m.spread * m.spread);
  double precision = bend / (1 - bend * m.cavity_variance);
  double shift = (pull + bend * m.cavity_mean) / (1 - bend * m.cavity_variance);
  double more = precision - s->now->precision[i], growth = 1 + more * m.variance;
  if (!(growth > 1e-9))
    return 0;
  double step = (shift - s->now->shift[i] - more * m.mean) / growth;
  size_t width = s->given->width;
  if (width)
    cblas_dger(CblasRowMajor, width, width, -more / growth, s->column, 1, s->column, 1,
               s->now->covariance, width);
  cblas_daxpy(width, step, s->column, 1, s->now->mean, 1);
  s->log_determinant -= log(growth);
  s->now->precision[i] = precision;
  s->now->shift[i] = shift;
  return fabs(step) * sqrt(m.variance);
}

/* Rasmussen and Williams's equation 3.65, arranged so that no large terms cancel. */
static double cost_of(const sweep *s) {
  double twice = cblas_ddot(s->given->width, s->now->mean, 1, s->now->mean, 1) - s->log_determinant;
  for (size_t i = 0; i < s->given->count; i++) {
    marginal m = marginal_of(s, i);
    double moved = m.mean - m.cavity_mean;
    if (m.slack < SLACK)
      twice -= 2 * (gsl_sf_log_erfc(-m.slack * M_SQRT1_2) - M_LN2);
    twice -= moved * moved / m.cavity_variance + log(m.cavity_variance / m.variance);
  }
  return isfinite(twice) ? fmax(twice / 2, 0) : INFINITY;
}

bool propagate(const inequalities *given, propagation *result) {
  size_t width = given->width;
  double *memory = calloc(width * (width + 2) + 2 * given->count + 1, sizeof *memory);
  *result = (propagation){.mean = memory};
  if (!memory)
    return false;
  sweep s = {given, result, .column = memory + width};
  result->covariance = s.column + width;
  result->precision = result->covariance + width * width;
  result->shift = result->precision + given->count;
  for (size_t k = 0; k < width; k++)
    result->covariance[k * width + k] = 1;
  double moved = INFINITY;
  for (size_t pass = 0; pass < MOST_SWEEPS && moved > SETTLED; pass++) {
    moved = 0;
    for (size_t i = 0; i < given->count; i++)
      moved = fmax(moved, update(&s, i));
  }
  result->cost = cost_of(&s);
  return true;
}
