/* Every run of Q goes through here: it is counted, cached and journalled, under the error policy.
 * Call it only on the thread that runs the study. */
#ifndef BRINK_STUDY_EVALUATOR_H
#define BRINK_STUDY_EVALUATOR_H

#include "study/context.h"
#include "study/problem.h"

enum { BRINK_MAX_DESIGN = 1000000 };

typedef enum brink_on_error {
  BRINK_ON_ERROR_DEFAULT, /* stop for models, skip for commands */
  BRINK_ON_ERROR_STOP,
  BRINK_ON_ERROR_SKIP,
  BRINK_ON_ERROR_FAIL,
  BRINK_ON_ERROR_SAFE
} brink_on_error;

/* Runs in physical units. A row of `value` that holds NaN gave no value. */
typedef struct brink_runs {
  size_t count;
  const double *x;        /* count x inputs */
  const double *value;    /* count x outputs */
  const double *gradient; /* count x outputs x inputs, or NULL */
} brink_runs;

typedef struct brink_run_options {
  size_t budget; /* SIZE_MAX for none */
  size_t jobs;
  brink_on_error on_error;
  const brink_spec *executor; /* for commands */
  const char *journal;        /* a path; NULL for none */
  /* The method and seed, without the budget. A journal replays the runs that this study made
   * before, and offers the runs of other studies as data. */
  const char *study;
  bool gradients; /* the data must carry gradients, so each kept point pays for one */
  bool design;    /* a classifier will be fitted, so other studies' runs are of use */
  brink_runs old; /* the user's data, copied in ahead of any run and free of charge */
} brink_run_options;

typedef struct brink_tally {
  size_t calls;   /* charged to the budget, replayed runs included */
  size_t reused;  /* taken from the journal rather than run */
  size_t errors;  /* gave no value */
  double seconds; /* of wall time spent waiting for Q; reused runs take none */
} brink_tally;

/* `context` and `problem` must outlive it. Checks that Q fits the inputs and the event. */
brink_status brink_evaluator_new(brink_context *context, const brink_problem *problem,
                                 const brink_run_options *options, brink_evaluator **evaluator);
/* Lets go of the journal and the executor. The data stay. */
void brink_evaluator_close(brink_evaluator *evaluator);
/* Call it when a study has failed or been interrupted, before closing. It adds to the message where
 * the finished runs are: in the journal, or, if they were costly, in a file that it writes now. */
void brink_evaluator_rescue(brink_evaluator *evaluator);
void brink_evaluator_free(brink_evaluator *evaluator);

/* As brink_host.evaluate, and `margin` may be NULL. Under on_error = fail or safe, a run without a
 * value has a margin of that sign. With `keep` all the runs join the data; without, only so many
 * that memory stays bounded. With `keep` and no noise, a point that the data hold already is
 * answered from them, so neither the calls nor the data grow. An infinite value counts as none. */
brink_status brink_evaluate(brink_evaluator *evaluator, size_t count, const double *x,
                            double *margin, double *gradient, bool keep);
/* Runs and keeps a batch of the design. If that would take a replay off its old path, the rest of
 * that path joins the data instead and nothing runs: the batch was chosen without those runs, and
 * they may have spent the budget. */
brink_status brink_evaluator_extend(brink_evaluator *evaluator, size_t count, const double *x);
/* The points that the budget can still pay for; SIZE_MAX if there is none. */
size_t brink_evaluator_remaining(const brink_evaluator *evaluator, bool with_gradient);
/* Holds back `runs` of the budget, in place of those held back before. */
void brink_evaluator_reserve(brink_evaluator *evaluator, size_t runs);

/* The runs that gave a value. The table stays where it is, but its arrays move as they grow. */
const brink_data *brink_evaluator_data(const brink_evaluator *evaluator);
/* The same rows in physical units, valid until the next run. */
brink_runs brink_evaluator_runs(const brink_evaluator *evaluator);
/* The working points of the runs that gave no value, valid until the next run. */
size_t brink_evaluator_gaps(const brink_evaluator *evaluator, const double **x);
brink_on_error brink_evaluator_policy(const brink_evaluator *evaluator);
brink_tally brink_evaluator_tally(const brink_evaluator *evaluator);

#endif
