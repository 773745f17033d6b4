#include "study/tuning.h"

#include <brink/classifier.h>

#include "base/threads.h"
#include "study/folds.h"
#include "support/boundary.h"

/* A classifier that says x >= cut, or with `recall` knows the runs it was fitted to and no others.
 * It refuses a cut above 5. */
typedef struct threshold {
  double cut;
  bool recall;
  const brink_data *data;
} threshold;

static brink_status fit_threshold(brink_part *self, const brink_data *data) {
  threshold *t = self->state;
  t->data = data;
  self->host->log(self->host, BRINK_LOG_WARNING, "noise from a fold");
  return t->cut > 5 ? self->host->fail(self->host, BRINK_INVALID, "too high") : BRINK_OK;
}

static brink_status score_threshold(const brink_part *self, size_t count, const double *x,
                                    double *score) {
  const threshold *t = self->state;
  for (size_t i = 0; i < count; i++) {
    score[i] = t->recall ? -1 : x[i] - t->cut;
    for (size_t j = 0; t->recall && j < t->data->count; j++)
      score[i] = t->data->x[j] == x[i] ? t->data->label[j] : score[i];
  }
  return BRINK_OK;
}

static const brink_option threshold_options[] = {
    {"cut", BRINK_REAL, offsetof(threshold, cut), "0.5", NULL, "0.1, 0.3, 0.5, 0.7", "Where."},
    {"recall", BRINK_FLAG, offsetof(threshold, recall), "false", NULL, "true, false", "How."},
    {0}};
static const brink_classifier threshold_methods = {
    .size = sizeof threshold_methods, .fit = fit_threshold, .score = score_threshold};
static const brink_plugin threshold_plugin = {BRINK_PLUGIN_HEAD,
                                              .kind = "classifier",
                                              .name = "threshold",
                                              .summary = "A test",
                                              .options = threshold_options,
                                              .state_size = sizeof(threshold),
                                              .methods = &threshold_methods};

static bench *open_with_threshold(void) {
  bench *b = bench_open(1, false, 1);
  ASSERT_OK(brink_registry_add((brink_registry *)bench_context(b)->registry, &threshold_plugin));
  return b;
}

/* Evenly spaced runs, in the event from `from` up to `to`. */
static brink_data *band(bench *b, size_t count, double from, double to) {
  double *x = bench_doubles(b, count);
  double *margin = bench_doubles(b, count);
  for (size_t i = 0; i < count; i++) {
    x[i] = ((double)i + 0.5) / (double)count;
    margin[i] = fmin(x[i] - from, to - x[i]);
  }
  return bench_data(b, count, x, margin, NULL);
}

/* The tuned values of the options, in their order. */
static const double *tuned(bench *b, const char *text, const brink_data *data) {
  brink_spec *spec;
  brink_spec *best;
  ASSERT_OK(brink_spec_parse(bench_context(b)->registry, "classifier", text, &spec));
  ASSERT_OK(brink_tune(bench_context(b), spec, data, &best));
  double *value = bench_doubles(b, best->count);
  for (size_t option = 0; option < best->count; option++) {
    cr_assert(best->setting[option].grid_count == 0);
    value[option] = best->setting[option].part ? 0 : best->setting[option].number;
  }
  brink_spec_free(spec);
  brink_spec_free(best);
  return value;
}

Test(tuning, finds_the_best_point_on_runs_that_it_held_out) {
  bench *b = open_with_threshold();
  const double *best = tuned(b, "threshold", band(b, 100, 0.33, 2));
  cr_assert(best[0] == 0.3 && best[1] == 0);
  cr_assert(test_detail(b, "cross_validated_accuracy") == 0.97);
  cr_assert(bench_context(b)->warning_count == 0 && !bench_context(b)->muted);
  bench_close(b);
}

Test(tuning, keeps_fixed_options_and_searches_a_users_list) {
  bench *b = open_with_threshold();
  brink_data *data = band(b, 100, 0.33, 2);
  cr_assert(tuned(b, "threshold(cut = 0.9)", data)[0] == 0.9);
  cr_assert(tuned(b, "threshold(cut = [0.9, 0.34, 0.2], folds = 1000)", data)[0] == 0.34);
  bench_close(b);
}

Test(tuning, takes_the_middle_of_a_plateau) {
  bench *b = open_with_threshold();
  const char *text = "threshold(cut = [0.1, 0.46, 0.5, 0.54, 0.9], recall = false)";
  cr_assert(tuned(b, text, band(b, 10, 0.5, 2))[0] == 0.5);
  bench_close(b);
}

Test(tuning, does_not_win_by_never_predicting_a_rare_event) {
  bench *b = open_with_threshold();
  cr_assert(tuned(b, "threshold(cut = [2, 0.9])", band(b, 100, 0.9, 0.93))[0] == 0.9);
  bench_close(b);
}

Test(tuning, keeps_the_defaults_when_a_label_has_under_two_runs) {
  bench *b = open_with_threshold();
  const brink_data *cases[] = {band(b, 1, 0, 1), band(b, 20, 2, 3), band(b, 20, 0.95, 2)};
  for (size_t c = 0; c < 3; c++) {
    const double *best = tuned(b, "threshold", cases[c]);
    cr_assert(best[0] == 0.5 && best[1] == 0);
  }
  cr_assert(isnan(test_detail(b, "cross_validated_accuracy")));
  bench_close(b);
}

Test(tuning, leaves_out_points_that_fail_and_says_so) {
  bench *b = open_with_threshold();
  cr_assert(tuned(b, "threshold(cut = [9, 0.9])", band(b, 20, 0.3, 2))[0] == 0.9);
  cr_assert(bench_context(b)->warning_count == 1);
  cr_assert(strstr(bench_context(b)->warnings[0], "threshold failed at some points"));
  bench_close(b);
}

Test(tuning, does_not_depend_on_the_threads) {
  bench *b = bench_open(2, false, 1);
  brink_rng rng = test_stream(b, 0);
  brink_data *data = ball_data(b, 60, test_points(b, &rng, 60, 0));
  brink_set_threads(1);
  const double *alone = tuned(b, "ppsvmg", data);
  double accuracy = test_detail(b, "cross_validated_accuracy");
  brink_set_threads(3);
  cr_assert(brink_squared_distance(6, alone, tuned(b, "ppsvmg", data)) == 0);
  cr_assert(test_detail(b, "cross_validated_accuracy") == accuracy);
  bench_close(b);
}

Test(folds, share_out_each_label_evenly) {
  bench *b = bench_open(1, false, 1);
  brink_data *data = band(b, 53, 0.2, 0.43); /* 12 runs are in the event */
  brink_rng rng = test_stream(b, 0);
  brink_folds folds;
  ASSERT_OK(brink_folds_assign(data, 5, &rng, &folds));
  size_t held = 0;
  for (size_t index = 0; index < 5; index++) {
    brink_fold fold;
    ASSERT_OK(brink_fold_make(&folds, index, &fold));
    size_t inside = 0;
    for (size_t i = 0; i < fold.held_count; i++)
      inside += fold.held_label[i] > 0;
    cr_assert((inside == 2 || inside == 3) && (fold.held_count == 10 || fold.held_count == 11));
    cr_assert(fold.training.count + fold.held_count == 53);
    for (size_t i = 0; i < fold.training.count; i++)
      cr_assert(fold.training.value[i] == data->value[(size_t)(fold.training.x[i] * 53)]);
    held += fold.held_count;
    brink_fold_clear(&fold);
  }
  cr_assert(held == 53 && folds.rarer == 12);
  brink_folds_clear(&folds);
  bench_close(b);
}
