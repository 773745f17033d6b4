/* A study from C: the chance that a load exceeds a resistance, which is Phi(-sqrt 2) = 0.0786. */
#include <math.h>
#include <stdio.h>

#include <brink/brink.h>

static int reserve(void *user, const double *x, double *value) {
  (void)user;
  *value = x[0] - x[1];
  return 0;
}

int main(void) {
  const char *inputs[] = {"R = normal(mean = 4, sd = 1)", "S = normal(mean = 2, sd = 1)"};
  const brink_event failure = {sizeof failure, .outputs = 1, .lower = &(double){-INFINITY},
                               .upper = &(double){0}};
  const brink_question question = {sizeof question, .input_count = 2, .inputs = inputs,
                                   .event = &failure, .function = reserve};
  const brink_method method = {sizeof method, .preset = "auto", .budget = 30, .seed = 1};
  brink_session *session = NULL;
  brink_answer *answer = NULL;
  brink_status status = brink_open(&session);
  if (status == BRINK_OK)
    status = brink_ask(session, &question, &method, &answer);
  if (status == BRINK_OK) {
    printf("P = %.4f (%.4f to %.4f) from %zu runs\n", answer->p, answer->low, answer->high,
           answer->calls);
    for (size_t i = 0; i < answer->warning_count; i++)
      fprintf(stderr, "warning: %s\n", answer->warnings[i]);
  } else {
    fprintf(stderr, "error: %s\n", brink_error());
  }
  brink_answer_free(answer);
  brink_close(session);
  return status != BRINK_OK;
}
