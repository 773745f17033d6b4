/* Random points and data with a known boundary, for the tests of samplers and classifiers. */
#ifndef TESTS_SUPPORT_BOUNDARY_H
#define TESTS_SUPPORT_BOUNDARY_H

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

#include <math.h>
#include <string.h>

#include "support/bench.h"

static inline brink_rng test_stream(bench *bench, uint64_t index) {
  const brink_host *host = &bench_context(bench)->host;
  return host->stream(host, "test", index);
}

static inline size_t test_dim(bench *bench) {
  return bench_context(bench)->host.space->dim;
}

/* Uniform in the unit cube, or on its lattice with `steps` steps a side if that is not 0. */
static inline double *test_points(bench *bench, brink_rng *rng, size_t count, size_t steps) {
  double *x = bench_doubles(bench, count * test_dim(bench));
  for (size_t i = 0; i < count * test_dim(bench); i++)
    x[i] = steps ? (double)brink_random_below(rng, steps + 1) / (double)steps
                 : brink_random_uniform(rng);
  return x;
}

/* A margin that is positive in a ball about the middle of the cube, which holds about half of it.
 */
static inline double ball_margin(size_t dim, const double *x, double *gradient) {
  double margin = (double)dim / 12;
  for (size_t k = 0; k < dim; k++) {
    margin -= (x[k] - 0.5) * (x[k] - 0.5);
    if (gradient)
      gradient[k] = 1 - 2 * x[k];
  }
  return margin;
}

static inline brink_data *ball_data(bench *bench, size_t count, const double *x) {
  size_t dim = test_dim(bench);
  double *margin = bench_doubles(bench, count);
  double *gradient = bench_doubles(bench, count * dim);
  for (size_t i = 0; i < count; i++)
    margin[i] = ball_margin(dim, x + i * dim, gradient + i * dim);
  return bench_data(bench, count, x, margin, gradient);
}

/* NaN if the parts have set no such detail. */
static inline double test_detail(bench *bench, const char *name) {
  const brink_context *context = bench_context(bench);
  for (size_t i = 0; i < context->detail_count; i++)
    if (strcmp(context->details[i].name, name) == 0)
      return context->details[i].value;
  return NAN;
}

#endif
