/* One method at work on one problem:
 *
 *     sampler -> evaluate Q -> classifier -> estimator -> result
 *                   ^              |
 *                   +- criterion --+                                  */
#ifndef BRINK_STUDY_STUDY_H
#define BRINK_STUDY_STUDY_H

#include <brink/criterion.h>
#include <brink/estimator.h>

#include "evaluate/evaluator.h"

/* Parts are given by their text, or NULL. */
typedef struct brink_plan {
  const char *sampler, *classifier, *criterion, *estimator, *executor;
  uint64_t seed;
  size_t start;     /* the size of the sampler's design; 0 for the default */
  size_t verify;    /* the runs held back for verification */
  double tolerance; /* NaN for each part's own */
  double reach;     /* the most standard deviations at which an input is run; 0 for no limit */
  bool quiet;
  int32_t goal; /* as brink_step */
  double alpha;
  brink_run_options run; /* the study fills in executor, study and design, and may set gradients */
} brink_plan;

typedef struct brink_history_row {
  size_t calls;
  double p, low, high, uncertainty; /* NaN where unknown */
} brink_history_row;

/* What the runs cannot rule out. All are NaN unless a surrogate gave a probability. */
typedef struct brink_unseen {
  double p;            /* the probability of a failure mode, */
  double chance;       /* and the chance that no run would have met it */
  double beyond_reach; /* the probability of the inputs beyond plan.reach */
} brink_unseen;

typedef struct brink_study {
  brink_context context; /* first, so that a part's host leads to the study */
  const brink_problem *problem;
  brink_plan plan; /* without its texts and old runs, which were only lent */
  brink_evaluator *evaluator;
  brink_part *sampler, *criterion, *estimator;
  brink_spec *classifier_spec; /* as asked for, with its grids */
  brink_part *classifier;      /* as tuned */
  brink_spec *executor_spec;
  char *key;        /* as brink_run_options.study */
  double tolerance; /* that the result is held to; NaN if an estimator on Q is left to its own */
  size_t fitted, tuned;   /* the size of the data at the last fit, and at the last tuning */
  size_t fitted_no_value; /* the runs without a value at the last fit */
  size_t started;         /* the size of the data when the sampler had finished */
  brink_history_row *history;
  size_t history_count;
  bool converged;
  const char *stop; /* a static string */
  brink_estimate estimate;
  brink_unseen unseen;
} brink_study;

/* Makes the parts and refuses those that cannot work together, all before Q runs. `registry` and
 * `problem` must outlive the study. */
brink_status brink_study_new(const brink_registry *registry, const brink_problem *problem,
                             const brink_plan *plan, brink_study **study);
void brink_study_free(brink_study *study);

/* Runs the sampler and then the criterion. Leaves any classifier fitted to all the data, and sets
 * `converged`, `stop` and the history. */
brink_status brink_study_design(brink_study *study);
/* Goes on with the criterion, which aims at `tolerance`. */
brink_status brink_study_refine(brink_study *study, double tolerance);
/* Brings the classifier up to date with the data. Tunes it if they have grown much, or if `last`.
 */
brink_status brink_study_fit(brink_study *study, bool last);
/* For a question that chooses its own points: moves them within reach, runs as many as the budget
 * pays for, and fits the classifier if there are data. */
brink_status brink_study_extend(brink_study *study, size_t count, double *x);

/* Writes up to `wanted` points to run next, from the sampler while the data are few. */
brink_status brink_study_suggest(brink_study *study, size_t wanted, double *x, size_t *count);

/* The fitted classifier's scores of working points, on all cores. */
brink_status brink_study_score(const brink_study *study, size_t count, const double *x,
                               double *score);
/* The fitted classifier, and Q itself, as limit states that borrow the study. */
brink_limit_state brink_study_surrogate(brink_study *study);
brink_limit_state brink_study_truth(brink_study *study);
/* For a surrogate's `margin`: writes central differences of it, unless `gradient` is NULL. */
brink_status brink_surrogate_gradients(const brink_limit_state *limit, size_t count,
                                       const double *x, double *gradient);
/* As brink_step.allowed. Call it only if some run gave no value. */
void brink_value_expected(const brink_study *study, size_t count, const double *x, bool *allowed);
void brink_study_record(brink_study *study, double p, double low, double high, double uncertainty);

#endif
