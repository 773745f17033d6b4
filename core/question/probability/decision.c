#include "question/probability/decision.h"

#include "base/error.h"

brink_status brink_modes_ruled_out(const brink_study *study, double p, bool *ruled_out) {
  brink_aim aim = brink_study_aim(study);
  size_t count;
  return brink_study_search(study, &aim, p, &(brink_slots){0}, &count, ruled_out);
}

brink_status brink_unchecked_verdict(const brink_study *study, interval found, verdict *side) {
  bool ruled_out = false;
  *side = early_verdict(brink_evaluator_data(study->evaluator), found, study->plan.alpha);
  if (*side)
    BRINK_TRY(brink_modes_ruled_out(study, found.p, &ruled_out));
  *side = ruled_out ? *side : UNDECIDED;
  return BRINK_OK;
}

/* The study has not looked for modes that cannot change the verdict, so the interval allows for
 * one: as large as was sought, or where none was, as large as all that were found. */
static void allow_for_unsought_mode(brink_estimate *estimate, double alpha) {
  double sought = decisive_mode(estimate->p, alpha);
  if (estimate->p > 0.5)
    estimate->low = sought > 0 ? fmax(estimate->low - sought, nextafter(alpha, 1))
                               : fmax(estimate->low - (1 - estimate->p), 0);
  else
    estimate->high =
        sought > 0 ? fmin(estimate->high + sought, alpha) : fmin(estimate->high + estimate->p, 1);
}

brink_status brink_decide(brink_study *study) {
  const brink_estimate *estimate = &study->estimate;
  interval found = {estimate->p, estimate->low, estimate->high};
  study->verdict = estimate->sampling_only ? UNDECIDED : verdict_of(found, study->plan.alpha);
  if (study->verdict && study->classifier && !study->converged && !study->plan.verify)
    BRINK_TRY(brink_unchecked_verdict(study, found, &study->verdict));
  if (study->verdict && study->classifier)
    allow_for_unsought_mode(&study->estimate, study->plan.alpha);
  if (study->verdict)
    study->stop = "decided";
  else if (study->converged)
    study->stop = estimate->sampling_only ? "interval" : "borderline";
  study->converged = study->estimate.converged = study->verdict != UNDECIDED;
  return BRINK_OK;
}
