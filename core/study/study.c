/* Making a study, and refusing one that cannot work. */
#include "study/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/progress.h"
#include "base/text.h"
#include "registry/needs.h"
#include "registry/part.h"
#include "study/coarse.h"
#include "study/ignored.h"
#include "study/ungrouped.h"

static const double usual_tolerance = 0.1;

static brink_status make_part(brink_study *study, const char *kind, const char *text,
                              brink_part **part) {
  const brink_host *host = &study->context.host;
  return text ? host->make(host, kind, text, part) : BRINK_OK;
}

static brink_status check_parts(const brink_study *study) {
  const brink_plan *plan = &study->plan;
  const brink_part *criterion = study->criterion;
  if (criterion && !study->classifier)
    return BRINK_FAIL(BRINK_INVALID, "the criterion '%s' needs a classifier",
                      criterion->plugin->name);
  if (criterion && (criterion->plugin->flags & BRINK_INVERSION) && !plan->goal)
    return BRINK_FAIL(BRINK_INVALID, "the criterion '%s' is for brink.invert",
                      criterion->plugin->name);
  if (plan->verify && !study->classifier)
    return BRINK_FAIL(BRINK_INVALID,
                      "verify checks a surrogate, and this method has no classifier");
  if (plan->verify && (plan->verify > plan->run.budget ||
                       (plan->verify == plan->run.budget && !plan->run.old.count)))
    return BRINK_FAIL(BRINK_INVALID,
                      "verify = %zu leaves nothing of the budget of %zu for the surrogate",
                      plan->verify, plan->run.budget);
  BRINK_TRY(brink_check_needs(study->context.registry, study->sampler, study->classifier));
  BRINK_TRY(brink_check_needs(study->context.registry, criterion, study->classifier));
  return brink_check_needs(study->context.registry, study->estimator, study->classifier);
}

static brink_status check_size(const brink_study *study) {
  const brink_plan *plan = &study->plan;
  size_t runs = study->sampler ? plan->run.budget - plan->verify : 0;
  if (!study->criterion && plan->start && plan->start < runs)
    runs = plan->start;
  runs = runs > SIZE_MAX - plan->run.old.count ? SIZE_MAX : runs + plan->run.old.count;
  if (runs > BRINK_MAX_DESIGN)
    return BRINK_FAIL(BRINK_INVALID, "a design holds at most %d runs, the limit: lower the budget",
                      BRINK_MAX_DESIGN);
  const brink_classifier *methods = study->classifier ? study->classifier->plugin->methods : NULL;
  if (methods && BRINK_HAS(methods, max_runs) && runs > methods->max_runs)
    return BRINK_FAIL(BRINK_INVALID,
                      "the classifier '%s' has a limit of %zu runs, and the budget and the data "
                      "come to %zu",
                      study->classifier->plugin->name, methods->max_runs, runs);
  return BRINK_OK;
}

/* Sets run.gradients, and makes the key, which names what decides where Q runs. It leaves out the
 * size of the start, which presets derive from the budget. */
static brink_status survey_parts(brink_study *study) {
  brink_plan *plan = &study->plan;
  const brink_part *parts[] = {study->sampler, study->classifier, study->criterion,
                               study->classifier ? NULL : study->estimator};
  brink_text key = {0};
  for (size_t i = 0; i < sizeof parts / sizeof(void *); i++) {
    if (!parts[i])
      continue;
    const brink_spec *spec = brink_part_spec(parts[i]);
    if (parts[i] != study->estimator && (brink_spec_flags(spec) & BRINK_NEEDS_GRADIENT)) {
      plan->run.gradients = true;
      if (plan->run.old.count && !plan->run.old.gradient) {
        free(key.chars);
        return BRINK_FAIL(BRINK_INVALID, "the %s '%s' needs gradients, and the data have none",
                          spec->plugin->kind, spec->plugin->name);
      }
    }
    plan->run.free_gradients |= (brink_spec_flags(spec) & BRINK_USES_GRADIENT) != 0;
    char *text = brink_spec_text(spec, false);
    key.failed |= !text;
    brink_text_add(&key, "%s, ", text ? text : "");
    free(text);
  }
  if (!isnan(plan->alpha))
    brink_text_add(&key, "goal %d, alpha %.15g, ", (int)plan->goal, plan->alpha);
  if (plan->question)
    brink_text_add(&key, "%s, ", plan->question);
  brink_text_add(&key, "seed %llu", (unsigned long long)plan->seed);
  study->key = brink_text_take(&key);
  return study->key ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

static brink_status make_parts(brink_study *study) {
  const brink_plan *plan = &study->plan;
  const brink_registry *registry = study->context.registry;
  BRINK_TRY(make_part(study, "sampler", plan->sampler, &study->sampler));
  if (plan->classifier) {
    BRINK_TRY(brink_spec_parse(registry, "classifier", plan->classifier, &study->classifier_spec));
    BRINK_TRY(brink_context_make(&study->context, study->classifier_spec, &study->classifier));
  }
  BRINK_TRY(make_part(study, "criterion", plan->criterion, &study->criterion));
  BRINK_TRY(make_part(study, "estimator", plan->estimator, &study->estimator));
  if (plan->executor)
    BRINK_TRY(brink_spec_parse(registry, "executor", plan->executor, &study->executor_spec));
  return BRINK_OK;
}

static brink_status evaluate_for_part(const brink_host *host, size_t count, const double *x,
                                      double *margin, double *gradient) {
  const brink_study *study = (const brink_study *)brink_context_of(host);
  brink_status status = brink_evaluate(study->evaluator, count, x, margin, gradient, true);
  brink_evaluator_margins(study->evaluator); /* the part may hold these */
  return status;
}

static brink_status copy_problem(brink_study *study, const brink_problem *problem) {
  size_t outputs = problem->event.outputs;
  double *bounds = study->bounds = malloc(2 * outputs * sizeof *bounds);
  if (!bounds)
    return BRINK_OUT_OF_MEMORY();
  study->own_problem = *problem;
  study->own_problem.event.lower = memcpy(bounds, problem->event.lower, outputs * sizeof *bounds);
  study->own_problem.event.upper =
      memcpy(bounds + outputs, problem->event.upper, outputs * sizeof *bounds);
  study->problem = &study->own_problem;
  return BRINK_OK;
}

void brink_study_set_bounds(brink_study *study, const double *bounds) {
  memcpy(study->bounds, bounds, 2 * study->problem->event.outputs * sizeof *bounds);
  brink_evaluator_relabel(study->evaluator);
  study->fitted = 0;
}

static brink_status set_up(brink_study *study, const brink_problem *problem) {
  BRINK_TRY(copy_problem(study, problem));
  brink_plan *plan = &study->plan;
  size_t dim = study->context.host.space->dim;
  if (dim == 0)
    return BRINK_FAIL(BRINK_INVALID, "every input is constant, so nothing is uncertain");
  double *arrays = malloc(2 * dim * sizeof *arrays);
  if (!arrays)
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; k < 2 * dim; k++)
    arrays[k] = NAN;
  study->estimate = (brink_estimate){.size = sizeof(brink_estimate),
                                     .p = NAN,
                                     .low = NAN,
                                     .high = NAN,
                                     .design_point = arrays,
                                     .importance = arrays + dim};
  study->unseen = (brink_unseen){NAN, NAN, NAN};
  BRINK_TRY(make_parts(study));
  study->tolerance =
      isnan(plan->tolerance) && study->classifier ? usual_tolerance : plan->tolerance;
  BRINK_TRY(check_parts(study));
  BRINK_TRY(brink_check_groups(study));
  BRINK_TRY(check_size(study));
  BRINK_TRY(survey_parts(study));
  brink_warn_of_ignored(study);
  plan->run.jobs += plan->run.jobs == 0;
  plan->run.executor = study->executor_spec;
  plan->run.study = study->key;
  plan->run.adaptive |= study->criterion != NULL;
  plan->run.design = study->classifier != NULL;
  BRINK_TRY(brink_evaluator_new(&study->context, study->problem, &plan->run, &study->evaluator));
  study->context.host.evaluate = evaluate_for_part;
  plan->sampler = plan->classifier = plan->criterion = plan->estimator = plan->executor = NULL;
  plan->run.journal = plan->run.reached = plan->question = NULL;
  plan->run.old = (brink_runs){0};
  return BRINK_OK;
}

brink_status brink_study_new(const brink_registry *registry, const brink_problem *problem,
                             const brink_plan *plan, brink_study **study) {
  brink_study *made = calloc(1, sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  brink_context_init(&made->context, registry, brink_inputs_space(problem->inputs), plan->seed);
  made->plan = *plan;
  made->plan.alpha = plan->goal || plan->alpha > 0 ? plan->alpha : NAN;
  made->context.quiet = plan->quiet;
  brink_status status = set_up(made, problem);
  if (status != BRINK_OK) {
    brink_study_free(made);
    return status;
  }
  *study = made;
  return BRINK_OK;
}

void brink_study_free(brink_study *study) {
  if (!study)
    return;
  brink_coarse_detach(study);
  brink_part_free(study->estimator);
  brink_part_free(study->criterion);
  brink_part_free(study->classifier);
  brink_part_free(study->sampler);
  if (study->evaluator)
    brink_evaluator_free(study->evaluator);
  brink_spec_free(study->classifier_spec);
  brink_spec_free(study->executor_spec);
  brink_context_clear(&study->context);
  free(study->estimate.design_point);
  free(study->history);
  free(study->key);
  free(study->bounds);
  free(study);
}

void brink_study_record(brink_study *study, double p, double low, double high, double uncertainty) {
  size_t calls = brink_evaluator_tally(study->evaluator).calls;
  size_t count = study->history_count;
  if (!isnan(p) && !study->context.host.space->design) {
    brink_progress_estimate(p);
    brink_evaluator_publish(study->evaluator, p, low, high);
  }
  if (count > 0 && study->history[count - 1].calls == calls) {
    brink_history_row *last = &study->history[count - 1];
    *last = (brink_history_row){calls, p, low, high,
                                isnan(uncertainty) ? last->uncertainty : uncertainty};
    return;
  }
  /* A row that memory cannot hold costs a point in a plot, and is not worth the study. */
  brink_history_row *grown = realloc(study->history, (count + 1) * sizeof *grown);
  if (!grown)
    return;
  grown[study->history_count++] = (brink_history_row){calls, p, low, high, uncertainty};
  study->history = grown;
}
