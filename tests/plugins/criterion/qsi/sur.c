/* The criterion against nested simulation: fit the model again for each outcome of each candidate,
 * and draw fresh paths from that fit. */
#include "criterion/common/qsi/sur.h"

#include <brink/numeric/random.h>

#include <math.h>
#include <string.h>

#include "criterion/common/qsi/ranking.h"
#include "inputs/inputs.h"
#include "support/bench.h"

enum { RUNS = 8, KEPT = 3, CANDIDATES = 4, SCENARIOS = 8, OUTCOMES = 128, PATHS = 500 };

typedef struct trial {
  common_state common;
  seeds *seeds;
  int measure;
  int32_t goal;
  brink_event event;
  const char *classifier;
  brink_part *refitted;
  const sample *sample[KEPT]; /* of each kept design */
  double x[2 * (RUNS + 1)], value[2 * (RUNS + 1)];
} trial;

static double measure_of(int measure, double p) {
  if (measure == MEASURE_ENTROPY)
    return p > 0 && p < 1 ? -(p * log(p) + (1 - p) * log(1 - p)) / M_LN2 : 0;
  return measure == MEASURE_VARIANCE ? p - p * p : 0.5 - fabs(p - 0.5);
}

/* The uncertainty of the kept designs under a fit, summed. */
static double uncertainty_under(const trial *t, question *q, const grid *grid,
                                const brink_part *fit, size_t repeats) {
  static double draws[2][SCENARIOS * PATHS];
  double total = 0;
  for (size_t b = 0; b < grid->blocks; b++) {
    double x[2 * SCENARIOS];
    for (size_t j = 0; j < SCENARIOS; j++) {
      x[2 * j] = grid->block[b].block.x[0];
      x[2 * j + 1] = t->sample[b]->x[2 * j + 1];
    }
    double inside = 0;
    for (size_t l = 0; l < repeats * PATHS; l++) {
      for (size_t k = 0; l % PATHS == 0 && k < q->outputs; k++)
        ASSERT_OK(q->posterior->paths(fit, k, SCENARIOS, x, PATHS, &q->rng, draws[k]));
      int in_event = 0;
      double mean = 0;
      for (size_t j = 0; j < SCENARIOS; j++) {
        double value[] = {draws[0][j * PATHS + l % PATHS], draws[1][j * PATHS + l % PATHS]};
        in_event += brink_event_margin(&t->event, value) >= 0;
        mean += value[0] / SCENARIOS;
      }
      inside +=
          q->mean ? brink_event_margin(&t->event, &mean) < 0 : in_event <= t->sample[b]->allowance;
    }
    total += measure_of(t->measure, inside / (double)(repeats * PATHS));
  }
  return total;
}

static double nested(const trial *t, question *q, const grid *grid, const double *candidate) {
  trial grown = *t;
  brink_data data = *q->step->data;
  data.count = RUNS + 1;
  data.x = grown.x;
  data.value = grown.value;
  memcpy(grown.x + 2 * RUNS, candidate, 2 * sizeof *candidate);
  const double *outcome = outcomes_normals(q, OUTCOMES, q->outputs);
  double total = 0;
  for (size_t i = 0; i < OUTCOMES; i++) {
    for (size_t k = 0; k < q->outputs; k++) {
      double mean, variance;
      ASSERT_OK(q->posterior->predict(q->step->classifier, k, 1, candidate, &mean, &variance));
      double sd = sqrt(variance + q->posterior->noise(q->step->classifier, k));
      grown.value[RUNS * q->outputs + k] = mean + sd * outcome[i * q->outputs + k];
    }
    ASSERT_OK(brink_fit(t->refitted, &data));
    total += uncertainty_under(t, q, grid, t->refitted, 1) / OUTCOMES;
  }
  return total;
}

static brink_status compare(question *q, const void *state, double *x, brink_advice *advice) {
  (void)x;
  (void)advice;
  trial copy = *(const trial *)state;
  trial *t = &copy;
  population designs;
  sur sur;
  grid grid;
  double clock[32], gain[CANDIDATES];
  ASSERT_OK(population_draw(q, 32, &designs));
  population_assign_samples(q, &designs);
  ranking_clocks(&q->rng, 32, clock);
  ASSERT_OK(sur_new(q, 16384, 32, t->measure, &sur));
  ASSERT_OK(grid_new(q, &designs, clock, KEPT, CANDIDATES, &grid));
  cr_assert_eq(grid.candidates, CANDIDATES);
  for (size_t b = 0; b < KEPT; b++)
    for (size_t i = 0; i < designs.count; i++)
      if (designs.x[i] == grid.block[b].block.x[0])
        t->sample[b] = designs.sample[i];
  ASSERT_OK(grid_total(&grid, sur_gains, &sur, gain));
  double now = uncertainty_under(t, q, &grid, q->step->classifier, 60);
  double largest = 0;
  for (size_t c = 0; c < CANDIDATES; c++) {
    double expected = now - nested(t, q, &grid, grid.candidate + 2 * c);
    seeds_want(t->seeds, fabs(gain[c] - expected) / now <= 0.04,
               "gain %g, by nested simulation %g of %g", gain[c], expected, now);
    largest = fmax(largest, expected / now);
  }
  seeds_want(t->seeds, largest > 0.12, "the case is too weak to tell: %g", largest);
  return BRINK_OK;
}

static void run_once(trial t) {
  static const char *const keys[] = {"min", "max"};
  static const double ends[] = {0, 1}, zeros[RUNS + 1];
  const brink_input input[] = {{"x", "range", 2, keys, .values = ends},
                               {"s", "uniform", 2, keys, .values = ends}};
  bench *b = bench_open(2, false, t.seeds->seed);
  brink_inputs *inputs = NULL;
  ASSERT_OK(brink_inputs_new(2, input, NULL, &inputs));
  brink_host *host = &bench_context(b)->host;
  host->space = brink_inputs_space(inputs);
  brink_rng rng = host->stream(host, "test", 0);
  brink_random_uniforms(&rng, 2 * RUNS, t.x);
  for (size_t i = 0; i < RUNS; i++)
    for (size_t k = 0; k < t.event.outputs; k++)
      t.value[i * t.event.outputs + k] = sin(5 * t.x[2 * i] + (double)k) + t.x[2 * i + 1] - 0.5;
  brink_data data = {sizeof data, RUNS, 2,       t.x,      zeros,
                     zeros,       NULL, t.value, &t.event, .noise = zeros};
  brink_part *classifier = bench_part(b, "classifier", t.classifier);
  t.refitted = bench_part(b, "classifier", t.classifier);
  t.common.scenarios = SCENARIOS;
  ASSERT_OK(brink_fit(classifier, &data));
  brink_step step = {
      .size = sizeof step, .data = &data, .classifier = classifier, .goal = t.goal, .alpha = 0.3};
  brink_advice advice = {.size = sizeof advice};
  ASSERT_OK(question_ask(&(brink_part){host, NULL, &t}, &step, NULL, &advice, compare));
  bench_close(b);
  brink_inputs_free(inputs);
}

static void run(trial t) {
  for (seeds s = seeds_until(1, 0.25); seeds_next(&s);) {
    t.seeds = &s;
    run_once(t);
  }
}

#define MODEL(noise)                                                                               \
  "gp(kernel = matern52, trend = constant, warp = none, coordinates = working, "                   \
  "range = [0.4, 0.8], variance = 1, noise = " #noise ")"

static const double lower[] = {0.2, -INFINITY}, upper[] = {INFINITY, -0.3};
static const brink_event above = {sizeof above, 1, lower, upper, .any = false};

Test(sur, each_measure_agrees_with_nested_simulation) {
  for (int measure = MEASURE_MISCLASSIFICATION; measure <= MEASURE_ENTROPY; measure++)
    run((trial){
        .measure = measure, .goal = BRINK_QUANTILE, .event = above, .classifier = MODEL(0)});
}

Test(sur, so_do_noise_and_an_interval) {
  brink_event between = {sizeof between, 1, (const double[]){0}, (const double[]){0.9},
                         .any = false};
  run((trial){.goal = BRINK_QUANTILE, .event = between, .classifier = MODEL(0.2)});
}

Test(sur, so_does_a_series_system) {
  brink_event either = {sizeof either, 2, (const double[]){0.8, -INFINITY}, upper, .any = true};
  run((trial){.goal = BRINK_QUANTILE, .event = either, .classifier = MODEL(0)});
}

Test(sur, so_does_the_mean) {
  run((trial){.goal = BRINK_MEAN, .event = above, .classifier = MODEL(0)});
}
