/* Written against release 0.5, and built against the headers beside it. Never edit this file.
 *
 * It uses brink/call.h, prints nothing if all is well, and writes a journal in the current folder.
 * Q is one input that is uniform on [0, 1], so P is the event's bound. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <brink/call.h>

#define EXPECT(condition) ((condition) ? (void)0 : give_up(#condition))
#define TABLE(...)                                                                                 \
  .type = BRINK_ANY_TABLE, .items = (brink_any[]){__VA_ARGS__},                                    \
  .count = sizeof((brink_any[]){__VA_ARGS__}) / sizeof(brink_any)

enum { RUNS = 64 };

typedef struct tally {
  size_t runs, releases, warnings;
  size_t started, ended, forgotten;
  size_t ticket[RUNS]; /* with a journal each is one run */
  double x[RUNS];
} tally;

static void give_up(const char *why) {
  printf("%s\n", why);
  exit(EXIT_FAILURE);
}

/* The first result, which must hold no pointer that is read later. */
static brink_any ask(brink_engine *engine, const char *name, size_t count, const brink_any *given) {
  const brink_any *results = NULL;
  if (brink_call(engine, name, count, given, &results) != BRINK_OK)
    give_up(results ? results->text : "out of memory");
  EXPECT(results->type == BRINK_ANY_TABLE && results->count > 0);
  brink_any first = results->items[0];
  brink_results_free(results);
  return first;
}

static double number(brink_engine *engine, const char *field, brink_any object) {
  brink_any value = ask(engine, field, 1, &object);
  EXPECT(value.type == BRINK_ANY_NUMBER || value.type == BRINK_ANY_INTEGER);
  return value.type == BRINK_ANY_NUMBER ? value.number : (double)value.integer;
}

static brink_status by_point(void *context, size_t count, const brink_any *given,
                             brink_any *results) {
  EXPECT(count == 1 && given->flags & BRINK_ANY_POINT && strcmp(given->items[0].key, "a") == 0);
  ((tally *)context)->runs++;
  results[0] = (brink_any){BRINK_ANY_NUMBER, .number = given->items[0].number};
  return BRINK_OK;
}

static brink_status by_batch(void *context, brink_model_runs *runs) {
  EXPECT(runs->inputs == 1 && runs->outputs == 1 && strcmp(runs->names[0], "a") == 0);
  ((tally *)context)->runs += runs->count;
  memcpy(runs->value, runs->x, runs->count * sizeof *runs->x);
  return BRINK_OK;
}

static const char *fingerprint(void *context) {
  (void)context;
  return "the input itself";
}

static void release(void *context) {
  ((tally *)context)->releases++;
}

static brink_status start(void *context, size_t ticket, const brink_callback *model,
                          const brink_callback *gradient, brink_model_runs *runs) {
  tally *t = context;
  EXPECT(ticket && model->batch == by_batch && !gradient && runs->count == 1 && t->started < RUNS);
  t->ticket[t->started] = ticket;
  t->x[t->started++] = runs->x[0];
  return BRINK_OK;
}

static brink_status await(void *context, double patience, size_t *ticket, double *seconds) {
  tally *t = context;
  (void)patience;
  if (t->ended < t->started) {
    *ticket = t->ticket[t->ended++];
    *seconds = 1e-3;
  }
  return BRINK_OK;
}

static brink_status collect(void *context, size_t ticket, brink_model_runs *runs) {
  const tally *t = context;
  for (size_t i = 0; i < t->ended; i++)
    if (t->ticket[i] == ticket)
      runs->value[0] = t->x[i];
  return BRINK_OK;
}

static void forget(void *context, size_t ticket) {
  (void)ticket;
  ((tally *)context)->forgotten++;
}

static void warn(void *context, const char *level, const char *text) {
  ((tally *)context)->warnings += strcmp(level, "warning") == 0 && *text;
}

static brink_status interrupt(void *context, brink_model_runs *runs) {
  (void)context, (void)runs;
  return BRINK_INTERRUPTED;
}

static brink_any problem_of(brink_engine *engine, const brink_callback *model) {
  brink_any law = {TABLE({BRINK_ANY_TEXT, .text = "a"}, {BRINK_ANY_INTEGER, .key = "min"},
                         {BRINK_ANY_NUMBER, .key = "max", .number = 1})};
  brink_any input = ask(engine, "uniform", 1, &law);
  brink_any event = ask(engine, "at_most", 1, &(brink_any){BRINK_ANY_NUMBER, .number = 0.25});
  event.key = "event";
  brink_any fields = {TABLE({BRINK_ANY_TABLE, .key = "inputs", .count = 1, .items = &input}, event,
                            {BRINK_ANY_CALLBACK, .key = "model", .callback = model})};
  brink_any problem = ask(engine, "problem", 1, &fields);
  EXPECT(problem.type == BRINK_ANY_HANDLE);
  brink_handle_release(engine, input.integer);
  return problem;
}

/* With a path the runs go to a journal and to the executor. */
static brink_any study(brink_engine *engine, brink_any problem, const char *journal,
                       const brink_callback *executor) {
  brink_any options[] = {{BRINK_ANY_TEXT, .key = "method", .text = "monte_carlo"},
                         {BRINK_ANY_INTEGER, .key = "budget", .integer = RUNS},
                         {BRINK_ANY_NUMBER, .key = "tolerance"},
                         {BRINK_ANY_TEXT, .key = "journal", .text = journal},
                         {BRINK_ANY_CALLBACK, .key = "executor", .callback = executor}};
  brink_any given[] = {problem, {BRINK_ANY_TABLE, .count = journal ? 5 : 3, .items = options}};
  brink_any result = ask(engine, "estimate", 2, given);
  EXPECT(fabs(number(engine, ".p", result) - 0.25) < 0.24);
  EXPECT(number(engine, ".calls", result) == RUNS);
  return result;
}

static void expect_failure(brink_engine *engine, const char *name, const brink_any *given,
                           bool interrupted) {
  const brink_any *results = NULL;
  brink_status status = brink_call(engine, name, 1, given, &results);
  EXPECT(status != BRINK_OK && (status == BRINK_INTERRUPTED) == interrupted);
  EXPECT(results && results->type == BRINK_ANY_TEXT);
  brink_results_free(results);
}

int main(void) {
  tally t = {0};
  brink_engine *engine = brink_engine_open(&(brink_hooks){sizeof(brink_hooks), &t, .warn = warn});
  EXPECT(engine && ask(engine, "version", 0, NULL).type == BRINK_ANY_TEXT);

  brink_callback point = {sizeof point, &t, by_point, .release = release};
  brink_callback batch = {sizeof batch, &t, .batch = by_batch, .fingerprint = fingerprint};
  brink_any problem = problem_of(engine, &batch);
  brink_any result = study(engine, problem, NULL, NULL);
  EXPECT(t.runs == RUNS);
  study(engine, problem_of(engine, &point), NULL, NULL);
  EXPECT(t.runs == RUNS + RUNS);

  brink_callback_executor queue = {sizeof queue, start, await, collect, .forget = forget};
  brink_callback executor = {sizeof executor, &t, .executor = &queue, .jobs = 2};
  study(engine, problem, "caller.journal", &executor);
  EXPECT(number(engine, ".reused", study(engine, problem, "caller.journal", &executor)) == RUNS);
  EXPECT(t.started == RUNS && t.forgotten == RUNS && t.runs == RUNS + RUNS);

  brink_any at[] = {problem, {BRINK_ANY_ARRAY, .count = 1, .numbers = (double[]){0.375}}};
  EXPECT(ask(engine, ":evaluate", 2, at).number == 0.375);
  EXPECT(ask(engine, "door.text", 1, &result).type == BRINK_ANY_TEXT);
  EXPECT(ask(engine, "door.members", 1, &result).type == BRINK_ANY_TABLE);
  EXPECT(ask(engine, "door.module", 0, NULL).type == BRINK_ANY_TABLE);
  EXPECT(ask(engine, "door.families", 0, NULL).type == BRINK_ANY_TABLE);
  brink_any member[] = {result, {BRINK_ANY_TEXT, .text = "p"}};
  EXPECT(ask(engine, "door.get", 2, member).number == number(engine, ".p", result));

  size_t warnings = t.warnings;
  brink_any surplus[] = {{BRINK_ANY_NUMBER, .number = 1}, {BRINK_ANY_NUMBER, .number = 2}};
  ask(engine, "at_most", 2, surplus);
  EXPECT(t.warnings > warnings);
  expect_failure(engine, "estimate", surplus, false);
  brink_callback stopper = {sizeof stopper, .batch = interrupt};
  problem = problem_of(engine, &stopper);
  expect_failure(engine, "estimate", &problem, true);

  brink_engine_close(engine);
  EXPECT(t.releases == 1);
}
