#include <brink/sampler.h>

#include "support/boundary.h"

typedef double margin_function(size_t dim, const double *x, double *gradient);

/* A sampler and its runs so far. */
typedef struct game {
  bench *bench;
  brink_part *darts;
  double *x, *margin, *gradient, *label, *radius;
  brink_data data;
  size_t gaps; /* runs without a value */
} game;

enum { MOST_RUNS = 300 };

static game start_with(uint64_t seed, size_t dim, bool normal, const char *text) {
  bench *b = bench_open(dim, normal, seed);
  game g = {b,
            bench_part(b, "sampler", text),
            bench_doubles(b, MOST_RUNS * dim),
            bench_doubles(b, MOST_RUNS),
            bench_doubles(b, MOST_RUNS * dim),
            bench_doubles(b, MOST_RUNS),
            bench_doubles(b, MOST_RUNS),
            .gaps = 0};
  g.data = (brink_data){
      .dim = dim, .x = g.x, .margin = g.margin, .label = g.label, .gradient = g.gradient};
  return g;
}

static game start(size_t dim, bool normal, const char *text) {
  return start_with(1, dim, normal, text);
}

static void measure(game *g) {
  const brink_balls *balls = brink_extension(g->darts, BRINK_BALLS);
  ASSERT_OK(balls->radii(g->darts, &g->data, g->radius));
}

static void play(game *g, margin_function *q, double unit, size_t runs) {
  size_t dim = g->data.dim;
  for (size_t run = 0, count; run < runs; run++) {
    size_t i = g->data.count;
    double *point = g->x + i * dim;
    ASSERT_OK(brink_propose(g->darts, &g->data, 1, point, &count));
    g->margin[i] = unit * q(dim, point, g->gradient + i * dim);
    if (isnan(g->margin[i])) {
      g->gaps++;
      continue;
    }
    for (size_t k = 0; k < dim; k++)
      g->gradient[i * dim + k] *= unit;
    g->label[i] = g->margin[i] >= 0 ? 1 : -1;
    g->data.count++;
  }
}

static double distance(const game *g, size_t i, size_t j) {
  size_t dim = g->data.dim;
  return sqrt(brink_squared_distance(dim, g->x + i * dim, g->x + j * dim));
}

static double closest_pair(const game *g) {
  double least = INFINITY;
  for (size_t i = 0; i < g->data.count; i++)
    for (size_t j = 0; j < i; j++)
      least = fmin(least, distance(g, i, j));
  return least;
}

/* The share of the later half of the runs whose first coordinate is this near to `at`. */
static double share_near(const game *g, double at, double within) {
  size_t half = g->data.count / 2;
  double near = 0;
  for (size_t i = g->data.count - half; i < g->data.count; i++)
    near += fabs(g->x[i * g->data.dim] - at) < within;
  return near / (double)half;
}

static double plane_at_3(size_t dim, const double *x, double *gradient) {
  for (size_t k = 0; k < dim; k++)
    gradient[k] = k == 0;
  return x[0] - 3;
}

static double plane_at_half(size_t dim, const double *x, double *gradient) {
  return plane_at_3(dim, x, gradient) + 2.5;
}

static double step(size_t dim, const double *x, double *gradient) {
  memset(gradient, 0, dim * sizeof *gradient);
  return x[0] > 0.5 ? 1 : -1;
}

static double flat(size_t dim, const double *x, double *gradient) {
  return -fabs(step(dim, x, gradient));
}

static double patchy(size_t dim, const double *x, double *gradient) {
  return x[0] < 0.3 ? NAN : plane_at_half(dim, x, gradient);
}

Test(darts, fall_outside_every_ball_and_opposite_balls_never_overlap) {
  for (size_t dim = 2; dim <= 5; dim++) {
    game g = start(dim, false, "darts(safety = 1)");
    play(&g, ball_margin, 1, 10);
    size_t faults = 0;
    for (size_t i = 10; i < 80; i++) {
      measure(&g);
      double before = test_detail(g.bench, "darts_safety");
      play(&g, ball_margin, 1, 1);
      bool shrunk = test_detail(g.bench, "darts_safety") > (isnan(before) ? 0 : before);
      for (size_t j = 0; j < i; j++) {
        faults += !shrunk && distance(&g, i, j) < g.radius[j] - 1e-12;
        faults += g.label[j] != g.label[i - 1] &&
                  g.radius[j] + g.radius[i - 1] > distance(&g, i - 1, j) + 1e-12;
      }
    }
    cr_assert(faults == 0, "dim %zu: %zu", dim, faults);
    bench_close(g.bench);
  }
}

Test(darts, size_and_repair_the_balls_of_earlier_data) {
  game g = start(2, false, "darts(safety = 2, start = 3)");
  g.data = *bench_data(g.bench, 3, (double[]){0.1, 0, 0.5, 0, 0.9, 0}, (double[]){3, -1, -1},
                       (double[]){1, 0, 0, 1, 6, 8});
  measure(&g);
  const double wanted[] = {0.3, 0.1, 0.05}; /* the secant's zero is at 0.4 */
  for (size_t i = 0; i < 3; i++)
    cr_assert(fabs(g.radius[i] - wanted[i]) < 1e-15);
  size_t count;
  ASSERT_OK(brink_propose(g.darts, &g.data, 5, g.x, &count));
  cr_assert(count == 1); /* the earlier data were the start */
  bench_close(g.bench);
}

Test(darts, ignore_the_units_of_q) {
  game plain = start(2, false, "darts");
  play(&plain, ball_margin, 1, 60);
  for (int power = -800; power <= 800; power += 1600) {
    game scaled = start(2, false, "darts");
    play(&scaled, ball_margin, ldexp(1, power), 60);
    cr_assert(brink_squared_distance(120, plain.x, scaled.x) == 0);
    bench_close(scaled.bench);
  }
  bench_close(plain.bench);
}

Test(darts, gather_at_a_step_with_no_gradient) {
  for (seeds s = seeds_until(1, 0.03); seeds_next(&s);) {
    game g = start_with(s.seed, 2, false, "darts");
    play(&g, step, 1, 200);
    seeds_want(&s, share_near(&g, 0.5, 0.05) > 0.5, "%g", share_near(&g, 0.5, 0.05));
    bench_close(g.bench);
  }
}

/* The closest two of 100 random points are typically 0.007 apart. */
Test(darts, spread_out_when_q_is_flat) {
  for (seeds s = seeds_until(1, 0.03); seeds_next(&s);) {
    game g = start_with(s.seed, 2, false, "darts(start = 1)");
    play(&g, flat, 1, 100);
    seeds_want(&s, closest_pair(&g) > 0.04, "%g", closest_pair(&g));
    seeds_want(&s, test_detail(g.bench, "darts_safety") > 1.5, "the balls never shrank");
    bench_close(g.bench);
  }
}

Test(darts, stay_distinct_once_one_input_is_saturated) {
  game g = start(1, false, "darts(safety = 1, explore = 0)");
  play(&g, plane_at_half, 1, 200);
  cr_assert(closest_pair(&g) > 0);
  cr_assert(share_near(&g, 0.5, 0.5) == 1);
  bench_close(g.bench);
}

Test(darts, reach_a_rare_event_in_normal_space) {
  for (seeds s = seeds_until(1, 0.03); seeds_next(&s);) {
    game g = start_with(s.seed, 3, true, "darts");
    play(&g, plane_at_3, 1, 200);
    seeds_want(&s, share_near(&g, 3, 1) > 0.5, "%g", share_near(&g, 3, 1));
    cr_assert(share_near(&g, 0, 6.001) == 1);
    bench_close(g.bench);
  }
}

/* Random points would waste 30% there, and darts that forgot such runs nearly all. */
Test(darts, leave_a_region_where_q_gives_no_value) {
  for (seeds s = seeds_until(1, 0.03); seeds_next(&s);) {
    game g = start_with(s.seed, 2, false, "darts");
    play(&g, patchy, 1, 200);
    seeds_want(&s, g.gaps < 60, "%zu", g.gaps);
    measure(&g);
    for (size_t i = 0; i < g.data.count; i++)
      cr_assert(fabs(g.radius[i] - fabs(g.margin[i]) / 1.5) < 1e-15);
    bench_close(g.bench);
  }
}

Test(darts, come_in_batches_and_need_gradients) {
  game g = start(2, false, "darts(start = 2, batch = 4)");
  brink_rng rng = test_stream(g.bench, 0);
  brink_data *data = ball_data(g.bench, 3, test_points(g.bench, &rng, 3, 0));
  size_t count;
  data->count = 2;
  ASSERT_OK(brink_propose(g.darts, data, 9, g.x, &count));
  cr_assert(count == 4);
  data->count = 3;
  data->gradient = NULL;
  cr_assert(brink_propose(g.darts, data, 9, g.x, &count) == BRINK_INVALID);
  cr_assert(strstr(brink_message(), "gradient"));
  bench_close(g.bench);
}
