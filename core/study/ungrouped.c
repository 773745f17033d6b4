#include "study/ungrouped.h"

#include <string.h>

#include "base/error.h"
#include "posterior/values.h"
#include "registry/needs.h"
#include "study/deciding.h"

static bool ignores_groups(const brink_part *part, const brink_event *event) {
  return part && event->groups && !brink_reads_groups(part->plugin);
}

static brink_status check_part(const brink_study *study, const brink_part *part) {
  if (!ignores_groups(part, &study->problem->event) || !has_latents(study->classifier))
    return BRINK_OK;
  const char *needs = part->plugin->needs;
  bool served = !needs || strcmp(needs, BRINK_POSTERIOR) == 0 || strcmp(needs, BRINK_LATENTS) == 0;
  if (served && !(needs && study->plan.goal == BRINK_MEAN))
    return BRINK_OK;
  return BRINK_FAIL(BRINK_INVALID,
                    "the %s '%s' knows only events of any or all outputs, and here it needs %s of "
                    "each output: use another, or join the outputs in a limit_state",
                    part->plugin->kind, part->plugin->name, served ? "the mean" : needs);
}

brink_status brink_check_groups(const brink_study *study) {
  BRINK_TRY(check_part(study, study->criterion));
  return check_part(study, study->estimator);
}

/* Of the parts, only classifiers have latents. */
static bool sees_margins(const brink_part *part, const brink_event *event) {
  return ignores_groups(part, event) && !has_latents(part);
}

const brink_data *brink_data_for(const brink_study *study, const brink_part *part) {
  return sees_margins(part, &study->problem->event) ? brink_evaluator_margins(study->evaluator)
                                                    : brink_evaluator_data(study->evaluator);
}

const brink_data *brink_data_to_fit(const brink_part *classifier, const brink_data *data,
                                    brink_data *room) {
  if (!sees_margins(classifier, data->event))
    return data;
  *room = brink_as_margins(data);
  return room;
}

bool brink_host_joins_outputs(const brink_part *classifier, const brink_event *event) {
  return ignores_groups(classifier, event) && has_latents(classifier);
}

brink_status brink_score_event(const brink_part *classifier, const brink_data *data, size_t count,
                               const double *x, double *score) {
  if (!brink_host_joins_outputs(classifier, data->event))
    return brink_score(classifier, count, x, score);
  latent_model model;
  brink_status status = latent_model_init(&model, classifier->host, classifier, data);
  if (status == BRINK_OK)
    status = latent_relative_scores(&model, count, x, score);
  latent_model_clear(&model);
  return status;
}

/* What stands in for the classifier and the data during one call. It starts zeroed. */
typedef struct stand_in {
  brink_deciding deciding;
  brink_data margins;
} stand_in;

/* A part may run Q, and then expects the study's own data to have grown. */
static brink_status substitute(stand_in *s, const brink_study *study, const brink_part *reader,
                               const brink_part **classifier, const brink_data **data) {
  const brink_data *given = *data;
  if (!given || !ignores_groups(reader, &study->problem->event))
    return BRINK_OK;
  s->margins = brink_as_margins(given);
  *data =
      given == brink_evaluator_data(study->evaluator) ? brink_data_for(study, reader) : &s->margins;
  if (!has_latents(*classifier))
    return BRINK_OK;
  BRINK_TRY(brink_deciding_init(&s->deciding, reader->host, *classifier, given));
  *classifier = &s->deciding.part;
  return BRINK_OK;
}

brink_status brink_study_ask_criterion(const brink_study *study, brink_part *criterion,
                                       brink_step *step, double *x, brink_advice *advice) {
  stand_in s = {0};
  brink_step given = *step;
  brink_status status = substitute(&s, study, criterion, &step->classifier, &step->data);
  if (status == BRINK_OK)
    status = brink_choose(criterion, step, x, advice);
  brink_deciding_clear(&s.deciding);
  *step = given;
  return status;
}

brink_status brink_study_ask_estimator(const brink_study *study, const brink_limit_state *limit,
                                       brink_estimate *estimate) {
  stand_in s = {0};
  brink_limit_state shown = *limit;
  brink_status status = substitute(&s, study, study->estimator, &shown.classifier, &shown.data);
  if (status == BRINK_OK)
    status =
        brink_run_estimator(study->estimator, shown.data == limit->data ? limit : &shown, estimate);
  brink_deciding_clear(&s.deciding);
  return status;
}
