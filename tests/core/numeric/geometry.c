#include <brink/numeric/kmeans.h>
#include <brink/numeric/neighbours.h>

#include <stdlib.h>

#include "support/boundary.h"

Test(distance, many_at_once_equal_one_at_a_time) {
  enum { COUNT = 1100, DIM = 3 };
  bench *b = bench_open(DIM, false, 1);
  brink_rng rng = test_stream(b, 0);
  double *x = test_points(b, &rng, COUNT, 0);
  double *columns = bench_doubles(b, COUNT * DIM);
  double *squared = bench_doubles(b, COUNT);
  brink_transpose(COUNT, DIM, x, columns);
  brink_squared_distances(DIM, x, COUNT - 1, columns + 1, COUNT, squared);
  double worst = 0;
  for (size_t i = 1; i < COUNT; i++)
    worst = fmax(worst, fabs(squared[i - 1] - brink_squared_distance(DIM, x, x + i * DIM)));
  cr_assert(worst < 1e-15);
  bench_close(b);
}

/* The number of points that come before `row` in the order of distance, then of row. */
static size_t rank_of(size_t count, size_t dim, const double *x, const double *query, size_t row) {
  double own = brink_squared_distance(dim, query, x + row * dim);
  size_t rank = 0;
  for (size_t i = 0; i < count; i++) {
    double other = brink_squared_distance(dim, query, x + i * dim);
    rank += other < own || (other == own && i < row);
  }
  return rank;
}

/* The sizes reach both the scan and the tree. Eighths are exact, so the lattice's ties are true. */
Test(neighbours, equal_brute_force_with_ties) {
  enum { QUERIES = 37 };
  const size_t cases[][3] = {{1, 1, 1},   {7, 2, 7},    {100, 2, 5}, {1000, 1, 3}, {1500, 3, 9},
                             {90, 4, 30}, {300, 10, 4}, {70, 40, 2}, {33, 2, 33}};
  for (size_t c = 0; c < 2 * sizeof cases / sizeof *cases; c++) {
    size_t count = cases[c / 2][0];
    size_t dim = cases[c / 2][1];
    size_t k = cases[c / 2][2];
    bench *b = bench_open(dim, false, c);
    brink_rng rng = test_stream(b, 0);
    double *x = test_points(b, &rng, count, c % 2 * 8);
    double *query = test_points(b, &rng, QUERIES, c % 2 * 8);
    size_t row[QUERIES * 33];
    double squared[QUERIES * 33];
    brink_neighbours *set = brink_neighbours_new(count, dim, x);
    brink_neighbours_find(set, QUERIES, query, k, row, squared);
    free(set);
    size_t wrong = 0;
    for (size_t i = 0; i < QUERIES * k; i++) {
      const double *point = query + i / k * dim;
      wrong += rank_of(count, dim, x, point, row[i]) != i % k ||
               fabs(squared[i] - brink_squared_distance(dim, point, x + row[i] * dim)) > 1e-13;
    }
    cr_assert(wrong == 0, "case %zu: %zu wrong", c, wrong);
    bench_close(b);
  }
}

Test(kmeans, ends_with_each_point_at_its_nearest_mean) {
  enum { COUNT = 80, DIM = 2, MOST = 12 };
  bench *b = bench_open(DIM, false, 1);
  for (size_t trial = 0; trial < 2 * MOST; trial++) {
    brink_rng rng = test_stream(b, trial);
    bool four_places = trial % 2;
    double *x = test_points(b, &rng, COUNT, four_places);
    double centre[MOST * DIM];
    size_t cluster[COUNT];
    size_t asked = trial / 2 + 1;
    size_t k = brink_kmeans(COUNT, DIM, x, asked, &rng, centre, cluster);
    cr_assert(k == (four_places && asked > 4 ? 4 : asked));
    double pull[MOST * DIM] = {0};
    size_t misplaced = 0;
    for (size_t i = 0; i < COUNT; i++) {
      misplaced += cluster[i] >= k || rank_of(k, DIM, centre, x + i * DIM, cluster[i]) != 0;
      for (size_t axis = 0; axis < DIM; axis++)
        pull[cluster[i] * DIM + axis] += x[i * DIM + axis] - centre[cluster[i] * DIM + axis];
    }
    cr_assert(misplaced == 0);
    cr_assert(brink_dot(MOST * DIM, pull, pull) < 1e-24);
  }
  bench_close(b);
}
