/* For ask.lua: answers one question through brink.h, and prints the answer as a Lua table.
 * Usage: ask DIM PRESET BUDGET [SETTING]. Q is 2 - x1 + x2 / 2, after one constant input. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <brink/brink.h>

enum { MOST = 64, SIDE = 4, OLD = SIDE * SIDE };

static int plane(void *user, const double *x, double *value) {
  *value = 2 - x[1] + x[2] / 2;
  return *(const bool *)user && x[2] > 1.5;
}

static void print_list(const char *name, size_t count, const double *values) {
  if (!values)
    return;
  printf("%s = {", name);
  for (size_t i = 0; i < count; i++)
    printf("%a, ", values[i]);
  printf("}, ");
}

static void print_answer(const brink_answer *answer, size_t inputs) {
  printf("return {p = %a, low = %a, high = %a, calls = %zu, errors = %zu, ", answer->p, answer->low,
         answer->high, answer->calls, answer->errors);
  print_list("importance", inputs, answer->importance);
  print_list("design_point", inputs, answer->design_point);
  print_list("x", answer->run_count * inputs, answer->run_x);
  printf("}\n");
}

/* A grid of runs in two dimensions. */
static void give_old_runs(brink_method *method) {
  static double x[3 * OLD], value[OLD];
  for (size_t i = 0; i < OLD; i++) {
    size_t row = i / SIDE;
    x[3 * i] = 7;
    x[3 * i + 1] = 2 * (double)row - 3;
    x[3 * i + 2] = 2 * (double)(i % SIDE) - 3;
    plane(&(bool){false}, x + 3 * i, value + i);
  }
  method->old_count = OLD;
  method->old_x = x;
  method->old_value = value;
}

static void apply(const char *setting, brink_question *question, brink_method *method) {
  if (strcmp(setting, "jobs") == 0) {
    method->jobs = 3;
    method->criterion = "bichon";
    method->tolerance = 0.05;
    method->verify = 10;
  } else if (strcmp(setting, "population") == 0) {
    method->population = 5000;
  } else if (strncmp(setting, "old", 3) == 0) {
    give_old_runs(method);
    question->function = strcmp(setting, "old_only") == 0 ? NULL : plane;
  } else if (strcmp(setting, "first_release") == 0) {
    method->size = offsetof(brink_method, preset);
    method->estimator = "form";
  } else {
    *(bool *)question->user = true;
    method->on_error = setting;
  }
}

int main(int count, char **words) {
  size_t dim = count > 4 ? strtoul(words[2], NULL, 10) : 0;
  if (dim < 2 || dim >= MOST)
    return 2;
  char texts[MOST][MOST];
  const char *inputs[MOST] = {"c = constant(value = 7)"};
  for (size_t k = 1; k <= dim; k++) {
    snprintf(texts[k], MOST, "x%zu = normal(mean = 0, sd = 1)", k);
    inputs[k] = texts[k];
  }
  bool breaks = false;
  brink_event event = {sizeof event, 1, &(double){-INFINITY}, &(double){0}, .any = false};
  brink_question question = {sizeof question, .input_count = dim + 1, .inputs = inputs,
                             .event = &event, .function = plane,      .user = &breaks};
  brink_method method = {sizeof method, .preset = words[3][0] ? words[3] : NULL,
                         .budget = strtoul(words[4], NULL, 10),
                         .seed = strtoull(words[1], NULL, 10)};
  if (count > 5)
    apply(words[5], &question, &method);
  brink_session *session = NULL;
  brink_answer *answer = NULL;
  if (brink_open(&session) == BRINK_OK &&
      brink_ask(session, &question, &method, &answer) == BRINK_OK)
    print_answer(answer, dim + 1);
  else
    printf("%s\n", brink_error());
  brink_answer_free(answer);
  brink_close(session);
  return 0;
}
