/* A criterion from a learning function. The function only ranks candidates: the default method
 * draws them, builds the batches, checks the surrogate, stops the study and writes its history.
 *
 *     static double merit(const brink_part *self, double mean, double sd) {
 *       return 1.5 * sd - fabs(mean);
 *     }
 *     BRINK_MERIT_METHODS(merit)
 *     static const brink_option options[] = {BRINK_LEARNING_OPTIONS, {0}};
 *     const brink_plugin brink_entry = {BRINK_MERIT_PLUGIN, .name = "mine", .summary = "...",
 *                                       .options = options, .state_size = sizeof(brink_learning)};
 *
 * One that needs the point or the inputs' density is a brink_merits, with BRINK_MERITS_METHODS.
 */
#ifndef BRINK_MERIT_H
#define BRINK_MERIT_H

#include <brink/criterion.h>
#include <brink/posterior.h>

/* The candidate with the largest merit runs next. `mean` and `sd` are the posterior's, for the
 * output that decides the candidate's side. They are on the surrogate's warped scale, in units of a
 * typical distance from the boundary, and `mean` is >= 0 in the event. It is called on the study's
 * thread. NaN ends the study with an error. */
typedef double brink_merit(const brink_part *self, double mean, double sd);

/* The candidates for one run. The host owns the arrays, which last for the call. */
typedef struct brink_candidates {
  size_t size;
  size_t count;
  const double *mean, *sd; /* as for a brink_merit */
  const double *working;   /* count x space->dim */
  const double *x;         /* the same in the users' units, constants left out */
  const double *density;   /* that of space->log_density, over the greatest among the candidates */
} brink_candidates;

/* Writes the merit of each candidate, to the host's array of `count` numbers. */
typedef brink_status brink_merits(const brink_part *self, const brink_candidates *candidates,
                                  double *merit);

/* The criterion's state, or its first member. */
typedef struct brink_learning {
  int64_t candidates;
  double audits;
  void *memory; /* the default method's; brink_learning_destroy frees it */
} brink_learning;

#define BRINK_LEARNING_OPTIONS                                                                     \
  {"candidates",                                                                                   \
   BRINK_INTEGER,                                                                                  \
   offsetof(brink_learning, candidates),                                                           \
   "256",                                                                                          \
   "[16, 2048]",                                                                                   \
   NULL,                                                                                           \
   "How many points are compared at each step. They are drawn where the side of the boundary is "  \
   "in doubt, in proportion to their probability."},                                               \
  {                                                                                                \
    "audits", BRINK_REAL, offsetof(brink_learning, audits), NULL, "[0, 10000]", NULL,              \
        "How many runs must leave the estimate unchanged before the study stops, once the "        \
        "interval is within the tolerance (by default 0.1 of the estimate). Unset, it is 4. "      \
        "With 0 there is no search for unseen failure modes either: "                              \
        "the criterion alone chooses every run, and the interval alone stops the study."           \
  }

/* Extension of the host: the default method's step. */
#define BRINK_LEARNER "brink.learner/1"

typedef struct brink_learner {
  size_t size;
  /* As brink_criterion.choose, for a part whose state starts with a brink_learning. */
  brink_status (*choose)(brink_part *self, brink_merit *merit, const brink_step *step, double *x,
                         brink_advice *advice);
  void (*destroy)(brink_part *self);
  /* Test for it with BRINK_HAS. */
  brink_status (*choose_by_merits)(brink_part *self, brink_merits *merits, const brink_step *step,
                                   double *x, brink_advice *advice);
} brink_learner;

static inline brink_status brink_choose_by_merit(brink_part *self, brink_merit *merit,
                                                 const brink_step *step, double *x,
                                                 brink_advice *advice) {
  const brink_host *host = self->host;
  const brink_learner *learner = (const brink_learner *)host->extension(host, BRINK_LEARNER);
  if (!learner)
    return host->fail(host, BRINK_FAILED, "a merit needs the default method's plugins");
  return learner->choose(self, merit, step, x, advice);
}

static inline brink_status brink_choose_by_merits(brink_part *self, brink_merits *merits,
                                                  const brink_step *step, double *x,
                                                  brink_advice *advice) {
  const brink_host *host = self->host;
  const brink_learner *learner = (const brink_learner *)host->extension(host, BRINK_LEARNER);
  if (!learner || !BRINK_HAS(learner, choose_by_merits))
    return host->fail(host, BRINK_FAILED,
                      "this merit needs the default method's plugins, of release 0.5.0 or later");
  return learner->choose_by_merits(self, merits, step, x, advice);
}

/* The plugin's `destroy`, or a part of it. */
static inline void brink_learning_destroy(brink_part *self) {
  const brink_host *host = self->host;
  if (((brink_learning *)self->state)->memory)
    ((const brink_learner *)host->extension(host, BRINK_LEARNER))->destroy(self);
}

/* Defines the table of methods that BRINK_MERIT_PLUGIN names. */
#define BRINK_MERIT_METHODS(merit)                                                                 \
  static brink_status brink_merit_choose(brink_part *self, const brink_step *step, double *x,      \
                                         brink_advice *advice) {                                   \
    return brink_choose_by_merit(self, merit, step, x, advice);                                    \
  }                                                                                                \
  static const brink_criterion brink_merit_methods = {sizeof(brink_criterion), brink_merit_choose};

/* The same from a brink_merits. */
#define BRINK_MERITS_METHODS(merits)                                                               \
  static brink_status brink_merit_choose(brink_part *self, const brink_step *step, double *x,      \
                                         brink_advice *advice) {                                   \
    return brink_choose_by_merits(self, merits, step, x, advice);                                  \
  }                                                                                                \
  static const brink_criterion brink_merit_methods = {sizeof(brink_criterion), brink_merit_choose};

/* Opens the initialiser of `brink_entry`, in the place of BRINK_PLUGIN_HEAD. */
#define BRINK_MERIT_PLUGIN                                                                         \
  BRINK_PLUGIN_HEAD, .kind = "criterion", .needs = BRINK_POSTERIOR, .flags = BRINK_ASYNCHRONOUS,   \
                     .destroy = brink_learning_destroy, .methods = &brink_merit_methods

#endif
