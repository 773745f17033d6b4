#include "api/method.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

static const char default_preset[] = "auto";

static const char *given_or(const char *given, const char *otherwise) {
  return given || !otherwise[0] ? given : otherwise;
}

static brink_status choose_parts(const brink_registry *registry, const brink_method *method,
                                 const brink_setup *setup, brink_method_plan *made) {
  brink_plan *plan = &made->plan;
  bool has_parts = method->sampler || method->classifier || method->criterion || method->estimator;
  const char *preset = method->preset || has_parts ? method->preset : default_preset;
  if (preset)
    BRINK_TRY(brink_preset_recipe(registry, preset, setup, &made->preset));
  else if (method->population)
    return BRINK_FAIL(BRINK_INVALID, "`population` is an option of a preset, and none is named");
  plan->sampler = given_or(method->sampler, made->preset.sampler);
  plan->classifier = given_or(method->classifier, made->preset.classifier);
  plan->criterion = given_or(method->criterion, made->preset.criterion);
  plan->estimator = given_or(method->estimator, made->preset.estimator);
  plan->start = method->start ? method->start : made->preset.start;
  if (plan->classifier) {
    brink_default_recipe(registry, setup, &made->defaults);
    plan->sampler = given_or(plan->sampler, made->defaults.sampler);
    plan->estimator = given_or(plan->estimator, made->defaults.estimator);
  }
  if (!plan->sampler != !plan->classifier)
    return BRINK_FAIL(BRINK_INVALID, "a method has both a sampler and a classifier, or neither");
  return BRINK_OK;
}

static brink_status read_policy(const char *name, brink_on_error *policy) {
  static const char *const names[] = {"stop", "skip", "fail", "safe"};
  enum { POLICIES = sizeof names / sizeof *names };
  for (int i = 0; i < POLICIES; i++)
    if (strcmp(name, names[i]) == 0) {
      *policy = (brink_on_error)(BRINK_ON_ERROR_STOP + i);
      return BRINK_OK;
    }
  return brink_unknown_name("on_error policy", name, names, POLICIES);
}

static brink_status read_old_runs(const brink_method *method, const brink_problem *problem,
                                  brink_runs *old) {
  size_t inputs = brink_inputs_count(problem->inputs);
  size_t width = inputs * problem->event.outputs;
  *old = (brink_runs){method->old_count, method->old_x, method->old_value, method->old_gradient};
  if (old->count && (!old->x || !old->value))
    return BRINK_FAIL(BRINK_INVALID, "old runs need both `old_x` and `old_value`");
  for (size_t i = 0; i < old->count * inputs; i++)
    if (!isfinite(old->x[i]))
      return BRINK_FAIL(BRINK_INVALID, "old_x[%zu] is not finite", i);
  for (size_t i = 0; old->gradient && i < old->count * width; i++)
    if (!isfinite(old->gradient[i]) && isfinite(old->value[i / inputs]))
      return BRINK_FAIL(BRINK_INVALID, "old_gradient[%zu] is not finite", i);
  return BRINK_OK;
}

brink_status brink_plan_method(const brink_registry *registry, const brink_problem *problem,
                               const brink_method *method, brink_method_plan *made) {
  enum { MAX_JOBS = 10000 };
  if (method->jobs > MAX_JOBS)
    return BRINK_FAIL(BRINK_INVALID, "`jobs` must be at most %d", MAX_JOBS);
  if (method->reach != 0 && !(method->reach >= 1))
    return BRINK_FAIL(BRINK_INVALID, "`reach` is in standard deviations, and must be at least 1");
  if (!problem->model && (method->budget || method->journal))
    return BRINK_FAIL(BRINK_INVALID, "a budget or a journal needs a model or a function");
  *made = (brink_method_plan){
      .plan = {.seed = method->seed,
               .verify = method->verify,
               .reach = method->reach,
               .tolerance = method->tolerance == 0 ? NAN : fmax(method->tolerance, 0),
               .run = {.jobs = method->jobs, .journal = method->journal}}};
  brink_plan *plan = &made->plan;
  size_t budget = method->budget ? method->budget : BRINK_DEFAULT_BUDGET;
  brink_setup setup =
      brink_setup_of(brink_inputs_space(problem->inputs), budget, method->verify, plan->tolerance,
                     method->population, brink_gives_gradient(problem));
  BRINK_TRY(choose_parts(registry, method, &setup, made));
  if (problem->model)
    plan->run.budget = plan->classifier || method->budget ? budget : SIZE_MAX;
  if (method->on_error)
    BRINK_TRY(read_policy(method->on_error, &plan->run.on_error));
  return read_old_runs(method, problem, &plan->run.old);
}
