#include "inputs/curve.h"

#include <brink/numeric/simd.h>
#include <float.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Pieces of width 1 / PER_UNIT cover the scores from -REACH to REACH. */
enum { REACH = 8, PER_UNIT = 4, PIECES = 2 * REACH * PER_UNIT, TERMS = 12, LANES = 8 };

enum { ABSENT, CLAIMED, READY, INACCURATE };

struct brink_curve {
  const brink_law *law;
  atomic_int state[PIECES];
  double power[][TERMS]; /* each piece's polynomial in s, which runs from -1 to 1 */
};

static bool closed_form(const brink_law *law) {
  return !law->truncated &&
         (law->family == &brink_normal_family || law->family == &brink_lognormal_family);
}

brink_curve *brink_curve_new(const brink_law *law) {
  brink_curve *curve =
      calloc(1, sizeof *curve + (closed_form(law) ? 0 : PIECES) * sizeof *curve->power);
  if (curve)
    curve->law = law;
  return curve;
}

static double score_at(int piece, double s) {
  return (piece + (s + 1) / 2) / PER_UNIT - REACH;
}

static inline double polynomial(const double *power, double s) {
  double square = s * s;
  double even = power[TERMS - 2];
  double odd = power[TERMS - 1];
#pragma GCC unroll 8
  for (int k = TERMS - 4; k >= 0; k -= 2) {
    even = even * square + power[k];
    odd = odd * square + power[k + 1];
  }
  return even + s * odd;
}

/* Interpolates at Chebyshev's nodes (Bjorck and Pereyra), then checks where the error peaks. */
static bool fit_piece(const brink_law *law, int piece, double *power) {
  double node[TERMS];
  for (int k = 0; k < TERMS; k++) {
    node[k] = cos(M_PI * (k + 0.5) / TERMS);
    power[k] = brink_law_from_normal(law, score_at(piece, node[k]));
  }
  for (int k = 1; k < TERMS; k++)
    for (int i = TERMS - 1; i >= k; i--)
      power[i] = (power[i] - power[i - 1]) / (node[i] - node[i - k]);
  for (int k = TERMS - 2; k >= 0; k--)
    for (int i = k; i < TERMS - 1; i++)
      power[i] -= node[k] * power[i + 1];
  for (int s = -1; s <= 1; s++) {
    double z = score_at(piece, s);
    double x = brink_law_from_normal(law, z);
    double allowed = 4e-14 * brink_law_slope(law, z) + 16 * DBL_EPSILON * fabs(x);
    if (!(fabs(polynomial(power, s) - x) <= allowed))
      return false;
  }
  return true;
}

/* Threads that race all fit the piece, and the first stores it. Gives NULL if it is inaccurate. */
static const double *make_piece(brink_curve *curve, int piece, double *scratch) {
  bool accurate = fit_piece(curve->law, piece, scratch);
  int absent = ABSENT;
  if (atomic_compare_exchange_strong(&curve->state[piece], &absent, CLAIMED)) {
    memcpy(curve->power[piece], scratch, sizeof *curve->power);
    atomic_store(&curve->state[piece], accurate ? READY : INACCURATE);
  }
  return accurate ? scratch : NULL;
}

static double interpolate(brink_curve *curve, double z) {
  const brink_law *law = curve->law;
  if (!(fabs(z) < REACH - 1e-9) || law->family->atom || law->table ||
      (law->base && law->base->table))
    return brink_law_from_normal(law, z);
  int piece = (int)((z + REACH) * PER_UNIT);
  int state = atomic_load_explicit(&curve->state[piece], memory_order_acquire);
  double scratch[TERMS];
  const double *power = state == READY        ? curve->power[piece]
                        : state == INACCURATE ? NULL
                                              : make_piece(curve, piece, scratch);
  if (!power)
    return brink_law_from_normal(law, z);
  double x = polynomial(power, 2 * PER_UNIT * (z - score_at(piece, 0)));
  return x < law->end[0] ? law->end[0] : x > law->end[1] ? law->end[1] : x;
}

/* Whole vectors only: the scalar exp would give the last few values other digits. */
BRINK_VECTORISED static void exponentiate(double location, double mu, double sigma, size_t count,
                                          double *z) {
  for (size_t first = 0; first < count; first += LANES) {
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
      double power = mu + sigma * z[first + i];
      z[first + i] = location + exp(power > 709 ? 709 : power);
    }
  }
}

void brink_curve_apply(brink_curve *curve, size_t count, double *z) {
  const brink_law *law = curve->law;
  if (!closed_form(law)) {
    for (size_t i = 0; i < count; i++)
      z[i] = interpolate(curve, z[i]);
  } else if (law->family == &brink_normal_family) {
    double location = law->location;
    double scale = law->scale;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      z[i] = location + scale * z[i];
  } else {
    for (size_t i = count; i % LANES; i++)
      z[i] = 0;
    exponentiate(law->location, law->a, law->b, count, z);
  }
}
