#include "question/probability/fallback.h"

#include <math.h>

/* The surrogate's progress is first judged after this many runs, and then at each doubling. */
enum { FIRST_REVIEW = 200 };
/* The logarithm of high / low that n runs of verification give, times the root of n. */
static const double SAMPLING_WIDTH = 12;

/* The mean of log(high / low) over the fifth of the history that ends at `calls`. */
static double width_at(const brink_study *study, size_t calls) {
  double sum = 0, count = 0;
  for (size_t i = 0; i < study->history_count; i++) {
    const brink_history_row *row = &study->history[i];
    if (row->calls <= calls && 5 * row->calls >= 4 * calls) {
      sum += row->p > 0.5 ? log((1 - row->low) / (1 - row->high)) : log(row->high / row->low);
      count++;
    }
  }
  return sum / count;
}

/* The width is taken to go on falling as the same power of the runs. */
static bool sampling_wins(const brink_study *study, size_t left) {
  size_t calls = brink_evaluator_tally(study->evaluator).calls;
  double now = width_at(study, calls), rate = fmax(log2(width_at(study, calls / 2) / now), 0);
  double last = now * pow((double)(calls + left) / (double)calls, isfinite(rate) ? -rate : 0);
  return isfinite(now) && last > SAMPLING_WIDTH / sqrt((double)left) && last > study->tolerance;
}

brink_status brink_design_or_leave(brink_study *study) {
  brink_evaluator *evaluator = study->evaluator;
  size_t budget = study->plan.run.budget, review = FIRST_REVIEW;
  bool may_leave = study->criterion && !study->plan.verify && study->tolerance > 0;
  size_t held = may_leave && budget >= 2 * review ? budget - review : study->plan.verify;
  brink_evaluator_reserve(evaluator, held);
  BRINK_TRY(brink_study_design(study));
  while (may_leave && held && !study->converged && !brink_evaluator_remaining(evaluator, false)) {
    if (brink_evaluator_tally(evaluator).calls <= review && sampling_wins(study, held)) {
      study->plan.verify = held;
      return BRINK_OK;
    }
    review *= 2;
    held = budget >= 2 * review ? budget - review : 0;
    brink_evaluator_reserve(evaluator, held);
    BRINK_TRY(brink_study_refine(study, study->plan.tolerance));
  }
  brink_evaluator_reserve(evaluator, study->plan.verify);
  return BRINK_OK;
}
