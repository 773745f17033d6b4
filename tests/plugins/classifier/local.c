/* What holds for all the classifiers that look at nearby runs or planes. */
#include <brink/classifier.h>

#include <stdio.h>
#include <stdlib.h>

#include "registry/part.h"
#include "study/tuning.h"
#include "support/boundary.h"

enum { QUERIES = 600 };

static const char *const all[] = {"ppsvmg",  "ppsvmg(edited_set = voronoi)",
                                  "psvmg",   "psvmg(edited_set = voronoi)",
                                  "pujol",   "pujol(edited_set = voronoi)",
                                  "svm_knn", "knn",
                                  "tangent", "psvm",
                                  NULL};

/* psvm is left out of a build without GLPK. */
static bool is_built(bench *b, const char *text) {
  const brink_plugin *plugin;
  return text &&
         (strcmp(text, "psvm") != 0 ||
          brink_registry_find(bench_context(b)->registry, "classifier", text, &plugin) == BRINK_OK);
}

static brink_part *fitted(bench *b, const char *text, const brink_data *data) {
  brink_part *part = bench_part(b, "classifier", text);
  ASSERT_OK(brink_fit(part, data));
  return part;
}

static brink_part *tuned(bench *b, const char *text, const brink_data *data) {
  brink_spec *best;
  const brink_spec *grids = brink_part_spec(bench_part(b, "classifier", text));
  ASSERT_OK(brink_tune(bench_context(b), grids, data, &best));
  char *fixed = brink_spec_text(best, true);
  brink_part *part = fitted(b, fixed, data);
  free(fixed);
  brink_spec_free(best);
  return part;
}

static double *scores(bench *b, const brink_part *part, size_t count, const double *x) {
  double *score = bench_doubles(b, count);
  ASSERT_OK(brink_score(part, count, x, score));
  size_t finite = 0;
  for (size_t i = 0; i < count; i++)
    finite += isfinite(score[i]) != 0;
  cr_assert(finite == count, "%s", part->plugin->name);
  return score;
}

static double accuracy(bench *b, const brink_part *part, const brink_data *truth) {
  double *score = scores(b, part, truth->count, truth->x);
  double right = 0;
  for (size_t i = 0; i < truth->count; i++)
    right += (score[i] >= 0) == (truth->label[i] > 0);
  return right / (double)truth->count;
}

Test(local, learn_a_ball_from_random_gridded_and_gradient_free_runs) {
  for (size_t trial = 0; trial < 6; trial++) {
    for (seeds s = seeds_until(1, 0.1); seeds_next(&s);) {
      bench *b = bench_open(1 + trial % 2, false, trial + 6 * (s.seed - 1));
      brink_rng rng = test_stream(b, 0);
      brink_data *data = ball_data(b, 200, test_points(b, &rng, 200, trial / 2 == 1 ? 12 : 0));
      if (trial / 2 == 2)
        data->gradient = bench_doubles(b, 400);
      brink_data *truth = ball_data(b, QUERIES, test_points(b, &rng, QUERIES, 0));
      for (const char *const *text = all; is_built(b, *text); text++) {
        if (strstr(*text, "pujol") && test_dim(b) > 1)
          continue; /* without an intercept its vote cannot enclose a disc */
        double share = accuracy(b, tuned(b, *text, data), truth);
        seeds_want(&s, share > 0.85, "%s, trial %zu: %g", *text, trial, share);
      }
      bench_close(b);
    }
  }
}

Test(local, give_the_only_label_seen_and_survive_contradictions) {
  bench *b = bench_open(2, false, 1);
  const double x[] = {0.3, 0.3, 0.3, 0.3, 0.6, 0.1, 1e200, -1e200};
  const double flat[6] = {0};
  for (const char *const *text = all; is_built(b, *text); text++) {
    brink_part *part = fitted(b, *text, bench_data(b, 2, x, (double[]){1, -1}, flat));
    scores(b, part, 4, x);
    for (size_t trial = 0; trial < 6; trial++) {
      double m = trial % 2 ? 1 : -1;
      ASSERT_OK(brink_fit(part, bench_data(b, 1 + trial / 2, x, (double[]){m, m, m}, flat)));
      cr_assert(accuracy(b, part, bench_data(b, 4, x, (double[]){m, m, m, m}, NULL)) == 1, "%s",
                *text);
    }
  }
  bench_close(b);
}

Test(local, say_when_gradients_are_missing) {
  bench *b = bench_open(1, false, 1);
  brink_data *data = bench_data(b, 2, (double[]){0, 1}, (double[]){1, -1}, NULL);
  for (int trial = 0; trial < 2; trial++) {
    const char *name = trial ? "ppsvmg" : "tangent";
    cr_assert(brink_fit(bench_part(b, "classifier", name), data) == BRINK_INVALID);
    cr_assert(strstr(brink_message(), name) && strstr(brink_message(), "no gradients"));
  }
  bench_close(b);
}

Test(local, refit_equals_a_fresh_fit_on_a_walk_through_the_grid) {
  bench *b = bench_open(3, false, 1);
  brink_rng rng = test_stream(b, 0);
  brink_data *data = ball_data(b, 50, test_points(b, &rng, 50, 0));
  double *x = test_points(b, &rng, 50, 0);
  for (const char *const *text = all; is_built(b, *text); text++) {
    brink_part *part = fitted(b, *text, data);
    const brink_classifier *methods = part->plugin->methods;
    const brink_spec *grids = brink_part_spec(bench_part(b, "classifier", *text));
    for (int step = 0; methods->refit && step < 20; step++) {
      size_t option = brink_random_below(&rng, grids->count);
      const brink_setting *setting = &grids->setting[option];
      if (setting->grid_count)
        brink_part_set(part, option, setting->grid[brink_random_below(&rng, setting->grid_count)]);
      ASSERT_OK(methods->refit(part, data));
      brink_part *fresh;
      ASSERT_OK(brink_part_new(part->host, brink_part_spec(part), &fresh));
      ASSERT_OK(brink_fit(fresh, data));
      cr_assert(brink_squared_distance(50, scores(b, part, 50, x), scores(b, fresh, 50, x)) == 0,
                "%s", *text);
      brink_part_free(fresh);
    }
  }
  bench_close(b);
}

/* Subset simulation climbs the score, so it must rise towards the event and have no plateaus. */
Test(local, scores_rise_towards_a_distant_event) {
  enum { COUNT = 100 };
  for (seeds s = seeds_until(1, 0.15); seeds_next(&s);) {
    bench *b = bench_open(2, false, s.seed);
    brink_rng rng = test_stream(b, 0);
    double *x = test_points(b, &rng, COUNT, 0);
    double margin[COUNT];
    double gradient[2 * COUNT] = {0};
    for (size_t i = 0; i < COUNT; i++) {
      margin[i] = x[2 * i] - 0.8;
      gradient[2 * i] = 1;
    }
    brink_data *data = bench_data(b, COUNT, x, margin, gradient);
    for (const char *const *text = all; is_built(b, *text); text++) {
      double *score = scores(b, fitted(b, *text, data), 3, (double[]){0, 0.5, 0.3, 0.5, 0.6, 0.5});
      seeds_want(&s, score[0] < score[1] && score[1] < score[2] && score[2] < 0, "%s: %g %g %g",
                 *text, score[0], score[1], score[2]);
    }
    bench_close(b);
  }
}

/* The published rule: the nearest planes' signs, each over the distance to its centre. */
static double published_vote(const brink_part *part, size_t voters, const double *point) {
  const brink_planes *planes = brink_extension(part, BRINK_PLANES);
  double sum = 0;
  double passed = -1;
  for (size_t voter = 0; voter < voters; voter++) {
    double nearest = INFINITY;
    double sign = 0;
    for (size_t a = 0; a < planes->count(part); a++) {
      double centre[2];
      double normal[2];
      double offset;
      planes->plane(part, a, centre, normal, &offset);
      double distance = sqrt(brink_squared_distance(2, centre, point));
      double side = brink_dot(2, normal, point) + offset >= 0 ? 1 : -1;
      if (distance > passed && distance < nearest) {
        nearest = distance;
        sign = side;
      }
    }
    sum += sign / nearest;
    passed = nearest;
  }
  return sum;
}

Test(vote, the_score_has_the_sign_of_the_published_rule) {
  bench *b = bench_open(2, false, 1);
  brink_rng rng = test_stream(b, 0);
  brink_data *data = ball_data(b, 100, test_points(b, &rng, 100, 0));
  double *x = test_points(b, &rng, QUERIES, 0);
  for (size_t voters = 1; voters <= 13; voters += 3) {
    char text[64];
    snprintf(text, sizeof text, "psvmg(clusters = 10, voters = %zu)", voters);
    brink_part *part = fitted(b, text, data);
    double *score = scores(b, part, QUERIES, x);
    size_t wrong = 0;
    for (size_t i = 0; i < QUERIES; i++)
      wrong += (score[i] >= 0) != (published_vote(part, voters, x + 2 * i) >= 0);
    cr_assert(wrong == 0, "%s: %zu", text, wrong);
  }
  bench_close(b);
}

Test(psvm, gamma_balances_the_labels_in_the_clusters) {
  for (seeds s = seeds_until(1, 0.05); seeds_next(&s);) {
    bench *b = bench_open(2, false, s.seed);
    if (!is_built(b, "psvm")) {
      bench_close(b);
      cr_skip_test("built without GLPK");
    }
    brink_rng rng = test_stream(b, 0);
    brink_data *data = ball_data(b, 100, test_points(b, &rng, 100, 0));
    double surplus = 0;
    for (size_t i = 0; i < 100; i++)
      surplus += data->label[i];
    const char *const texts[] = {"psvm(gamma = 0)", "psvm(gamma = 0.01)", "psvm(gamma = 5)"};
    double imbalance[3];
    for (size_t g = 0; g < 3; g++) {
      fitted(b, texts[g], data);
      imbalance[g] = test_detail(b, "psvm_imbalance");
    }
    seeds_want(&s, imbalance[0] > imbalance[1] && imbalance[1] > imbalance[2], "%g %g %g",
               imbalance[0], imbalance[1], imbalance[2]);
    /* No clustering can match the data's own surplus of one label. */
    seeds_want(&s, imbalance[2] == fabs(surplus) / 100, "%g is left", imbalance[2]);
    bench_close(b);
  }
}

Test(tangent, is_exact_for_a_linear_q_and_takes_the_nearest_run) {
  bench *b = bench_open(1, false, 1);
  const double x[] = {0.2, 0.8};
  brink_data *line = bench_data(b, 2, x, (double[]){-0.6, 0.6}, (double[]){2, 2});
  cr_assert(fabs(*scores(b, fitted(b, "tangent(neighbours = 2)", line), 1, (double[]){0.45}) +
                 0.1) < 1e-15);
  brink_data *bent = bench_data(b, 2, x, (double[]){-1, 1}, (double[]){3, 5});
  double *score = scores(b, fitted(b, "tangent", bent), 2, (double[]){0.4, 0.7});
  cr_assert(fabs(score[0] + 0.4) < 1e-15 && fabs(score[1] - 0.5) < 1e-15);
  bench_close(b);
}
