#include "criterion/common/qsi/ranking.h"

#include <brink/numeric/random.h>

#include <gsl/gsl_sort.h>
#include <math.h>

void ranking_clocks(brink_rng *rng, size_t count, double *clock) {
  double time = 0;
  for (size_t i = 0; i < count; i++) {
    time -= log(brink_random_uniform(rng)) / (double)(count - i);
    clock[i] = time;
  }
}

bool ranking_settled(size_t seen, const double *clock, const double *weight, size_t wanted) {
  size_t unbeaten = 0;
  for (size_t i = 0; i < seen; i++)
    unbeaten += clock[i] <= 2 * clock[seen - 1] * weight[i];
  return unbeaten >= wanted;
}

void ranking_order(size_t count, const double *key, size_t *order) {
  gsl_sort_index(order, key, 1, count);
}
