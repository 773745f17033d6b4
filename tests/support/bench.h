/* A test bench for C tests: the built plugins, a host, and data made from arrays. Failures end the
 * test. Nothing here is freed before bench_close. */
#ifndef TESTS_SUPPORT_BENCH_H
#define TESTS_SUPPORT_BENCH_H

#include <criterion/criterion.h>

#include "base/error.h"
#include "registry/context.h"

#define ASSERT_OK(call) cr_assert((call) == BRINK_OK, "%s", brink_message())

typedef struct bench bench;

/* The space is `dim` standard normal inputs, or uniform ones on [0, 1]. */
bench *bench_open(size_t dim, bool normal, uint64_t seed);
void bench_close(bench *bench);

brink_context *bench_context(bench *bench);
brink_part *bench_part(bench *bench, const char *kind, const char *text);
/* Noiseless data for the event value >= 0. Copies the arrays; `gradient` may be NULL. */
brink_data *bench_data(bench *bench, size_t count, const double *x, const double *value,
                       const double *gradient);
/* Zeroed. */
double *bench_doubles(bench *bench, size_t count);

/* The test of a random method, as check.over_seeds in Lua. The loop
 *
 *     for (seeds s = seeds_until(passes, rate); seeds_next(&s);)
 *
 * runs with s.seed = 1, 2, ... until `passes` seeds have met every seeds_want. `rate` is the most
 * that a sound method fails at, and sets how many may fail before the test does. */
typedef struct seeds {
  uint64_t seed;
  size_t passes, allowed, failed;
  char problem[256]; /* of the current seed; empty if it has none */
} seeds;

seeds seeds_until(size_t passes, double rate);
bool seeds_next(seeds *s);
void seeds_want(seeds *s, bool condition, const char *format, ...) BRINK_PRINTF(3, 4);

#endif
