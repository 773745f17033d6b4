/* Scoring in blocks of points, which lie across the vector lanes. Every point takes the same path
 * through the arithmetic, so its score does not depend on its batch. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

#include "classifier/svm/machine.h"

enum { BLOCK = 32 };

typedef double lanes[BLOCK];

/* Unrolled, so that a block's sums stay in registers. */
#define EACH_LANE _Pragma("GCC unroll 32") for (int i = 0; i < BLOCK; i++)

/* 2^t within a few ulp, for t above -1000: faster than a call to the C library's vector exp. Adding
 * `shift` rounds t to a whole number and leaves that in the low bits, from where it moves into the
 * exponent. The Taylor series of the rest is summed in pairs, which shortens its chain of products.
 */
static inline double power_of_two(double t) {
  static const double shift = 0x1.8p52 + 1023;
  union {
    double number;
    uint64_t bits;
  } whole = {t + shift};
  double r = (t - (whole.number - shift)) * M_LN2;
  double r2 = r * r;
  double r4 = r2 * r2;
  double low = (1 + r) + r2 * (1.0 / 2 + r * (1.0 / 6));
  double middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
  double high = (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
  whole.bits <<= 52;
  return whole.number * (low + r4 * (middle + r4 * (high + r4 * (1.0 / 479001600))));
}

/* |x - v|^2 / 2 = (|x|^2 + |v|^2) / 2 - x.v takes half the operations of the differences. `half` is
 * |v|^2 / 2 for each vector. */
BRINK_VECTORISED static void score_by_distance(const machine *model, const double *half, lanes *x,
                                               double *restrict score) {
  double rate = -2 * model->kernel.gamma * M_LOG2E;
  double farthest = -900 / rate;
  _Alignas(64) lanes own = {0};
  for (size_t k = 0; k < model->dim; k++)
    EACH_LANE {
      own[i] += 0.5 * x[k][i] * x[k][i];
    }
  for (size_t j = 0; j < model->count; j++) {
    const double *vector = model->vector + j * model->dim;
    _Alignas(64) lanes apart;
    memcpy(apart, own, sizeof apart);
    for (size_t k = 0; k < model->dim; k++)
      EACH_LANE {
        apart[i] -= x[k][i] * vector[k];
      }
    double weight = model->weight[j];
#pragma omp simd
    for (int i = 0; i < BLOCK; i++) {
      double size = fabs(apart[i] + half[j]);
      score[i] += weight * power_of_two(rate * (size < farthest ? size : farthest));
    }
  }
}

BRINK_VECTORISED static void score_by_product(const machine *model, lanes *x, double *score) {
  kernel with = model->kernel;
  if (with.kind == KERNEL_LINEAR)
    with = (kernel){.degree = 1, .gamma = 1};
  for (size_t j = 0; j < model->count; j++) {
    const double *vector = model->vector + j * model->dim;
    _Alignas(64) lanes product = {0};
    _Alignas(64) lanes term;
    for (size_t k = 0; k < model->dim; k++)
      EACH_LANE {
        product[i] += x[k][i] * vector[k];
      }
    EACH_LANE {
      term[i] = model->weight[j];
    }
    for (int power = 0; power < with.degree; power++)
      EACH_LANE {
        term[i] *= with.gamma * product[i] + with.coef0;
      }
    EACH_LANE {
      score[i] += term[i];
    }
  }
}

bool machine_score(const machine *model, size_t count, const double *x, double *score) {
  size_t dim = model->dim;
  lanes *block = aligned_alloc(64, (dim + 2 + model->count / BLOCK) * sizeof *block);
  if (!block)
    return false;
  double *sum = block[dim];
  double *half = (double *)(block + dim + 1);
  for (size_t j = 0; j < model->count; j++)
    half[j] = 0.5 * brink_dot(dim, model->vector + j * dim, model->vector + j * dim);
  for (size_t first = 0; first < count; first += BLOCK) {
    size_t used = count - first < BLOCK ? count - first : BLOCK;
    for (size_t i = 0; i < BLOCK; i++) {
      const double *point = x + (first + (i < used ? i : 0)) * dim;
      for (size_t k = 0; k < dim; k++)
        block[k][i] = point[k];
      sum[i] = model->offset;
    }
    if (model->kernel.kind == KERNEL_RBF)
      score_by_distance(model, half, block, sum);
    else
      score_by_product(model, block, sum);
    memcpy(score + first, sum, used * sizeof *score);
  }
  free(block);
  return true;
}
