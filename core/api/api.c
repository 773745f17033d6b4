#include <brink/brink.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include <brink/model.h>

#include "api/input_text.h"
#include "api/method.h"
#include "base/error.h"
#include "base/progress.h"
#include "evaluate/source/source.h"
#include "problem/definition.h"
#include "question/probability/estimate.h"

/* The caller's function as a model plugin. */
typedef struct callback {
  brink_plugin plugin;
  brink_function *function;
  void *user;
  size_t outputs;
} callback;

typedef struct inquiry {
  brink_answer answer;
  callback callback;
  brink_definition definition;
  double *by_input; /* the importance, then the design point */
  brink_study *study;
} inquiry;

/* A session is a registry under another name. */
static brink_registry *registry_of(brink_session *session) {
  return (brink_registry *)session;
}

const char *brink_version(void) {
  return PACKAGE_VERSION;
}

const char *brink_error(void) {
  return brink_message();
}

brink_status brink_open(brink_session **session) {
  brink_registry *registry = NULL;
  BRINK_TRY(brink_registry_new(&registry));
  brink_status status = brink_registry_discover(registry);
  if (status != BRINK_OK)
    brink_registry_free(registry);
  *session = status == BRINK_OK ? (brink_session *)registry : NULL;
  return status;
}

void brink_close(brink_session *session) {
  brink_registry_free(registry_of(session));
}

brink_status brink_load(brink_session *session, const char *path) {
  const brink_plugin *plugin = NULL;
  return brink_registry_load(registry_of(session), path, &plugin);
}

static void callback_shape(const brink_part *self, brink_shape *shape) {
  shape->outputs = ((const callback *)self->plugin)->outputs;
}

static brink_status callback_evaluate(const brink_part *self, size_t count, size_t inputs,
                                      const double *x, double *value, double *gradient) {
  (void)gradient;
  const callback *q = (const callback *)self->plugin;
  for (size_t i = 0; i < count; i++) {
    int code = q->function(q->user, x + i * inputs, value + i * q->outputs);
    if (code != 0) {
      /* The first row that is still pending is taken as the one that failed. */
      brink_fill_pending(q->outputs, value + i * q->outputs);
      return BRINK_FAIL(BRINK_FAILED, "the function returned %d", code);
    }
  }
  return BRINK_OK;
}

static brink_status read_model(inquiry *self, const brink_registry *registry,
                               const brink_question *question, brink_spec **model) {
  static const brink_model methods = {sizeof methods, callback_shape, callback_evaluate};
  if (!question->model == !question->function)
    return BRINK_FAIL(BRINK_INVALID, "a question needs either a model or a function");
  if (question->model)
    return brink_spec_parse(registry, "model", question->model, model);
  self->callback =
      (callback){{BRINK_PLUGIN_HEAD, .kind = "model", .name = "function", .summary = "a C function",
                  .flags = BRINK_SERIAL, .methods = &methods},
                 question->function,
                 question->user,
                 question->event->outputs};
  return brink_spec_default(registry, &self->callback.plugin, model);
}

static brink_status define(inquiry *self, const brink_registry *registry,
                           const brink_question *question, bool has_old_runs) {
  brink_definition *definition = &self->definition;
  brink_inputs *inputs = NULL;
  brink_spec *model = NULL;
  definition->problem.name = "problem";
  BRINK_TRY(brink_define_event(definition, question->event, NULL));
  BRINK_TRY(brink_inputs_from_text(question->input_count, question->inputs, question->correlation,
                                   &inputs));
  brink_define_inputs(definition, inputs);
  if (!question->model && !question->function && has_old_runs)
    return BRINK_OK;
  BRINK_TRY(read_model(self, registry, question, &model));
  BRINK_TRY(brink_define_model(definition, registry, model));
  brink_definition_release(definition);
  return BRINK_OK;
}

/* Copies a caller's struct, which may be of an earlier release, into a zeroed one of this release.
 */
static brink_status widen(const void *given, size_t first_size, void *own, size_t own_size) {
  size_t size = *(const size_t *)given;
  if (size < first_size)
    return BRINK_FAIL(BRINK_INVALID, "set `size` to the sizeof the question and of the method");
  for (size_t i = own_size; i < size; i++)
    if (((const char *)given)[i])
      return BRINK_FAIL(BRINK_INVALID,
                        "the question or the method sets a member that brink %s lacks",
                        PACKAGE_VERSION);
  memcpy(own, given, size < own_size ? size : own_size);
  return BRINK_OK;
}

static brink_status answer_by_input(inquiry *self) {
  const brink_estimate *found = &self->study->estimate;
  const brink_inputs *inputs = self->definition.inputs;
  size_t count = brink_inputs_count(inputs);
  double *importance = self->by_input = calloc(2 * count, sizeof *importance);
  if (!importance)
    return BRINK_OUT_OF_MEMORY();
  if (!isnan(found->importance[0])) {
    for (size_t k = 0; k < brink_inputs_space(inputs)->dim; k++)
      importance[brink_inputs_of_coordinate(inputs, k)] = found->importance[k];
    self->answer.importance = importance;
  }
  if (!isnan(found->design_point[0])) {
    brink_inputs_to_physical(inputs, 1, found->design_point, importance + count);
    self->answer.design_point = importance + count;
  }
  return BRINK_OK;
}

static brink_status inquire(inquiry *self, const brink_registry *registry,
                            const brink_question *question, const brink_method *method) {
  const brink_problem *problem = &self->definition.problem;
  BRINK_TRY(define(self, registry, question, method->old_count > 0));
  brink_method_plan made;
  BRINK_TRY(brink_plan_method(registry, problem, method, &made));
  BRINK_TRY(brink_study_new(registry, problem, &made.plan, &self->study));
  brink_study *study = self->study;
  for (size_t i = 0; i < brink_registry_complaints(registry); i++)
    BRINK_WARN(&study->context, "%s", brink_registry_complaint(registry, i));
  brink_status status = brink_estimate_probability(study);
  if (status != BRINK_OK) {
    brink_evaluator_rescue(study->evaluator);
    return status;
  }
  brink_evaluator_close(study->evaluator);
  brink_tally tally = brink_evaluator_tally(study->evaluator);
  brink_runs runs = brink_evaluator_runs(study->evaluator);
  self->answer = (brink_answer){.p = study->estimate.p,
                                .low = study->estimate.low,
                                .high = study->estimate.high,
                                .sampling_only = study->estimate.sampling_only,
                                .converged = study->converged,
                                .stop = study->stop,
                                .calls = tally.calls,
                                .warning_count = study->context.warning_count,
                                .warnings = (const char *const *)study->context.warnings,
                                .beta = gsl_cdf_ugaussian_Qinv(study->estimate.p),
                                .reused = tally.reused,
                                .errors = tally.errors,
                                .run_count = runs.count,
                                .run_x = runs.x,
                                .run_value = runs.value,
                                .run_gradient = runs.gradient,
                                .unseen_p = study->unseen.p,
                                .unseen_chance = study->unseen.chance,
                                .beyond_reach = study->unseen.beyond_reach};
  return answer_by_input(self);
}

brink_status brink_ask(brink_session *session, const brink_question *question,
                       const brink_method *method, brink_answer **answer) {
  *answer = NULL;
  brink_question own_question = {0};
  brink_method own_method = {0};
  /* The first release's structs ended after `user`, and before `preset`. */
  BRINK_TRY(widen(question, offsetof(brink_question, user) + sizeof(void *), &own_question,
                  sizeof own_question));
  BRINK_TRY(widen(method, offsetof(brink_method, preset), &own_method, sizeof own_method));
  inquiry *self = calloc(1, sizeof *self);
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = inquire(self, registry_of(session), &own_question, &own_method);
  brink_progress_clear();
  if (status == BRINK_OK)
    *answer = &self->answer;
  else
    brink_answer_free(&self->answer);
  return status;
}

void brink_answer_free(brink_answer *answer) {
  inquiry *self = (inquiry *)answer;
  if (!self)
    return;
  brink_study_free(self->study);
  brink_definition_clear(&self->definition);
  free(self->by_input);
  free(self);
}

brink_status brink_answer_score(const brink_answer *answer, size_t count, const double *x,
                                double *score) {
  const inquiry *self = (const inquiry *)answer;
  const brink_inputs *inputs = self->definition.inputs;
  double *working = malloc((count + 1) * brink_inputs_space(inputs)->dim * sizeof *working);
  if (!working)
    return BRINK_OUT_OF_MEMORY();
  brink_inputs_to_working(inputs, count, x, working);
  brink_status status = brink_study_score(self->study, count, working, score);
  free(working);
  return status;
}
