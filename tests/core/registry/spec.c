#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/classifier.h>

#include "registry/part.h"
#include "support/bench.h"

typedef struct state {
  double real, unset;
  int64_t whole;
  bool flag;
  int choice;
  const char *text;
  brink_list list;
  brink_part *part;
} state;

static const brink_option options[] = {
    {"real", BRINK_REAL, offsetof(state, real), .initial = "1.5", .range = "(0, 10]",
     .grid = "1, 2"},
    {"unset", BRINK_REAL, .offset = offsetof(state, unset)},
    {"whole", BRINK_INTEGER, offsetof(state, whole), .initial = "3"},
    {"flag", BRINK_FLAG, offsetof(state, flag), .initial = "true"},
    {"choice", BRINK_CHOICE, offsetof(state, choice), .initial = "ab", .range = "a|ab|abc"},
    {"text", BRINK_TEXT, .offset = offsetof(state, text)},
    {"list", BRINK_LIST, offsetof(state, list), .initial = "[1, 2]"},
    {"part", BRINK_PART, offsetof(state, part), .initial = "sobol", .range = "sampler"},
    {0}};

static brink_status fit(brink_part *self, const brink_data *data) {
  (void)self;
  (void)data;
  return BRINK_OK;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  (void)self;
  memcpy(scores, x, count * sizeof *x);
  return BRINK_OK;
}

static const brink_classifier methods = {sizeof methods, .fit = fit, .score = score};
static const brink_plugin probe = {
    BRINK_PLUGIN_HEAD,          .kind = "classifier", .name = "probe",
    .summary = "holds options", .options = options,   .methods = &methods,
    .state_size = sizeof(state)};

static bench *rig;

static const brink_registry *registry(void) {
  return bench_context(rig)->registry;
}

static void set_up(void) {
  rig = bench_open(1, false, 1);
  ASSERT_OK(brink_registry_add((brink_registry *)registry(), &probe));
}

static void tear_down(void) {
  bench_close(rig);
}

TestSuite(spec, .init = set_up, .fini = tear_down);

Test(spec, defaults_reach_the_state) {
  const state *s = bench_part(rig, "classifier", "probe")->state;
  cr_assert(s->real == 1.5 && isnan(s->unset) && s->whole == 3 && s->flag && s->choice == 1);
  cr_assert(!s->text && s->list.count == 2 && s->list.value[1] == 2);
  cr_assert_str_eq(s->part->plugin->name, "sobol");
}

Test(spec, text_survives_a_round_trip) {
  const char *text = "probe(real = [0.1, 3], whole = -7, flag = false, choice = abc, "
                     "text = \"a \\\"b\\\\, c)\", list = [], part = random(spread = 2), folds = 3)";
  const brink_part *part = bench_part(rig, "classifier", text);
  cr_assert_str_eq(((const state *)part->state)->text, "a \"b\\, c)");
  char *again = brink_spec_text(brink_part_spec(part), false);
  cr_assert_str_eq(again, text);
  free(again);
}

Test(spec, a_given_option_leaves_the_grid) {
  cr_assert(brink_part_spec(bench_part(rig, "classifier", "probe"))->setting[0].grid_count == 2);
  const brink_part *fixed = bench_part(rig, "classifier", "probe(real = 1.5)");
  cr_assert(brink_part_spec(fixed)->setting[0].grid_count == 0);
}

Test(spec, wrong_text_is_refused_with_its_cause) {
  static const char *const cases[][2] = {{"probe(real = 0)", "(0, 10]"},
                                         {"probe(real = nan)", "a number"},
                                         {"probe(whole = 1.5)", "whole number"},
                                         {"probe(flag = 1)", "false|true"},
                                         {"probe(choice = abcd)", "a|ab|abc"},
                                         {"probe(raal = 1)", "did you mean 'real'"},
                                         {"probe(real = [])", "empty"},
                                         {"probe(text = \"open)", "not closed"},
                                         {"probe(part = sobol(spread = [1]))", "one value"},
                                         {"probe(real = 1", "expected"},
                                         {"probe x", "unexpected"},
                                         {"sobol", "its kind is sampler"},
                                         {"", "expected"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    brink_spec *spec = NULL;
    cr_assert(brink_spec_parse(registry(), "classifier", cases[i][0], &spec) == BRINK_INVALID);
    cr_assert(strstr(brink_message(), cases[i][1]), "%s: %s", cases[i][0], brink_message());
  }
}
