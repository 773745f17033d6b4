/* Runs Q at physical points: counts the runs, keeps the journal and applies the error policy. */
#ifndef BRINK_STUDY_RUNS_RUNNER_H
#define BRINK_STUDY_RUNS_RUNNER_H

#include <pthread.h>

#include "study/evaluator.h"
#include "study/runs/source.h"

typedef struct brink_runner {
  brink_context *context;
  const brink_problem *problem;
  brink_source *source; /* NULL without Q */
  brink_on_error policy;
  size_t budget;
  brink_tally tally;
  pthread_mutex_t lock; /* for what follows */
  char *first_failure;  /* of the study; within a batch, that of the lowest row */
  size_t first_row;
  bool warned;
} brink_runner;

/* Clear it even if this fails. */
brink_status brink_runner_init(brink_runner *runner, brink_context *context,
                               const brink_problem *problem, const brink_run_options *options);
void brink_runner_clear(brink_runner *runner);

/* Leaves `value` as a brink_batch does. `gradient` is for a Q that has one of its own. */
brink_status brink_runner_run(brink_runner *runner, size_t count, const double *x, double *value,
                              double *gradient);

#endif
