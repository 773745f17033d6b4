/* Makes brink's allocations fail in turn through a small study. Each place in brink's own code that
 * allocates is failed at its first, its third and its last call. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#endif
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <brink/brink.h>

enum { SITES = 4096 };

typedef struct site {
  const void *caller;
  bool ours;
  size_t calls, usual_calls;
} site;

static site sites[SITES];
static const site *failing;
static size_t failing_call;
static bool watching;

/* These run before the sanitizers are ready. */
#define EARLY __attribute__((no_sanitize("address", "undefined")))

static bool is_ours(const void *caller) {
  Dl_info info;
  const char *name = dladdr(caller, &info) ? strrchr(info.dli_fname, '/') : NULL;
  return name && (strncmp(name, "/libbrink", 9) == 0 || strstr(info.dli_fname, "/plugins/"));
}

EARLY static bool must_fail(const void *caller) {
  if (!watching)
    return false;
  size_t slot = (size_t)caller % SITES;
  while (sites[slot].caller && sites[slot].caller != caller)
    slot = (slot + 1) % SITES;
  site *at = &sites[slot];
  if (!at->caller) {
    watching = false;
    *at = (site){caller, is_ours(caller), 0, 0};
    watching = true;
  }
  return ++at->calls == failing_call && at == failing;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are whole parameter lists */
#define FAILING(name, parameters, arguments)                                                       \
  EARLY void *name parameters {                                                                    \
    static void *(*real)parameters;                                                                \
    if (!real)                                                                                     \
      *(void **)&real = dlsym(RTLD_NEXT, #name);                                                   \
    return must_fail(__builtin_return_address(0)) ? NULL : real arguments;                         \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

/* NOLINTBEGIN(bugprone-macro-parentheses) */
FAILING(malloc, (size_t size), (size))
FAILING(calloc, (size_t count, size_t size), (count, size))
FAILING(realloc, (void *old, size_t size), (old, size))
FAILING(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Two modes and a region without a value, so that most of the default method is at work. */
static int model(void *user, const double *x, double *value) {
  (void)user;
  *value = x[0] < -2.5 ? NAN : fmin(2 - x[0], 5 * (2.2 - log(x[1]) / 0.2));
  return 0;
}

static brink_status study(brink_session *session) {
  const char *inputs[] = {"a = normal(mean = 0, sd = 1)", "b = lognormal(mean = 1, sd = 0.2)"};
  brink_event event = {sizeof event, 1, &(double){-INFINITY}, &(double){0}, .any = false};
  brink_question question = {sizeof question, 2, inputs, .event = &event, .function = model};
  brink_method method = {sizeof method,    .estimator = "posterior(precision = 0.1)",
                         .budget = 22,     .verify = 4,
                         .preset = "auto", .on_error = "safe",
                         .jobs = 3};
  brink_answer *answer = NULL;
  for (size_t i = 0; i < SITES; i++)
    sites[i].calls = 0;
  watching = true;
  brink_status status = brink_ask(session, &question, &method, &answer);
  watching = false;
  brink_answer_free(answer);
  return status;
}

int main(void) {
  brink_session *session = NULL;
  if (brink_open(&session) != BRINK_OK || study(session) != BRINK_OK)
    return puts(brink_error()), 1;
  for (size_t i = 0; i < SITES; i++)
    sites[i].usual_calls = sites[i].ours ? sites[i].calls : 0;
  for (failing = sites; failing < sites + SITES; failing++) {
    size_t last = failing->usual_calls, calls[] = {1, 3, last > 3 ? last : SIZE_MAX};
    for (size_t k = 0; k < 3 && (failing_call = calls[k]) <= last; k++)
      puts(study(session) == BRINK_OK ? "went on" : brink_error());
  }
  brink_close(session);
  return 0;
}
