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
#include "posterior/mode_search.h"
#include "posterior/verdict.h"

/* Parts are given by their text, or NULL. */
typedef struct brink_plan {
  const char *sampler, *classifier, *criterion, *estimator, *executor;
  uint64_t seed;
  size_t start;     /* the size of the sampler's design; 0 for the default */
  size_t verify;    /* the runs held back for verification */
  double tolerance; /* NaN for each part's own */
  double reach;     /* the most standard deviations at which an input is run; 0 for no limit */
  bool quiet;
  int32_t goal;          /* as brink_step */
  double alpha;          /* likewise */
  const char *question;  /* what else decides where Q runs; may be NULL */
  brink_run_options run; /* the study fills in executor, study and design, and may set gradients */
} brink_plan;

typedef struct brink_history_row {
  size_t calls;
  double p, low, high, uncertainty; /* NaN where unknown */
} brink_history_row;

/* Where a criterion writes its points, and the runs that are under way. */
typedef struct brink_slots {
  size_t wanted, pending;
  const double *pending_x;
  double *x;
} brink_slots;

/* A study by hand does not run Q. It leaves its first batch here, and then fails. Whoever makes the
 * study lends the arrays. */
typedef struct brink_request {
  brink_slots slots;
  size_t count; /* the points in slots.x */
} brink_request;

/* A question that moves its queries as the runs come in. */
typedef struct brink_guide brink_guide;

struct brink_guide {
  /* Stands in for the criterion, and calls brink_study_fit if it needs the fit. With no points and
   * none pending it ends the design. */
  brink_status (*choose)(brink_guide *self, const brink_slots *slots, size_t *count);
  /* May be NULL. Takes one of the sampler's points to a design. */
  brink_status (*place)(brink_guide *self, size_t dim, double *x);
  bool has_queries; /* it does not use the study's own criterion */
};

typedef struct brink_study {
  brink_context context;        /* first, so that a part's host leads to the study */
  const brink_problem *problem; /* `own_problem` */
  brink_problem own_problem;    /* as it was given, but with `bounds` */
  double *bounds;               /* the event's lower ones, then its upper */
  brink_guide *guide;           /* may be set for the length of a design */
  brink_request request;        /* it wants no points unless the study is by hand */
  brink_plan plan;              /* without its texts and old runs, which were only lent */
  brink_evaluator *evaluator;
  brink_part *sampler, *criterion, *estimator;
  brink_spec *classifier_spec; /* as asked for, with its grids */
  brink_part *classifier;      /* as tuned */
  struct brink_coarse *coarse; /* NULL without coarse models */
  brink_spec *executor_spec;
  char *key;        /* as brink_run_options.study */
  double tolerance; /* that the result is held to; NaN if an estimator on Q is left to its own */
  size_t fitted, tuned;   /* the size of the data at the last fit, and at the last tuning */
  size_t fitted_no_value; /* the runs without a value at the last fit */
  size_t fits;            /* so far */
  size_t flat;            /* old runs that do not count towards the start: see design.c */
  size_t started;         /* the size of the data when the sampler had finished */
  brink_history_row *history;
  size_t history_count;
  bool converged;
  const char *stop; /* a static string */
  brink_estimate estimate;
  verdict verdict;
  brink_unseen unseen; /* NaN unless a surrogate gave a probability */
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
/* Gives back a saved fit to `data`, which stand for the study's own runs. Without `weights` the
 * classifier is fitted anew. */
brink_status brink_study_restore(brink_study *study, const brink_data *data,
                                 const brink_list *weights);
/* Gives the event other bounds: the lower ones, then the upper. The classifier must then be fitted
 * again. */
void brink_study_set_bounds(brink_study *study, const double *bounds);

/* The probability that a criterion's runs are to narrow: the study's own, or a query's. */
typedef struct brink_aim {
  const brink_host *host; /* its space has the law of the inputs */
  brink_part *criterion;  /* which sees that host */
  const brink_data *data;
  bool is_part;              /* the data's event leaves some outputs out */
  size_t design;             /* as in mode_search */
  double tolerance, least_p; /* as in brink_step */
  bool is_replay;            /* see replay.h; the step must not depend on the budget */
  bool searched;             /* set by a step that finds the search for unseen modes complete */
} brink_aim;

brink_aim brink_study_aim(const brink_study *study);
/* One step of the criterion. The classifier must be fitted, for the aim's bounds. */
brink_status brink_study_choose(brink_study *study, brink_aim *aim, const brink_slots *slots,
                                brink_advice *advice);
/* As brink_step.search. */
brink_status brink_study_search(const brink_study *study, const brink_aim *aim, double p,
                                const brink_slots *slots, size_t *count, bool *complete);
/* What could hide beside the probability `p`. */
brink_status brink_study_unseen(const brink_study *study, const brink_aim *aim, double p,
                                brink_unseen *unseen);
/* Checks the points that a part gave, and moves them to the aim's design and within plan.reach.
 * Without that, a study by hand has a reach that follows the estimate `p`, which may be NaN. */
brink_status brink_study_admit(const brink_study *study, const brink_part *part, size_t design,
                               double p, size_t count, size_t wanted, double *x);

/* Whether some runs gave no value, and nobody has said what that means. */
bool brink_study_has_unknown_region(const brink_study *study);
/* A study has converged if the method's checks have passed, which is what `converged` holds so far,
 * and if `excess`, the width that users see over what the tolerance allows, is at most 1. */
void brink_study_judge(brink_study *study, double excess);

/* Writes the sampler's `wanted` points that follow the runs, and those that are pending. */
brink_status brink_study_next_samples(brink_study *study, size_t wanted, double *x);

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
