#include <brink/brink.h>

#include <math.h>
#include <stdlib.h>

#include <brink/model.h>

#include "api/input_text.h"
#include "base/error.h"
#include "base/progress.h"
#include "question/probability/estimate.h"

enum { DEFAULT_BUDGET = 200 };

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
  brink_problem problem;
  brink_inputs *inputs;
  brink_spec *model;
  double *bounds; /* lower, upper, then the noise */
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
      value[i * q->outputs] = NAN;
      return BRINK_FAIL(BRINK_FAILED, "the function returned %d", code);
    }
  }
  return BRINK_OK;
}

static brink_status make_model(inquiry *self, const brink_registry *registry,
                               const brink_question *question) {
  static const brink_model methods = {sizeof methods, callback_shape, callback_evaluate};
  if (!question->model == !question->function)
    return BRINK_FAIL(BRINK_INVALID, "a question needs either a model or a function");
  if (question->model)
    return brink_spec_parse(registry, "model", question->model, &self->model);
  self->callback =
      (callback){{BRINK_PLUGIN_HEAD, .kind = "model", .name = "function", .summary = "a C function",
                  .flags = BRINK_SERIAL, .methods = &methods},
                 question->function,
                 question->user,
                 question->event->outputs};
  return brink_spec_default(registry, &self->callback.plugin, &self->model);
}

static brink_status copy_event(inquiry *self, const brink_event *event) {
  if (!event || event->outputs == 0 || !event->lower || !event->upper)
    return BRINK_FAIL(BRINK_INVALID, "a question needs an event, with bounds for each output");
  size_t outputs = event->outputs;
  double *lower = self->bounds = calloc(3 * outputs, sizeof *lower);
  if (!lower)
    return BRINK_OUT_OF_MEMORY();
  double *upper = lower + outputs;
  for (size_t k = 0; k < outputs; k++) {
    lower[k] = event->lower[k];
    upper[k] = event->upper[k];
    if (!(lower[k] < upper[k]) || (isinf(lower[k]) && isinf(upper[k])))
      return BRINK_FAIL(BRINK_INVALID, "the event needs lower < upper, and one of them finite");
  }
  self->problem.event = (brink_event){sizeof *event, outputs, lower, upper, event->any};
  self->problem.noise = upper + outputs;
  return BRINK_OK;
}

static brink_plan plan_of(const brink_method *method) {
  size_t usual_budget = method->classifier ? DEFAULT_BUDGET : SIZE_MAX;
  return (brink_plan){.sampler = method->sampler,
                      .classifier = method->classifier,
                      .criterion = method->criterion,
                      .estimator = method->estimator,
                      .seed = method->seed,
                      .start = method->start,
                      .verify = method->verify,
                      .tolerance = method->tolerance == 0 ? NAN : fmax(method->tolerance, 0),
                      .run = {.budget = method->budget ? method->budget : usual_budget,
                              .journal = method->journal}};
}

static brink_status inquire(inquiry *self, const brink_registry *registry,
                            const brink_question *question, const brink_method *method) {
  if (question->size != sizeof *question || method->size != sizeof *method)
    return BRINK_FAIL(BRINK_INVALID, "set `size` to the sizeof the question and of the method");
  if (!method->sampler != !method->classifier)
    return BRINK_FAIL(BRINK_INVALID, "a method has both a sampler and a classifier, or neither");
  BRINK_TRY(copy_event(self, question->event));
  BRINK_TRY(brink_inputs_from_text(question->input_count, question->inputs, question->correlation,
                                   &self->inputs));
  BRINK_TRY(make_model(self, registry, question));
  self->problem.name = "problem";
  self->problem.inputs = self->inputs;
  self->problem.model = self->model;
  brink_plan plan = plan_of(method);
  BRINK_TRY(brink_study_new(registry, &self->problem, &plan, &self->study));
  brink_study *study = self->study;
  for (size_t i = 0; i < brink_registry_complaints(registry); i++)
    BRINK_WARN(&study->context, "%s", brink_registry_complaint(registry, i));
  brink_status status = brink_estimate_probability(study);
  if (status != BRINK_OK) {
    brink_evaluator_rescue(study->evaluator);
    return status;
  }
  brink_evaluator_close(study->evaluator);
  self->answer = (brink_answer){.p = study->estimate.p,
                                .low = study->estimate.low,
                                .high = study->estimate.high,
                                .sampling_only = study->estimate.sampling_only,
                                .converged = study->converged,
                                .stop = study->stop,
                                .calls = brink_evaluator_tally(study->evaluator).calls,
                                .warning_count = study->context.warning_count,
                                .warnings = (const char *const *)study->context.warnings};
  return BRINK_OK;
}

brink_status brink_ask(brink_session *session, const brink_question *question,
                       const brink_method *method, brink_answer **answer) {
  *answer = NULL;
  inquiry *self = calloc(1, sizeof *self);
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = inquire(self, registry_of(session), question, method);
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
  brink_spec_free(self->model);
  if (self->inputs)
    brink_inputs_free(self->inputs);
  free(self->bounds);
  free(self);
}

brink_status brink_answer_score(const brink_answer *answer, size_t count, const double *x,
                                double *score) {
  const inquiry *self = (const inquiry *)answer;
  double *working = malloc((count + 1) * brink_inputs_space(self->inputs)->dim * sizeof *working);
  if (!working)
    return BRINK_OUT_OF_MEMORY();
  brink_inputs_to_working(self->inputs, count, x, working);
  brink_status status = brink_study_score(self->study, count, working, score);
  free(working);
  return status;
}
