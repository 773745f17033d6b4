/* An executor that ends its newest run first. It prints only what does not hold. */
#include <math.h>
#include <string.h>

#include "values.h"

#define EXPECT(condition) ((condition) ? 0 : printf("line %d: %s\n", __LINE__, #condition))

enum { JOBS = 3, BUDGET = 24 };

static struct task {
  size_t ticket;
  const brink_callback *model;
} tasks[JOBS];
static size_t busy, started, forgotten, overtaken, made;

static brink_status wavy(void *context, brink_model_runs *runs) {
  (void)context;
  for (size_t i = 0; i < runs->count; i++, made++)
    runs->value[i] = 3 - runs->x[2 * i] + sin(3 * runs->x[2 * i + 1]);
  return BRINK_OK;
}

static brink_status start(void *context, size_t ticket, const brink_callback *model,
                          const brink_callback *gradient, brink_model_runs *runs) {
  (void)context;
  EXPECT(!gradient && !runs->gradient && strcmp(runs->names[1], "b") == 0);
  if (busy == JOBS)
    return BRINK_FAILED;
  overtaken += busy == JOBS - 1 && ticket - tasks[0].ticket > JOBS;
  tasks[busy++] = (struct task){ticket, model};
  started++;
  return BRINK_OK;
}

static brink_status await(void *context, double patience, size_t *ticket, double *seconds) {
  (void)context;
  if (patience > 0) {
    *ticket = tasks[--busy].ticket;
    *seconds = 1;
  }
  return BRINK_OK;
}

static brink_status collect(void *context, size_t ticket, brink_model_runs *runs) {
  (void)context;
  EXPECT(ticket == tasks[busy].ticket);
  return tasks[busy].model->batch(tasks[busy].model->context, runs);
}

static void forget(void *context, size_t ticket) {
  (void)context, (void)ticket;
  forgotten++;
}

int main(void) {
  engine = brink_engine_open(NULL);
  brink_callback_executor methods = {sizeof methods, start, await, collect, .forget = forget};
  brink_callback q = {sizeof q, .batch = wavy};
  brink_callback pool = {sizeof pool, .executor = &methods, .jobs = JOBS};
  brink_any a = standard("normal", "a"), b = standard("normal", "b");
  brink_any event = keyed("event", CALL("at_most", NUMBER(NULL, 0)));
  brink_any problem =
      CALL("problem", TABLE(NULL, TABLE("inputs", a, b), FUNCTION("model", &q), event));
  brink_any result = CALL(
      "estimate", problem,
      TABLE(NULL, FUNCTION("executor", &pool), NUMBER("budget", BUDGET), NUMBER("tolerance", 0)));
  EXPECT(CALL(".calls", result).integer == BUDGET && made == BUDGET);
  EXPECT(started == BUDGET && forgotten == started && overtaken > BUDGET / 4);
  /* A table that ends before its optional members, as it would had they come later. */
  methods.size = offsetof(brink_callback_executor, cancel);
  started = forgotten = 0;
  CALL("estimate", problem,
       TABLE(NULL, FUNCTION("executor", &pool), NUMBER("budget", BUDGET), NUMBER("tolerance", 0)));
  EXPECT(started == BUDGET && forgotten == 0);
  brink_results_free(latest);
  brink_engine_close(engine);
  return 0;
}
