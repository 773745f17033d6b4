/* Prints the runs of each question, as questions.lua does. */
#include "values.h"

static double seed;

static brink_status model(void *context, brink_model_runs *runs) {
  (void)context;
  for (size_t i = 0; i < runs->count; i++)
    runs->value[i] = 3 - runs->x[2 * i] - runs->x[2 * i + 1] / 2;
  return BRINK_OK;
}

static brink_status cost(void *context, size_t count, const brink_any *arguments,
                         brink_any *results) {
  (void)context, (void)count;
  results[0] = NUMBER(NULL, -arguments[0].items[0].number);
  return BRINK_OK;
}

static brink_any range(const char *name, double min, double max) {
  return CALL("range", TABLE(NULL, TEXT(NULL, name), NUMBER("min", min), NUMBER("max", max)));
}

static void ask(const char *question, brink_any problem, brink_any first, brink_any second) {
  brink_any options = TABLE(NULL, NUMBER("seed", seed), NUMBER("budget", 16), first, second);
  brink_any result = CALL(question, problem, options);
  brink_any data = CALL(".data", result);
  brink_any x = CALL(".x", data);
  printf("%s", question);
  for (size_t i = 0; i < x.count * x.columns; i++)
    printf(" %.17g", x.numbers[i]);
  printf("\n");
  brink_handle_release(engine, result.integer);
}

int main(int count, char **words) {
  seed = count > 1 ? strtod(words[1], NULL) : 1;
  engine = brink_engine_open(NULL);
  brink_callback q = {sizeof q, .batch = model}, price = {sizeof price, .call = cost};
  brink_any a = standard("normal", "a"), b = standard("gumbel", "b");
  brink_any d = range("d", -3, 3), e = range("e", 0, 4), quiet = FLAG("quiet");
  brink_any event = keyed("event", CALL("at_most", NUMBER(NULL, 0))), run = FUNCTION("model", &q);
  brink_any random = CALL("problem", TABLE(NULL, TABLE("inputs", a, b), run, event));
  brink_any mixed =
      CALL("problem", TABLE(NULL, TABLE("design", d), TABLE("inputs", b), run, event));
  brink_any box = CALL("problem", TABLE(NULL, TABLE("design", d, e), run, event));
  ask("estimate", random, quiet, quiet);
  ask("quantile", random, NUMBER("p", 0.01), quiet);
  ask("curve", random, NUMBER("from", 0), NUMBER("to", 1));
  ask("optimise", mixed, NUMBER("alpha", 0.01), FUNCTION("cost", &price));
  ask("invert", mixed, NUMBER("alpha", 0.05), quiet);
  ask("boundary", box, quiet, quiet);
  brink_results_free(latest);
  brink_engine_close(engine);
  return 0;
}
