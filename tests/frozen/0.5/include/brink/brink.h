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
 * is a run without a value: see `on_error`. It is called only on the caller's thread. */
typedef int brink_function(void *user, const double *x, double *value);

typedef struct brink_question {
  size_t size;
  size_t input_count;
  const char *const *inputs; /* such as "E = lognormal(mean = 2e7, sd = 5e6)" */
  const double *correlation; /* input_count x input_count, or NULL */
  const brink_event *event;
  const char *model;        /* a model plugin's text, or else: */
  brink_function *function; /* Q itself */
  void *user;               /* With neither, the answer rests on the old runs alone. */
} brink_question;

/* Name a preset, or give parts by their text, such as "darts(safety = 1)", or both: the parts then
 * replace the preset's. With neither the preset is "auto". With no classifier the estimator runs on
 * Q itself. */
typedef struct brink_method {
  size_t size;
  const char *sampler, *classifier, *criterion, *estimator;
  size_t start;  /* the sampler's points before the criterion takes over; 0 for the default */
  size_t budget; /* 0 for the default: 200 with a classifier, else none */
  size_t verify;
  double tolerance; /* 0 for each part's own; negative never to stop early */
  uint64_t seed;
  const char *journal; /* a path, or NULL. Use a new one when `function` changes. */
  const char *preset;  /* as `brink list presets` prints them, but for those of inversion */
  size_t population;   /* the size of the preset's fixed population, if it has one; 0 for its own */
  size_t jobs;         /* the points that the criterion chooses at a time; 0 for 1 */
  /* A run without a value ends the study ("stop"), is left out ("skip"), or counts as inside the
   * event ("fail") or outside it ("safe"). NULL is "stop", but an adaptive method skips a NaN. */
  const char *on_error;
  /* Old runs, in physical units, which cost nothing. One with a NaN among its values gave none. */
  size_t old_count;
  const double *old_x;        /* old_count x input_count */
  const double *old_value;    /* old_count x outputs */
  const double *old_gradient; /* old_count x outputs x input_count, or NULL */
  double reach; /* the most standard deviations at which any input is run; 0 for no limit */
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
  double beta;   /* the reliability index */
  size_t reused; /* runs taken from the journal */
  size_t errors; /* runs that gave no value */
  /* Each has input_count numbers, or is NULL if the method found none. They are rough unless the
   * study has converged. */
  const double *importance;   /* each input's share in the event; 0 for a constant */
  const double *design_point; /* the event's most likely point, in physical units */
  /* The runs with a value that the study kept, the old ones first, laid out as those are. */
  size_t run_count;
  const double *run_x, *run_value, *run_gradient;
  /* A failure mode of probability `unseen_p` could still hide with the chance `unseen_chance`, and
   * the inputs beyond `reach` have the probability `beyond_reach`. NaN without a surrogate. */
  double unseen_p, unseen_chance, beyond_reach;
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
