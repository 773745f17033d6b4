/* Running a study from C, without Lua. Link with `pkg-config --libs brink`.
 *
 * Set `size` in each struct to its sizeof, and leave the members that you do not use zero. A
 * session and its answers belong to one thread at a time. Numbers in texts are read with strtod, so
 * LC_NUMERIC must be "C". */
#ifndef BRINK_BRINK_H
#define BRINK_BRINK_H

#include <brink/data.h>
#include <brink/status.h>

#ifdef __cplusplus
extern "C" {
#endif

BRINK_EXPORT const char *brink_version(void);

/* Why this thread's last failed call failed. Valid until its next call. */
BRINK_EXPORT const char *brink_error(void);

/* The loaded plugins. */
typedef struct brink_session brink_session;

/* Finds the plugins. This also turns off GSL's error handler and sets OpenBLAS to one thread, for
 * the whole process. Close the session after freeing its answers. */
BRINK_EXPORT brink_status brink_open(brink_session **session);
BRINK_EXPORT void brink_close(brink_session *session);
BRINK_EXPORT brink_status brink_load(brink_session *session, const char *path);

/* Q at one physical point. Writes a value for each output and returns 0; anything else, or a NaN,
 * ends the study. It is called only on the caller's thread. */
typedef int brink_function(void *user, const double *x, double *value);

typedef struct brink_question {
  size_t size;
  size_t input_count;
  const char *const *inputs; /* such as "E = lognormal(mean = 2e7, sd = 5e6)" */
  const double *correlation; /* input_count x input_count, or NULL */
  const brink_event *event;
  const char *model;        /* a model plugin's text, or else: */
  brink_function *function; /* Q itself */
  void *user;
} brink_question;

/* Parts are given by their text, such as "darts(safety = 1)", or NULL. `brink describe auto` prints
 * those of a preset. With no classifier the estimator runs on Q itself. */
typedef struct brink_method {
  size_t size;
  const char *sampler, *classifier, *criterion, *estimator;
  size_t start;  /* the sampler's points before the criterion takes over; 0 for the default */
  size_t budget; /* 0 for the default: 200 with a classifier, else none */
  size_t verify;
  double tolerance; /* 0 for each part's own; negative never to stop early */
  uint64_t seed;
  const char *journal; /* a path, or NULL. Use a new one when `function` changes. */
} brink_method;

/* Made by the library, which owns all that it points to. Later releases may add members. */
typedef struct brink_answer {
  double p, low, high; /* a 95% interval */
  bool sampling_only;  /* the method's own error is not in the interval */
  bool converged;
  const char *stop;
  size_t calls;
  size_t warning_count;
  const char *const *warnings;
} brink_answer;

/* Copies what it keeps of its arguments. The caller frees the answer. */
BRINK_EXPORT brink_status brink_ask(brink_session *session, const brink_question *question,
                                    const brink_method *method, brink_answer **answer);
BRINK_EXPORT void brink_answer_free(brink_answer *answer);

/* The surrogate's scores of `count` physical points: >= 0 in the event. */
BRINK_EXPORT brink_status brink_answer_score(const brink_answer *answer, size_t count,
                                             const double *x, double *score);

#ifdef __cplusplus
}
#endif
#endif
