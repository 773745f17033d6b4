#include <brink/edited_set.h>

#include "support/boundary.h"

enum { COUNT = 90, STEPS = 10 };

typedef bool pair_rule(const brink_data *data, size_t i, size_t j);

/* Labels that follow the ball, with a few flipped so that equal points may differ. */
static brink_data *noisy_data(bench *b, size_t trial, size_t steps) {
  brink_rng rng = test_stream(b, trial);
  size_t dim = test_dim(b);
  double *x = test_points(b, &rng, COUNT, steps);
  memcpy(x, x + (COUNT - 9) * dim, 9 * dim * sizeof *x);
  double margin[COUNT];
  for (size_t i = 0; i < COUNT; i++)
    margin[i] = ball_margin(dim, x + i * dim, NULL) * (brink_random_below(&rng, 5) ? 1 : -1);
  return bench_data(b, COUNT, x, margin, NULL);
}

/* Tenths are rounded, so the truth is found on the same lattice in whole numbers. */
static brink_data *in_whole_numbers(bench *b, const brink_data *data) {
  double *x = bench_doubles(b, COUNT * data->dim);
  for (size_t i = 0; i < COUNT * data->dim; i++)
    x[i] = round(data->x[i] * STEPS);
  return bench_data(b, COUNT, x, data->margin, NULL);
}

static void mark_pairs(bench *b, const char *builder, const brink_data *data,
                       int times[COUNT][COUNT]) {
  const brink_pair *pair;
  size_t count;
  ASSERT_OK(brink_build_pairs(bench_part(b, "edited_set", builder), data, &pair, &count));
  memset(times, 0, COUNT * sizeof *times);
  for (size_t a = 0; a < count; a++)
    times[pair[a].inside][pair[a].outside]++;
}

static size_t differences(bench *b, const char *builder, pair_rule *rule, size_t trial) {
  bool lattice = trial % 2;
  brink_data *data = noisy_data(b, trial, lattice ? STEPS : 0);
  brink_data *exact = lattice ? in_whole_numbers(b, data) : data;
  int times[COUNT][COUNT];
  mark_pairs(b, builder, data, times);
  size_t wrong = 0;
  for (size_t i = 0; i < COUNT; i++)
    for (size_t j = 0; j < COUNT; j++)
      wrong += times[i][j] != (data->label[i] > 0 && data->label[j] < 0 && rule(exact, i, j));
  return wrong;
}

/* Negative if k is inside the ball on i and j, and exactly 0 if it repeats one of them. */
static double power(const brink_data *data, size_t i, size_t j, size_t k) {
  const double *x = data->x;
  size_t dim = data->dim;
  double sum = 0;
  for (size_t axis = 0; axis < dim; axis++)
    sum += (x[i * dim + axis] - x[k * dim + axis]) * (x[j * dim + axis] - x[k * dim + axis]);
  return sum;
}

static bool is_gabriel(const brink_data *data, size_t i, size_t j) {
  for (size_t k = 0; k < data->count; k++)
    if (power(data, i, j, k) < 0)
      return false;
  return true;
}

/* In the plane, each other point bounds the circle's centre on the bisector from one side. */
static bool is_planar_delaunay(const brink_data *data, size_t i, size_t j) {
  const double *x = data->x;
  double low = -INFINITY;
  double high = INFINITY;
  for (size_t k = 0; k < data->count; k++) {
    double reach = power(data, i, j, k);
    double side = (x[2 * j] - x[2 * i]) * (x[2 * k + 1] - x[2 * i + 1]) -
                  (x[2 * j + 1] - x[2 * i + 1]) * (x[2 * k] - x[2 * i]);
    if (side > 1e-14)
      high = fmin(high, reach / side);
    else if (side < -1e-14)
      low = fmax(low, reach / side);
    else if (reach < 0)
      return false;
  }
  return low <= high;
}

Test(gabriel, equals_brute_force_on_random_gridded_and_repeated_points) {
  for (size_t dim = 1; dim <= 10; dim++) {
    bench *b = bench_open(dim, false, dim);
    for (size_t trial = 0; trial < 6; trial++)
      cr_assert(differences(b, "gabriel", is_gabriel, trial) == 0, "dim %zu, %zu", dim, trial);
    bench_close(b);
  }
}

Test(voronoi, equals_brute_force_on_the_line_and_in_the_plane) {
  for (size_t dim = 1; dim <= 2; dim++) {
    bench *b = bench_open(dim, false, dim);
    for (size_t trial = 0; trial < 20; trial++)
      cr_assert(differences(b, "voronoi", dim == 1 ? is_gabriel : is_planar_delaunay, trial) == 0,
                "dim %zu, %zu", dim, trial);
    bench_close(b);
  }
}

Test(voronoi, holds_the_gabriel_pairs_and_ignores_an_idle_dimension) {
  for (size_t trial = 0; trial < 10; trial++) {
    size_t dim = 2 + trial / 2;
    bench *b = bench_open(dim, false, trial);
    bench *wider = bench_open(dim + 1, false, trial);
    brink_data *data = noisy_data(b, trial, trial % 2 * STEPS);
    double *x = bench_doubles(wider, COUNT * (dim + 1));
    for (size_t i = 0; i < COUNT; i++) { /* the first axis turns into two, keeping distances */
      memcpy(x + i * (dim + 1), data->x + i * dim, dim * sizeof *x);
      x[i * (dim + 1)] *= 0.6;
      x[i * (dim + 1) + dim] = 0.8 * data->x[i * dim];
    }
    int gabriel[COUNT][COUNT];
    int voronoi[COUNT][COUNT];
    int embedded[COUNT][COUNT];
    mark_pairs(b, "gabriel", data, gabriel);
    mark_pairs(b, "voronoi", data, voronoi);
    mark_pairs(wider, "voronoi", bench_data(wider, COUNT, x, data->margin, NULL), embedded);
    size_t wrong = 0;
    for (size_t i = 0; i < COUNT; i++)
      for (size_t j = 0; j < COUNT; j++)
        wrong += gabriel[i][j] > voronoi[i][j] || voronoi[i][j] != embedded[i][j];
    cr_assert(wrong == 0, "trial %zu: %zu", trial, wrong);
    bench_close(wider);
    bench_close(b);
  }
}

Test(edited_sets, are_empty_for_one_label) {
  bench *b = bench_open(1, false, 1);
  for (int trial = 0; trial < 4; trial++) {
    double margin = trial % 2 ? 1 : -1;
    brink_data *data = bench_data(b, 2, (double[]){0, 1}, (double[]){margin, margin}, NULL);
    const brink_pair *pair;
    size_t count = 1;
    ASSERT_OK(brink_build_pairs(bench_part(b, "edited_set", trial < 2 ? "gabriel" : "voronoi"),
                                data, &pair, &count));
    cr_assert(count == 0);
  }
  bench_close(b);
}
