/* Runs Q at physical points: counts the runs, keeps the journal and applies the error policy. */
#ifndef BRINK_EVALUATE_RUNNER_H
#define BRINK_EVALUATE_RUNNER_H

#include <pthread.h>

#include "evaluate/journal/journal.h"
#include "evaluate/log.h"
#include "evaluate/source/source.h"

typedef struct brink_runner {
  brink_context *context;
  const brink_problem *problem;
  brink_source *source;   /* NULL without Q, and once closed */
  brink_journal *journal; /* may be NULL */
  brink_database held;    /* in its place while `counting`, for its lock and its path */
  brink_run_log log;      /* it outlasts the closing */
  brink_on_error policy;
  bool skips_nan; /* a model's NaN is skipped though its errors stop the study */
  size_t budget, jobs;
  brink_tally tally;
  size_t made;          /* the runs that this process has made */
  pthread_mutex_t lock; /* for the journal and what follows */
  bool any_value, unrecorded, warned, counting, confirmed;
  size_t failures;     /* among the first runs */
  char *first_failure; /* of the study; within a batch, that of the lowest row */
  size_t first_row;
} brink_runner;

typedef struct brink_order brink_order;

struct brink_order {
  size_t count;
  const double *x;
  double *value;    /* left as a brink_batch leaves it */
  double *gradient; /* for a Q that has one of its own; else NULL */
  brink_role role;
  size_t stride;          /* each point is followed by stride - 1 runs for its finite differences */
  bool gradient_optional; /* as in brink_batch */
  /* Optional, for a source that can grow; the journal is then not consulted. It hears of each run
   * once that is counted, and may add rows with pending values and raise `count`. */
  brink_status (*follow)(const brink_order *order, size_t row, size_t *count);
  void *context;
};

/* Close it even if this fails. */
brink_status brink_runner_open(brink_runner *runner, brink_context *context,
                               const brink_problem *problem, const brink_run_options *options);
void brink_runner_close(brink_runner *runner);

brink_status brink_runner_run(brink_runner *runner, const brink_order *order);
/* Counts and journals a run that was made before the study could be. `value` is NULL with a
 * failure. */
brink_status brink_runner_charge(brink_runner *runner, const double *x, const double *value,
                                 const brink_ending *ending);
/* Adds the time and the directory of a run at `x` that comes from the journal. */
brink_status brink_runner_recall(brink_runner *runner, const double *x, const brink_record *record);

#endif
