/* What the evaluator's files share. */
#ifndef BRINK_EVALUATE_STATE_H
#define BRINK_EVALUATE_STATE_H

#include "evaluate/derive.h"
#include "evaluate/evaluator.h"
#include "evaluate/runner.h"

struct brink_evaluator {
  const brink_problem *problem;
  const brink_space *space;
  brink_runner runner;
  brink_store store;
  brink_deriver deriver;
  size_t reserved, elsewhere;
  size_t under_way; /* the runs in flight, while a stream's feed chooses more */
  bool noisy, own_gradient;
  bool design;         /* as brink_run_options */
  bool free_gradients; /* likewise, if they are few enough to keep */
  bool adopts;         /* takes runs from the journal that it did not ask for */
  double *step;
  /* Work space for one block: what Q is asked, and what it gives. */
  brink_rows points, physical, output, gradient;
};

/* Finds the run that the data hold at a working point, and leaves that point in physical units in
 * the first row of `physical`. */
brink_status brink_look_up(brink_evaluator *evaluator, const double *x, brink_run *run);
brink_status brink_check_design_size(size_t count);

/* Takes in the user's old runs, and those that the journal offers. */
brink_status brink_adopt_earlier_runs(brink_evaluator *evaluator, const brink_run_options *options);
/* Ends a replay that has left its old path: the rest of that path joins the data. */
brink_status brink_adopt_unreached_runs(brink_evaluator *evaluator);

#endif
