#include <string.h>

#include <brink/criterion.h>
#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

#include "plugins/classifier/gp_oracle.h"
#include "posterior/batch.h"
#include "posterior/closed_forms.h"
#include "posterior/population.h"

static const char *const criteria[] = {
    "u", "bichon", "ranjan", "straddle", "timse", "sur", "sur(form = misclassification)"};
enum { CRITERIA = sizeof criteria / sizeof *criteria };

static double below(double x) {
  return erfc(-x * M_SQRT1_2) / 2;
}

Test(criteria, closed_forms_match_the_oracle) {
  ASSERT_NEAR(expected_feasibility(0.7, 2), 1.060829314012, 1e-10);
  ASSERT_NEAR(expected_contour_improvement(0.7, 2), 2.734571093232, 1e-10);
  bench *b = bench_open(2, false, 1);
  brink_part *gp = fitted(b, ORACLE_GP ")", bench_data(b, 8, oracle_x, oracle_z, NULL));
  double mean[3], joint[9], depth[2], explained[2], remaining[2];
  ASSERT_OK(posterior_of(gp)->predict(gp, 0, 3, oracle_points, mean, NULL));
  ASSERT_OK(posterior_of(gp)->covariance(gp, 0, 3, oracle_points, 3, oracle_points, joint));
  for (size_t i = 1; i < 3; i++) {
    depth[i - 1] = mean[i] / sqrt(joint[4 * i]);
    explained[i - 1] = joint[i] * joint[i] / (joint[0] * joint[4 * i]);
  }
  expected_uncertainty(false, 2, depth, explained, remaining);
  ASSERT_NEAR(remaining[0], 0.364244255001, 1e-8);
  ASSERT_NEAR(remaining[1], 0.021122901561, 1e-8);
  expected_uncertainty(true, 2, depth, explained, remaining);
  ASSERT_NEAR(remaining[0], 0.224954297479, 1e-8);
  ASSERT_NEAR(remaining[1], 0.020676579371, 1e-8);
  bench_close(b);
}

Test(criteria, expected_uncertainty_matches_quadrature_over_the_outcome) {
  enum { STEPS = 100000 };
  const double depths[] = {0, -0.4, 1.5, 3.5}, fractions[] = {0, 0.2, 0.5, 0.8, 0.99};
  for (size_t pair = 0; pair < 20; pair++) {
    double depth = depths[pair % 4], explained = fractions[pair / 4], sum[2] = {0};
    for (size_t i = 0; i < STEPS; i++) {
      double t = 16 * ((double)i + 0.5) / STEPS - 8;
      double weight = 16.0 / STEPS * exp(-t * t / 2) / sqrt(2 * M_PI);
      double p = below((depth + sqrt(explained) * t) / sqrt(1 - explained));
      sum[0] += weight * fmin(p, 1 - p);
      sum[1] += weight * p * (1 - p);
    }
    for (size_t form = 0; form < 2; form++) {
      double remaining;
      expected_uncertainty(form, 1, &depth, &explained, &remaining);
      ASSERT_NEAR(remaining, sum[form], 1e-8);
    }
  }
}

/* Runs of x1 - threshold, which the process learns exactly. */
static event_posterior plane(bench *b, double threshold) {
  const brink_host *host = &bench_context(b)->host;
  size_t dim = host->space->dim, count = 2 * dim + 20;
  double *x = bench_doubles(b, count * dim), *value = bench_doubles(b, count);
  brink_rng rng = host->stream(host, "test", 0);
  brink_random_normals(&rng, count * dim, x);
  for (size_t i = 0; i < count; i++)
    value[i] = x[i * dim] - threshold;
  brink_data *data = bench_data(b, count, x, value, NULL);
  event_posterior result;
  ASSERT_OK(posterior_init(&result, host, fitted(b, "gp", data), data));
  return result;
}

Test(criteria, populations_weigh_a_half_space_by_either_means) {
  const size_t dims[] = {1, 3, 25};
  for (size_t run = 0; run < 6; run++) {
    double threshold = run % 2 ? 6 : 1, truth = below(-threshold), by_subset_simulation = 0;
    bench *b = bench_open(dims[run / 2], true, run);
    event_posterior known = plane(b, threshold);
    brink_rng rng = known.host->stream(known.host, "test", 1);
    population p;
    ASSERT_OK(population_init(&known, 2, &rng, &p));
    cr_assert_not(p.by_subset_simulation);
    ASSERT_NEAR(particles_masses(&p.points).inside / truth, 1, 0.15);
    for (size_t repeat = 0; repeat < 8; repeat++) {
      ASSERT_OK(subset_simulation(&known, 1000, &rng, &p.points));
      by_subset_simulation += particles_masses(&p.points).inside / truth / 8;
    }
    ASSERT_NEAR(by_subset_simulation, 1, 0.45);
    population_clear(&p);
    posterior_clear(&known);
    bench_close(b);
  }
}

static double recorded_gain(const brink_part *criterion, const field *f, double *explained) {
  memcpy(criterion->state, explained, f->count * sizeof *explained);
  return 0;
}

/* With equal gains the first candidate is chosen first, and the last is tried last. */
Test(criteria, a_batch_explains_what_a_fit_with_its_runs_would) {
  bench *b = bench_open(2, true, 1);
  brink_data *data = bench_data(b, 8, oracle_x, oracle_z, NULL);
  event_posterior known;
  ASSERT_OK(posterior_init(&known, &bench_context(b)->host, fitted(b, ORACLE_GP ")", data), data));
  particles points = {0};
  ASSERT_OK(particles_resize(&known, &points, 3));
  memcpy(points.z, oracle_points, sizeof oracle_points);
  memset(points.weight, 0, 3 * sizeof *points.weight);
  ASSERT_OK(posterior_assess(&known, &points, true));
  double explained[3], x[20], value[10] = {0}, mean, variance;
  size_t count = 0;
  ASSERT_OK(choose_batch(&known, &points, 0, &(rule){.gain = recorded_gain},
                         &(brink_part){.state = explained}, 2, x, &count));
  memcpy(x + 2, oracle_points + 4, 2 * sizeof *x);
  memcpy(x + 4, oracle_x, sizeof oracle_x);
  brink_part *after = fitted(b, ORACLE_GP ")", bench_data(b, 10, x, value, NULL));
  ASSERT_OK(posterior_of(after)->predict(after, 0, 1, oracle_points + 2, &mean, &variance));
  ASSERT_NEAR(explained[1], 1 - variance / 0.05305610484087, 1e-9);
  particles_clear(&points);
  posterior_clear(&known);
  bench_close(b);
}

static void left_half(const brink_step *step, size_t count, const double *x, bool *allowed) {
  for (size_t i = 0; i < count; i++)
    allowed[i] = x[i * step->data->dim] < 0.5;
}

Test(criteria, batches_are_spread_allowed_and_in_doubt) {
  enum { WANTED = 4 };
  bench *b = bench_open(2, false, 1);
  brink_data *data = bench_data(b, 8, oracle_x, oracle_z, NULL);
  brink_part *gp = fitted(b, ORACLE_GP ")", data);
  for (size_t run = 0; run < 2 * CRITERIA; run++) {
    brink_step step = {
        sizeof step, data, gp, WANTED, 100, NAN, .allowed = run % 2 ? left_half : NULL};
    brink_advice advice = {.size = sizeof advice};
    double x[2 * WANTED], mean[WANTED], variance[WANTED];
    ASSERT_OK(brink_choose(bench_part(b, "criterion", criteria[run / 2]), &step, x, &advice));
    cr_assert(advice.count == WANTED && !advice.converged);
    cr_assert(advice.low < advice.p && advice.p < advice.high);
    ASSERT_OK(posterior_of(gp)->predict(gp, 0, WANTED, x, mean, variance));
    cr_assert_lt(fabs(mean[0]), 1.5 * sqrt(variance[0]), "%s", criteria[run / 2]);
    for (size_t i = 0; i < WANTED; i++) {
      cr_assert(!step.allowed || x[2 * i] < 0.5);
      for (size_t j = 0; j < i; j++)
        cr_assert_gt(brink_squared_distance(2, x + 2 * i, x + 2 * j), 1e-4, "%s",
                     criteria[run / 2]);
    }
  }
  bench_close(b);
}
