#include <string.h>

#include <brink/latents.h>
#include <brink/numeric/random.h>

#include "classifier/gp/process/factor.h"
#include "plugins/classifier/gp_oracle.h"

static void check_oracle(const char *text, const double *wanted) {
  bench *b = bench_open(2, false, 1);
  brink_part *gp = fitted(b, text, bench_data(b, 8, oracle_x, oracle_z, NULL));
  double mean[3], variance[3], joint[9], cross[2];
  ASSERT_OK(posterior_of(gp)->predict(gp, 0, 3, oracle_points, mean, variance));
  ASSERT_OK(posterior_of(gp)->covariance(gp, 0, 3, oracle_points, 3, oracle_points, joint));
  ASSERT_OK(posterior_of(gp)->covariance(gp, 0, 1, oracle_points, 2, oracle_points, cross));
  for (size_t i = 0; i < 3; i++) {
    ASSERT_NEAR(mean[i], wanted[i], 1e-10);
    ASSERT_NEAR(variance[i], wanted[3 + i], 1e-10);
    ASSERT_NEAR(joint[4 * i], wanted[3 + i], 1e-10);
  }
  ASSERT_NEAR(joint[1], wanted[6], 1e-10);
  ASSERT_NEAR(joint[3], wanted[6], 1e-10);
  ASSERT_NEAR(cross[1], wanted[6], 1e-10);
  bench_close(b);
}

Test(gp, posterior_matches_the_oracle) {
  check_oracle(ORACLE_GP ")",
               (double[]){0.9787916373263, -0.07369452916718, -1.477512565773, 0.1506565680189,
                          0.05305610484087, 0.5291804198454, -0.02269959929872});
  check_oracle(ORACLE_GP ", noise = 0.1)",
               (double[]){0.9974233493378, -0.07780345299014, -1.433553820391, 0.1622991471307,
                          0.05853174628723, 0.5550274133509, -0.02154271152145});
}

/* Gives the deviance on the oracle's data, with its gradient and the trend's constant. */
static double deviance(gp_model model, const double *theta, double *gradient, double *constant) {
  model.count = 8;
  model.dim = 2;
  model.x = oracle_x;
  model.z = oracle_z;
  gp_factor factor;
  double slope[24 * 24] = {0};
  cr_assert(gp_factor_init(&factor, 13, 2));
  cr_assert(gp_factorise(&factor, &model, theta, 0, slope));
  double value = factor.deviance;
  *constant = factor.weight[8];
  gp_gradient(&factor, &model, theta, slope, gradient);
  gp_factor_clear(&factor);
  return value;
}

Test(gp, likelihood_matches_the_oracle) {
  const double theta[] = {log(2), 0, 0, 0, 0, log(0.6), log(0.9)};
  const double wanted[2][5] = {
      {7.427906178807, 0.3666440750753, 0.27248137, 2.28138219, -0.00083396},
      {7.471870145024, 0.3764042444963, 0.29879517, 2.35564341, -0.02570661}};
  double gradient[7], constant;
  for (size_t noisy = 0; noisy < 2; noisy++) {
    gp_model model = {.kernel = GP_MATERN52, .noise = noisy ? 0.01 : 0};
    ASSERT_NEAR(deviance(model, theta, gradient, &constant), wanted[noisy][0], 1e-10);
    ASSERT_NEAR(constant, wanted[noisy][1], 1e-10);
    ASSERT_NEAR(gradient[GP_VARIANCE], wanted[noisy][2], 1e-8);
    ASSERT_NEAR(-gradient[GP_RANGES], wanted[noisy][3], 1e-8);
    ASSERT_NEAR(-gradient[GP_RANGES + 1], wanted[noisy][4], 1e-8);
  }
  const double by_kernel[] = {9.18946716208, 7.91880367743, 7.427906178807, 8.1864182275};
  for (int kernel = 0; kernel < GP_KERNELS; kernel++)
    ASSERT_NEAR(deviance((gp_model){.kernel = kernel}, theta, gradient, &constant),
                by_kernel[kernel], 1e-9);
}

Test(gp, gradient_matches_differences_for_every_form) {
  for (int form = 0; form < GP_KERNELS * GP_TRENDS * 2; form++) {
    bool profiled = form % 2;
    gp_model model = {.kernel = form / 2 % GP_KERNELS,
                      .trend = form / 2 / GP_KERNELS,
                      .profiled = profiled,
                      .ridges = form % 3 == 0,
                      .fit_noise = true,
                      .upper = 0.2,
                      .lower = -INFINITY,
                      .usual = form % 5 ? 0.7 : 0,
                      .noise = profiled ? 0 : 0.02};
    double theta[] = {0.3, -3, 0.5, -0.4, -2, -0.6, 0.2, 0.9, -0.5}, gradient[9], unused[9],
           constant;
    deviance(model, theta, gradient, &constant);
    for (size_t k = 0; k < gp_ridge_at(model.ridges, 2); k++) {
      theta[k] += 1e-5;
      double above = deviance(model, theta, unused, &constant);
      theta[k] -= 2e-5;
      double below = deviance(model, theta, unused, &constant);
      theta[k] += 1e-5;
      ASSERT_NEAR(gradient[k], (above - below) / 2e-5, 1e-7);
    }
  }
}

Test(gp, paths_have_the_posterior_moments) {
  enum { PATHS = 50000 }; /* which makes the margin 4.7 standard errors or more */
  bench *b = bench_open(2, false, 1);
  brink_part *gp = fitted(b, ORACLE_GP ")", bench_data(b, 8, oracle_x, oracle_z, NULL));
  const double x[] = {0.4, 0.3, 0.5, 0.5, 1, 1, 0.4, 0.3, 0.65, 0.6}; /* a run, and a repeat */
  double mean[5], joint[25], *draws = bench_doubles(b, 5 * PATHS);
  brink_rng rng = gp->host->stream(gp->host, "test", 0);
  ASSERT_OK(posterior_of(gp)->paths(gp, 0, 5, x, PATHS, &rng, draws));
  ASSERT_OK(posterior_of(gp)->predict(gp, 0, 5, x, mean, NULL));
  ASSERT_OK(posterior_of(gp)->covariance(gp, 0, 5, x, 5, x, joint));
  for (size_t pair = 0; pair < 25; pair++) {
    size_t i = pair / 5, j = pair % 5;
    double sum = 0;
    for (size_t path = 0; path < PATHS; path++)
      sum += (draws[i * PATHS + path] - mean[i]) * (draws[j * PATHS + path] - mean[j]);
    ASSERT_NEAR(sum / PATHS, joint[pair], 0.03 * sqrt(fabs(joint[6 * i] * joint[6 * j])) + 1e-9);
  }
  bench_close(b);
}

typedef double function(const double *x);

static double wave(const double *x) {
  return sin(x[0]) + 0.5 * x[1] * x[0] + 0.3;
}

static double steep(const double *x) {
  return exp(3 * x[0] + x[1]) - 2;
}

static brink_data *sample(bench *b, size_t count, function *f, double noise) {
  const brink_host *host = &bench_context(b)->host;
  size_t dim = host->space->dim;
  double *x = bench_doubles(b, count * dim), *value = bench_doubles(b, count);
  brink_rng rng = host->stream(host, "sample", count);
  brink_random_points(&rng, host->space, count, x);
  brink_random_normals(&rng, count, value);
  for (size_t i = 0; i < count; i++)
    value[i] = f(x + i * dim) + noise * value[i];
  return bench_data(b, count, x, value, NULL);
}

static double accuracy(bench *b, const brink_part *gp, function *f) {
  enum { COUNT = 2001 };
  const brink_data *test = sample(b, COUNT, f, 0);
  double *score = bench_doubles(b, COUNT), right = 0;
  ASSERT_OK(brink_score(gp, COUNT, test->x, score));
  for (size_t i = 0; i < COUNT; i++) {
    cr_assert(isfinite(score[i]));
    right += (score[i] >= 0) == (test->label[i] > 0);
  }
  return right / COUNT;
}

Test(gp, learns_smooth_and_steep_functions) {
  for (seeds s = seeds_until(3, 0.05); seeds_next(&s);) {
    bench *b = bench_open(2, true, s.seed);
    seeds_want(&s, accuracy(b, fitted(b, "gp", sample(b, 50, wave, 0)), wave) > 0.99, "wave");
    seeds_want(&s, accuracy(b, fitted(b, "gp", sample(b, 50, steep, 0)), steep) > 0.97, "steep");
    bench_close(b);
  }
}

Test(gp, finds_the_size_of_a_noise_whether_or_not_it_is_announced) {
  for (seeds s = seeds_until(1, 0.02); seeds_next(&s);) {
    bench *b = bench_open(2, true, s.seed);
    brink_data *data = sample(b, 150, wave, 0.1);
    for (size_t announced = 0; announced < 2; announced++) {
      data->noise = announced ? &(const double){NAN} : &(const double){0};
      brink_part *gp = fitted(b, "gp(warp = none)", data);
      double sd = sqrt(posterior_of(gp)->noise(gp, 0));
      seeds_want(&s, fabs(sd - 0.1) <= 0.025, "the sd is %g", sd);
    }
    bench_close(b);
  }
}

Test(gp, survives_repeats_constants_and_extreme_values) {
  const double x[] = {0.1, 0.1, 0.1, 0.1, 0.1 + 1e-13, 0.1, 0.9, 0.2, 0.4, 0.8, 0.4, 0.8};
  const double values[][6] = {
      {1, 1, 1, -2, 3, 3},         {1, -1, 2, -2, 3, 4},
      {-5, -5, -5, -5, -5, -5},    {0, 0, 0, 0, 0, 0},
      {1e308, 1, 1, -1e308, 2, 2}, {1e-300, 1e-300, 1e-300, -2e-300, 3e-300, 3e-300}};
  const char *texts[] = {"gp", "gp(noise = 0, nugget = 0, kernel = gaussian, warp = none)"};
  bench *b = bench_open(2, false, 1);
  for (size_t run = 0; run < 2 * 6 * 6; run++) {
    size_t count = 1 + run % 6;
    const double *value = values[run / 6 % 6];
    brink_part *gp = fitted(b, texts[run / 36], bench_data(b, count, x, value, NULL));
    double score[6], mean[6], variance[6];
    ASSERT_OK(brink_score(gp, 6, x, score));
    ASSERT_OK(posterior_of(gp)->predict(gp, 0, 6, x, mean, variance));
    for (size_t i = 0; i < 6; i++)
      cr_assert(isfinite(score[i]) && isfinite(variance[i]) && variance[i] >= 0, "run %zu", run);
    if (value[0] == value[5])
      cr_assert_eq(score[3] >= 0, value[0] >= 0, "run %zu", run);
  }
  bench_close(b);
}

Test(gp, added_runs_give_the_posterior_of_a_new_fit) {
  const char *text =
      "gp(kernel = matern32, trend = linear, range = [2], variance = 1, noise = 0.01)";
  bench *b = bench_open(2, true, 1);
  brink_data *data = sample(b, 530, wave, 0);
  data->count = 526;
  brink_part *grown = fitted(b, text, data);
  for (size_t added = 1; added <= 3; added += 2) {
    data->count += added;
    ASSERT_OK(brink_fit(grown, data));
  }
  brink_part *fresh = fitted(b, text, data);
  double mean[2], variance[2];
  ASSERT_OK(posterior_of(grown)->predict(grown, 0, 1, data->x + 2 * 528, mean, variance));
  ASSERT_OK(posterior_of(fresh)->predict(fresh, 0, 1, data->x + 2 * 528, mean + 1, variance + 1));
  ASSERT_NEAR(mean[0], mean[1], 1e-6);
  ASSERT_NEAR(variance[0], variance[1], 1e-9);
  bench_close(b);
}

Test(gp, a_forecast_error_is_that_of_the_fit_before_the_run) {
  bench *b = bench_open(2, false, 1);
  brink_data *data = bench_data(b, 8, oracle_x, oracle_z, NULL);
  data->count = 7;
  brink_part *gp = fitted(b, ORACLE_GP ")", data);
  double mean, variance;
  ASSERT_OK(posterior_of(gp)->predict(gp, 0, 1, oracle_x + 2 * 7, &mean, &variance));
  data->count = 8;
  ASSERT_OK(brink_fit(gp, data));
  const brink_latents *latents = brink_extension(gp, BRINK_LATENTS);
  brink_latent about = {.size = sizeof about};
  latents->describe(gp, 0, &about);
  cr_assert_eq(about.forecasts, 1);
  double inward = isfinite(about.lower) ? 1 : -1;
  ASSERT_NEAR(about.forecast_error[0], inward * (oracle_z[7] - mean) / sqrt(variance), 1e-8);
  bench_close(b);
}

Test(gp, weights_restore_the_fit_and_bad_ones_are_refused) {
  bench *b = bench_open(2, true, 1);
  brink_data *data = sample(b, 30, steep, 0);
  brink_part *gp = fitted(b, "gp", data), *copy = bench_part(b, "classifier", "gp");
  const brink_weights *weights = brink_extension(gp, BRINK_WEIGHTS);
  brink_list list;
  ASSERT_OK(weights->save(gp, &list));
  ASSERT_OK(weights->restore(copy, data, list));
  double score[3], again[3];
  ASSERT_OK(brink_score(gp, 3, oracle_points, score));
  ASSERT_OK(brink_score(copy, 3, oracle_points, again));
  for (size_t i = 0; i < 3; i++)
    cr_assert_eq(score[i], again[i]);
  double *spoilt = memcpy(bench_doubles(b, list.count), list.value, list.count * sizeof(double));
  spoilt[1] = 17;
  cr_assert_eq(weights->restore(copy, data, (brink_list){list.count, spoilt}), BRINK_INVALID);
  cr_assert_eq(weights->restore(copy, data, (brink_list){3, list.value}), BRINK_INVALID);
  bench_close(b);
}

Test(gp, refuses_more_runs_than_its_limit) {
  bench *b = bench_open(2, true, 1);
  cr_assert_eq(brink_fit(bench_part(b, "classifier", "gp"), sample(b, 10001, wave, 0)),
               BRINK_INVALID);
  cr_assert(strstr(brink_message(), "10000"));
  bench_close(b);
}

Test(gp, leaving_a_run_out_matches_a_fit_without_it) {
  const char *text =
      "gp(kernel = matern32, trend = constant, range = [2], variance = 3, noise = 0.1)";
  bench *b = bench_open(2, true, 1);
  brink_data *data = sample(b, 71, wave, 0);
  brink_part *all = fitted(b, text, data);
  const brink_leave_out *leave_out = brink_extension(all, BRINK_LEAVE_OUT);
  double error[40], spread[40], mean, variance;
  ASSERT_OK(leave_out->errors(all, 0, 31, 40, error, spread));
  cr_assert_eq(leave_out->errors(all, 0, 32, 40, error, spread), BRINK_INVALID);
  data->count--;
  brink_part *rest = fitted(b, text, data);
  ASSERT_OK(posterior_of(rest)->predict(rest, 0, 1, data->x + 2 * 70, &mean, &variance));
  ASSERT_NEAR(error[39], data->value[70] - mean, 1e-9);
  ASSERT_NEAR(spread[39], variance + 0.01, 1e-8);
  bench_close(b);
}

static double kink(const double *x) {
  return 1 - fabs(x[0] + x[1] - x[2]);
}

Test(gp, ridges_follow_a_kink_across_the_axes) {
  for (seeds s = seeds_until(1, 0.1); seeds_next(&s);) {
    bench *b = bench_open(3, true, s.seed);
    const brink_data *data = sample(b, 50, kink, 0);
    double with = accuracy(b, fitted(b, "gp(pieces = 1)", data), kink);
    double without = accuracy(b, fitted(b, "gp(pieces = 1, ridges = 0)", data), kink);
    seeds_want(&s, with > 0.99 && with > without, "%g against %g", with, without);
    bench_close(b);
  }
}

Test(gp, weights_of_the_first_format_still_open) {
  enum { COUNT = 20 }; /* the numbers of the three unused ridges stay 0 */
  const double first[COUNT] = {
      1, 2, 0, 0, 0, 0, 0, 0, log(2), 0, 0, 0, log(0.6 * sqrt(12)), log(0.9 * sqrt(12))};
  bench *b = bench_open(2, false, 1);
  brink_part *gp = bench_part(b, "classifier", "gp");
  const brink_weights *weights = brink_extension(gp, BRINK_WEIGHTS);
  ASSERT_OK(
      weights->restore(gp, bench_data(b, 8, oracle_x, oracle_z, NULL), (brink_list){COUNT, first}));
  double score;
  ASSERT_OK(brink_score(gp, 1, oracle_points, &score));
  ASSERT_NEAR(score, 0.9787916373263, 1e-10);
  bench_close(b);
}

Test(gp, panels_invert_triangles_of_any_size) {
  enum { STRIDE = 80 };
  static double matrix[STRIDE * STRIDE];
  static gp_lanes scratch[STRIDE + GP_TILE];
  /* The inverse of min(i, j) + 1 is the second difference. */
  for (size_t size = 1; size <= STRIDE - GP_TILE; size++) {
    for (size_t at = 0; at < (size_t)STRIDE * STRIDE; at++)
      matrix[at] = at % STRIDE <= at / STRIDE ? (double)(at % STRIDE) + 1 : NAN;
    cr_assert(gp_cholesky(matrix, STRIDE, 0, size, scratch));
    gp_invert(matrix, STRIDE, size, size, scratch);
    for (size_t i = 0; i < size; i++)
      for (size_t j = 0; j <= i; j++)
        ASSERT_NEAR(matrix[i * STRIDE + j], j == i ? 2 - (i + 1 == size) : -(j + 1 == i), 1e-10);
  }
}
