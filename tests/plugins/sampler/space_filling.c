#include <brink/sampler.h>

#include <stdio.h>

#include "support/boundary.h"

static double *draw(bench *b, const char *text, const brink_data *earlier, size_t wanted) {
  double *x = bench_doubles(b, wanted * test_dim(b));
  size_t count = 0;
  ASSERT_OK(brink_propose(bench_part(b, "sampler", text), earlier ? earlier : ball_data(b, 0, x),
                          wanted, x, &count));
  cr_assert(count == wanted);
  return x;
}

static const char *const names[] = {"random", "sobol", "lhs"};

Test(space_filling, sobol_and_lhs_put_one_point_in_each_slice) {
  enum { COUNT = 64, DIM = 5 };
  bench *b = bench_open(DIM, false, 1);
  for (size_t n = 1; n < 3; n++) {
    double *x = draw(b, names[n], NULL, COUNT);
    uint64_t filled[DIM] = {0};
    for (size_t i = 0; i < COUNT * DIM; i++)
      filled[i % DIM] |= (uint64_t)1 << (int)(x[i] * COUNT);
    for (size_t k = 0; k < DIM; k++)
      cr_assert(filled[k] == UINT64_MAX, "%s", names[n]);
  }
  bench_close(b);
}

Test(space_filling, spread_and_reach_set_the_variance) {
  enum { COUNT = 15000 };
  const char *const options[] = {"spread = 1", "spread = 3", "reach = 6, spread = 3"};
  const double variance[] = {1, 9, 12};
  bench *b = bench_open(2, true, 1);
  for (size_t c = 0; c < 9; c++) {
    char text[64];
    snprintf(text, sizeof text, "%s(%s)", names[c / 3], options[c % 3]);
    double *x = draw(b, text, NULL, COUNT);
    /* Nearly five standard errors of a normal sample's variance. */
    cr_assert(fabs(brink_dot(2 * COUNT, x, x) / (2 * COUNT) / variance[c % 3] - 1) < 0.04, "%s",
              text);
  }
  bench_close(b);
}

Test(space_filling, earlier_data_are_not_drawn_again) {
  bench *b = bench_open(2, false, 1);
  for (size_t n = 0; n < 3; n++) {
    double *first = draw(b, names[n], NULL, 10);
    double *more = draw(b, names[n], ball_data(b, 10, first), 10);
    double *whole = draw(b, names[n], NULL, 20);
    for (size_t i = 0; i < 20; i++)
      cr_assert(more[i] != first[i] && (n == 2 || more[i] == whole[20 + i]), "%s", names[n]);
  }
  bench_close(b);
}

static double separation(size_t count, const double *x) {
  double least = INFINITY;
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++)
      least = fmin(least, brink_squared_distance(2, x + 2 * i, x + 2 * j));
  return least;
}

/* The best of 1000 is beaten by one plain hypercube in 1001. */
Test(space_filling, lhs_beats_nearly_all_plain_hypercubes) {
  enum { COUNT = 20 };
  for (seeds s = seeds_until(1, 0.001); seeds_next(&s);) {
    bench *b = bench_open(2, false, s.seed);
    double best = separation(COUNT, draw(b, "lhs", NULL, COUNT));
    brink_part *plain = bench_part(b, "sampler", "lhs(tries = 1)");
    double *x = bench_doubles(b, 2 * COUNT);
    brink_data *none = ball_data(b, 0, x);
    size_t better = 0;
    for (size_t trial = 0, count; trial < 1000; trial++) {
      ASSERT_OK(brink_propose(plain, none, COUNT, x, &count));
      better += separation(COUNT, x) > best;
    }
    seeds_want(&s, better <= 10, "%zu", better);
    bench_close(b);
  }
}
