#include <math.h>
#include <stdlib.h>

#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

#include "support/bench.h"

Test(random, xoshiro_gives_its_published_first_numbers) {
  brink_rng rng = {{1, 2, 3, 4}};
  cr_assert(brink_random_bits(&rng) == 41943041);
  cr_assert(brink_random_bits(&rng) == 58720359);
  cr_assert(brink_random_bits(&rng) == 3588806011781223);
}

Test(random, normals_have_the_right_tails_and_no_correlation) {
  enum { COUNT = 400001 };
  bench *bench = bench_open(1, true, 1);
  const brink_host *host = &bench_context(bench)->host;
  brink_rng rng = host->stream(host, "test", 0);
  double *z = bench_doubles(bench, COUNT);
  brink_random_normals(&rng, COUNT, z);
  for (int level = -3; level <= 3; level++) {
    double below = 0;
    for (size_t i = 0; i < COUNT; i++)
      below += z[i] < level;
    double p = erfc(-level / sqrt(2)) / 2;
    cr_assert(fabs(below / COUNT - p) < 4.5 * sqrt(p * (1 - p) / COUNT), "at %d", level);
  }
  double paired = 0; /* draws 256 apart share a radius */
  for (size_t i = 256; i < COUNT; i++)
    paired += (z[i] * z[i] - 1) * (z[i - 256] * z[i - 256] - 1) / 2;
  cr_assert(fabs(paired) < 4.5 * sqrt(COUNT));
  bench_close(bench);
}

Test(seeds, go_on_until_enough_have_passed) {
  cr_assert(seeds_until(1, 0.05).allowed == 3 && seeds_until(1, 0.5).allowed == 13);
  seeds s = seeds_until(3, 0.2);
  uint64_t last = 0;
  while (seeds_next(&s)) {
    last = s.seed;
    seeds_want(&s, s.seed % 2 == 0, "odd");
  }
  cr_assert(last == 6 && s.failed == 3);
}

Test(sobol, matches_scipy_unscrambled) {
  enum { DIM = 1111 };
  static const size_t columns[] = {0, 1, 2, 39, 40, 500, 1110};
  static const double point_1000[] = {225, 99, 531, 491, 935, 743, 379};
  brink_sobol *sobol = brink_sobol_new(DIM, NULL);
  static double x[3 * DIM];
  brink_sobol_points(sobol, 998, 3, x);
  for (size_t k = 0; k < sizeof columns / sizeof *columns; k++)
    cr_assert(fabs(x[2 * DIM + columns[k]] - point_1000[k] / 1024) < 1e-15, "column %zu", k);
  free(sobol);
  cr_assert_null(brink_sobol_new(DIM + 1, NULL));
}

Test(sobol, scrambling_keeps_one_point_in_each_cell) {
  enum { DIM = 60, COUNT = 256 };
  brink_rng rng = {{5, 6, 7, 8}};
  brink_sobol *sobol = brink_sobol_new(DIM, &rng);
  static double x[COUNT * DIM];
  static int in_slice[DIM][COUNT];
  static int in_square[16][16];
  brink_sobol_points(sobol, 0, COUNT, x);
  for (size_t i = 0; i < COUNT; i++) {
    for (size_t k = 0; k < DIM; k++)
      cr_assert(in_slice[k][(int)(x[i * DIM + k] * COUNT)]++ == 0);
    cr_assert(in_square[(int)(x[i * DIM] * 16)][(int)(x[i * DIM + 1] * 16)]++ == 0);
  }
  free(sobol);
}
