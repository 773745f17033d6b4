/* The one place that decides whether a study has converged. */
#include "study/study.h"

bool brink_study_has_unknown_region(const brink_study *study) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  return data->no_value_count && !data->no_value_label;
}

void brink_study_judge(brink_study *study, double excess) {
  if (study->converged && !(excess <= 1)) {
    bool unknown_region = brink_study_has_unknown_region(study);
    study->converged = false;
    study->stop = study->plan.verify ? "verify" : unknown_region ? "no_value" : "interval";
    if (unknown_region && !study->plan.verify)
      BRINK_WARN(
          &study->context,
          "Q gives no value in a region that is too likely to ignore, so the interval allows "
          "for either outcome there: say which with on_error = \"fail\" or \"safe\"");
  }
  study->estimate.converged = study->converged;
  if (!study->converged && study->estimate.remedy)
    BRINK_WARN(&study->context, "%s", study->estimate.remedy);
}
