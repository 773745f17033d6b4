#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>

#include <gsl/gsl_cdf.h>
#include <math.h>

#include "support/bench.h"

enum { SAMPLES = 225 };

/* The weight of the scenarios beyond the plane that cuts off `alpha`, averaged over the samples. */
static double tail_weight(size_t dim, bool normal, double alpha, size_t count) {
  bench *b = bench_open(dim, normal, 1);
  const brink_host *host = &bench_context(b)->host;
  brink_rng rng = host->stream(host, "test", 0);
  double *x = bench_doubles(b, count * dim);
  double *weight = bench_doubles(b, count);
  double total = 0;
  for (int sample = 0; sample < SAMPLES; sample++) {
    cr_assert(brink_scenarios(host->space, alpha, &rng, count, x, weight));
    host->space->to_normal(host->space, count, x, x);
    for (size_t j = 0; j < count; j++) {
      double sum = 0;
      for (size_t k = 0; k < dim; k++)
        sum += x[j * dim + k];
      total += sum / sqrt((double)dim) > gsl_cdf_ugaussian_Qinv(alpha) ? weight[j] / SAMPLES : 0;
    }
  }
  bench_close(b);
  return total;
}

Test(chance, scenarios_weigh_a_tail_rightly) {
  const struct {
    size_t dim;
    double alpha;
    size_t count;
  } cases[] = {{1, 0.05, 100}, {2, 0.3, 25}, {4, 0.1, 75}, {3, 1e-3, 1024}, {2, 1e-6, 2048}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    for (int normal = 0; normal < 2; normal++) {
      double alpha = cases[i].alpha;
      brink_space space = {.size = sizeof space, .dim = cases[i].dim};
      double sd = sqrt(brink_scenarios_needed(&space, alpha) / (SAMPLES * (double)cases[i].count));
      cr_assert(sd < 0.04);
      double ratio = tail_weight(cases[i].dim, normal, alpha, cases[i].count) / alpha;
      cr_assert(fabs(ratio - 1) < 4.5 * sd, "case %zu: %g times alpha", i, ratio);
    }
}

Test(chance, scenarios_of_the_worst_case_reach_the_corners) {
  enum { COUNT = 256 };
  bench *b = bench_open(2, false, 1);
  const brink_host *host = &bench_context(b)->host;
  brink_rng rng = host->stream(host, "test", 0);
  double x[2 * COUNT], weight[COUNT];
  cr_assert(brink_scenarios(host->space, 0, &rng, COUNT, x, weight));
  double most = 0;
  for (size_t j = 0; j < COUNT; j++)
    most = fmax(most, x[2 * j] + x[2 * j + 1]);
  cr_assert(most == 2);
  bench_close(b);
}

static double chance_of(const brink_event *event, const double *mean, const double *variance) {
  double z;
  brink_event_probits(event, 1, mean, variance, &z);
  brink_probit_chances(1, &z, &z);
  return z;
}

Test(chance, probits_give_the_probability_of_any_event) {
  const double lower[] = {1, -INFINITY}, upper[] = {3, 0.5};
  const double mean[] = {2, 1.5}, variance[] = {1, 4}, none[] = {0, 0};
  const double between = 0.6826894921370859, below = 0.3085375387259869;
  brink_event event = {sizeof event, 1, lower, upper, .any = false};
  cr_assert_float_eq(chance_of(&event, mean, variance), between, 1e-12);
  brink_event second = {sizeof second, 1, lower + 1, upper + 1, .any = false};
  cr_assert_float_eq(chance_of(&second, mean + 1, variance + 1), below, 1e-12);
  event.outputs = 2;
  cr_assert_float_eq(chance_of(&event, mean, variance), between * below, 1e-12);
  cr_assert_eq(chance_of(&event, mean, none), 0);
  event.any = true;
  cr_assert_float_eq(chance_of(&event, mean, variance), 1 - (1 - between) * (1 - below), 1e-12);
  cr_assert_eq(chance_of(&event, mean, none), 1);
}

Test(chance, probits_count_the_members_of_a_group) {
  const double lower[] = {0, 0, 0, 0}, upper[] = {INFINITY, INFINITY, INFINITY, INFINITY};
  const double mean[] = {-1, -2, -3, 0}, variance[] = {1, 4, 9, 1}, q = 0.15865525393145705;
  const double two_of_three = 3 * q * q * (1 - q) + q * q * q;
  brink_event event = {sizeof event, 4, lower, upper, false, 1, &(brink_event_group){3, 3, 2}};
  cr_assert_float_eq(chance_of(&event, mean, variance), two_of_three / 2, 1e-12);
  event.any = true;
  cr_assert_float_eq(chance_of(&event, mean, variance), (1 + two_of_three) / 2, 1e-12);
}
