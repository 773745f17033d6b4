/* What brink/call.h promises of failures, hooks, gradients, journals and ownership. It prints only
 * what does not hold. Run it in an empty folder. */
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "values.h"

#define EXPECT(condition) ((condition) ? 0 : printf("line %d: %s\n", __LINE__, #condition))

static size_t made, failed, gradients, warnings, reports, releases;
static double fails_above = INFINITY;
static bool cancels;
static const char *version;

static brink_status plane(void *context, brink_model_runs *runs) {
  (void)context;
  EXPECT(runs->inputs == 2 && strcmp(runs->names[1], "b") == 0 && !runs->fields);
  for (size_t i = 0; i < runs->count; i++) {
    made++;
    if (runs->x[2 * i] > fails_above) {
      failed++;
      runs->failure = "the mesh broke";
      return BRINK_FAILED;
    }
    runs->value[i] = 5 - 0.6 * runs->x[2 * i] - 0.8 * runs->x[2 * i + 1];
    if (runs->gradient)
      memcpy(runs->gradient + 2 * i, (double[]){-0.6, -0.8}, 2 * sizeof(double));
    gradients += runs->gradient != NULL;
  }
  return BRINK_OK;
}

static const char *fingerprint(void *context) {
  (void)context;
  return version;
}

static void release(void *context) {
  ++*(size_t *)context;
}

static void warn(void *context, const char *level, const char *text) {
  (void)context;
  warnings += strcmp(level, "warning") == 0 && strstr(text, "the mesh broke");
}

static void progress(void *context, const char *what, double done, double total, double estimate) {
  (void)context, (void)estimate;
  reports += what && done <= total;
}

static bool cancelled(void *context) {
  (void)context;
  return cancels && reports > 0;
}

static bool fails(brink_status status, const char *words, const char *name, brink_any first,
                  brink_any second) {
  const brink_any *results = NULL;
  bool as_said = brink_call(engine, name, 2, (brink_any[]){first, second}, &results) == status &&
                 results->type == BRINK_ANY_TEXT && strstr(results->text, words);
  brink_results_free(results);
  return as_said;
}

static void check_mistakes(brink_any problem) {
  brink_any nil = {0}, stale = standard("normal", "c");
  brink_handle_release(engine, stale.integer);
  EXPECT(fails(BRINK_FAILED, "'estimate'", "estimat", problem, nil));
  EXPECT(fails(BRINK_FAILED, "'budget'", "estimate", problem, TABLE(NULL, NUMBER("budgt", 1))));
  EXPECT(fails(BRINK_FAILED, "'evaluate'", ":evalute", problem, nil));
  EXPECT(fails(BRINK_FAILED, "released", ".name", stale, nil));
  EXPECT(fails(BRINK_FAILED, "no type", "estimate", problem, (brink_any){.type = 99}));
  EXPECT(fails(BRINK_FAILED, "no buffer", ":evaluate", problem,
               (brink_any){BRINK_ANY_ARRAY, .count = 2}));
  EXPECT(fails(BRINK_FAILED, "`batch`", "estimate", problem, FUNCTION(NULL, NULL)));
}

static void check_failures(brink_any problem) {
  brink_any method = TEXT("method", "monte_carlo"), budget = NUMBER("budget", 1000);
  fails_above = 1;
  EXPECT(fails(BRINK_FAILED, "the mesh broke", "estimate", problem, TABLE(NULL, method, budget)));
  made = failed = warnings = 0;
  brink_any result =
      CALL("estimate", problem, TABLE(NULL, method, budget, TEXT("on_error", "safe")));
  EXPECT(made == 1000 && failed > 0 && warnings == 1);
  EXPECT(CALL(".errors", result).integer == (int64_t)failed);
  fails_above = INFINITY;
  cancels = true, reports = 0;
  EXPECT(fails(BRINK_INTERRUPTED, "", "estimate", problem,
               TABLE(NULL, method, NUMBER("budget", 1e11), NUMBER("tolerance", 0))));
  cancels = false;
}

static void check_journal(brink_any problem) {
  brink_any options = TABLE(NULL, TEXT("method", "monte_carlo"), NUMBER("budget", 20),
                            TEXT("journal", "runs.journal"));
  EXPECT(fails(BRINK_FAILED, "`version`", "estimate", problem, options));
  version = "one", made = 0;
  CALL("estimate", problem, options);
  CALL("estimate", problem, options);
  EXPECT(made == 20);
  version = "two";
  EXPECT(fails(BRINK_FAILED, "journal", "estimate", problem, options));
}

/* Leaves P in `p`, from an engine of its own. */
static void *study_alone(void *p) {
  brink_engine *own = brink_engine_open(NULL);
  const brink_any *problem = NULL, *result = NULL, *field = NULL;
  brink_any options = TABLE(NULL, NUMBER("budget", 16));
  if (brink_call(own, "problems.circle", 0, NULL, &problem) == BRINK_OK &&
      brink_call(own, "estimate", 2, (brink_any[]){problem->items[0], options}, &result) ==
          BRINK_OK &&
      brink_call(own, ".p", 1, result->items, &field) == BRINK_OK)
    *(double *)p = field->items[0].number;
  brink_results_free(problem);
  brink_results_free(result);
  brink_results_free(field);
  brink_engine_close(own);
  return NULL;
}

static void check_threads(void) {
  double alone = NAN, p[2] = {NAN, NAN};
  pthread_t other;
  study_alone(&alone);
  EXPECT(pthread_create(&other, NULL, study_alone, &p[1]) == 0);
  study_alone(&p[0]);
  pthread_join(other, NULL);
  EXPECT(p[0] == alone && p[1] == alone);
}

int main(void) {
  engine = brink_engine_open(&(brink_hooks){sizeof(brink_hooks), NULL, warn, progress, cancelled});
  brink_callback q = {
      sizeof q,          &releases, .batch = plane, .gradient = true, .fingerprint = fingerprint,
      .release = release};
  brink_any a = standard("normal", "a"), b = standard("normal", "b");
  brink_any event = keyed("event", CALL("at_most", NUMBER(NULL, 0)));
  brink_any problem =
      CALL("problem", TABLE(NULL, TABLE("inputs", a, b), FUNCTION("model", &q), event));
  check_threads();
  check_mistakes(problem);
  check_failures(problem);
  check_journal(problem);
  made = 0;
  brink_any result = CALL("estimate", problem, TABLE(NULL, TEXT("method", "form")));
  EXPECT(gradients > 0 && fabs(CALL(".beta", result).number - 5) < 1e-6);
  CALL(":evaluate", problem, TABLE(NULL, NUMBER("b", 1), NUMBER("a", 0)));
  EXPECT(latest->count == 2 && latest->items[0].number == 4.2 &&
         latest->items[1].numbers[1] == -0.8);
  EXPECT(releases == 0);
  brink_results_free(latest);
  brink_engine_close(engine);
  EXPECT(releases == 1);
  return 0;
}
