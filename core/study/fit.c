/* Keeps a study's classifier up to date with its data. */
#include "base/error.h"
#include "registry/part.h"
#include "study/study.h"
#include "study/tuning.h"
#include "study/ungrouped.h"

static brink_status retune(brink_study *study, const brink_data *data) {
  brink_spec *best = NULL;
  brink_part *tuned = NULL;
  BRINK_TRY(brink_tune(&study->context, study->classifier_spec, data, &best));
  brink_status status = brink_context_make(&study->context, best, &tuned);
  brink_spec_free(best);
  BRINK_TRY(status);
  brink_part_free(study->classifier);
  study->classifier = tuned;
  study->tuned = data->count;
  study->fitted = 0;
  return BRINK_OK;
}

static brink_status no_data(const brink_study *study) {
  if (brink_evaluator_no_value(study->evaluator, NULL) > 0)
    return BRINK_FAIL(BRINK_FAILED, "none of the %zu runs of Q gave a value",
                      brink_evaluator_no_value(study->evaluator, NULL));
  return BRINK_FAIL(BRINK_INVALID, "there is nothing to fit: no data were given, and the budget "
                                   "pays for no point (each may need a gradient)");
}

brink_status brink_study_fit(brink_study *study, bool last) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  if (data->count == 0)
    return no_data(study);
  bool grown = data->count > study->tuned + (last ? 0 : study->tuned / 4);
  if (grown && brink_spec_has_grid(study->classifier_spec))
    BRINK_TRY(retune(study, data));
  if (study->fitted != data->count || study->fitted_no_value != data->no_value_count) {
    study->fitted = 0;
    study->fits++;
    BRINK_TRY(brink_fit(study->classifier, brink_data_for(study, study->classifier)));
    study->fitted = data->count;
    study->fitted_no_value = data->no_value_count;
  }
  return BRINK_OK;
}

brink_status brink_study_restore(brink_study *study, const brink_data *data,
                                 const brink_list *weights) {
  const brink_weights *saving = brink_extension(study->classifier, BRINK_WEIGHTS);
  brink_data room;
  data = brink_data_to_fit(study->classifier, data, &room);
  BRINK_TRY(weights && saving ? saving->restore(study->classifier, data, *weights)
                              : brink_fit(study->classifier, data));
  study->fitted = study->tuned = data->count;
  return BRINK_OK;
}
