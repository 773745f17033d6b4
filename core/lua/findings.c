#include "lua/findings.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include "evaluate/source/source.h"
#include "lua/binding.h"

/* Pushes a list of the outputs' rows, or with one output that row alone. */
static void push_by_output(lua_State *L, size_t outputs, size_t columns, const double *values) {
  if (outputs == 1)
    brink_lua_push_list(L, columns, values);
  else
    brink_lua_push_rows(L, outputs, columns, values);
}

static const double *physical_gradients(lua_State *L, const brink_study *study) {
  const brink_data *own = brink_evaluator_data(study->evaluator);
  size_t inputs = brink_inputs_count(study->problem->inputs), outputs = own->event->outputs;
  if (!study->problem->reduction)
    return brink_evaluator_runs(study->evaluator).gradient;
  double *gradient = brink_lua_doubles(L, own->count * outputs * inputs);
  for (size_t i = 0; i < own->count * outputs; i++)
    brink_inputs_gradient_to_physical(study->problem->inputs, own->x + i / outputs * own->dim,
                                      own->value_gradient + i * own->dim, gradient + i * inputs);
  return gradient;
}

int brink_lua_study_data(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_data *own = brink_evaluator_data(study->evaluator);
  brink_runs runs = brink_evaluator_runs(study->evaluator);
  const double *label = own->label;
  size_t inputs = brink_inputs_count(study->problem->inputs);
  size_t outputs = brink_outputs(study->problem);
  if (lua_toboolean(L, 2)) {
    outputs = own->event->outputs;
    runs.value = own->value;
    runs.gradient = own->value_gradient ? physical_gradients(L, study) : NULL;
  } else if (runs.gradient && !brink_all_finite(runs.count * outputs * inputs, runs.gradient) &&
             !own->gradient) {
    runs.gradient = NULL;
  }
  lua_newtable(L);
  brink_lua_push_rows(L, runs.count, inputs, runs.x);
  lua_setfield(L, -2, "x");
  if (outputs == 1)
    brink_lua_push_list(L, runs.count, runs.value);
  else
    brink_lua_push_rows(L, runs.count, outputs, runs.value);
  lua_setfield(L, -2, "value");
  lua_createtable(L, (int)runs.count, 0);
  for (size_t i = 0; i < runs.count; i++) {
    lua_pushinteger(L, label[i] > 0 ? 1 : -1);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "label");
  if (!runs.gradient)
    return 1;
  lua_createtable(L, (int)runs.count, 0);
  for (size_t i = 0; i < runs.count; i++) {
    push_by_output(L, outputs, inputs, runs.gradient + i * outputs * inputs);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "gradient");
  return 1;
}

int brink_lua_study_log(lua_State *L) {
  const brink_run_log *log = brink_evaluator_log(brink_lua_study(L, 1)->evaluator);
  lua_createtable(L, (int)log->x.count, 0);
  for (size_t i = 0; i < log->x.count; i++) {
    lua_newtable(L);
    brink_lua_push_list(L, log->x.width, brink_row(&log->x, i));
    lua_setfield(L, -2, "x");
    brink_lua_set_number(L, "seconds", log->ending[i].seconds);
    brink_lua_set_text(L, "failure", log->ending[i].failure);
    brink_lua_set_text(L, "directory", log->ending[i].directory);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

static void set_history(lua_State *L, const brink_study *study) {
  lua_createtable(L, (int)study->history_count, 0);
  for (size_t i = 0; i < study->history_count; i++) {
    const brink_history_row *row = &study->history[i];
    lua_newtable(L);
    brink_lua_set_count(L, "calls", row->calls);
    brink_lua_set_number(L, "p", row->p);
    brink_lua_set_number(L, "low", row->low);
    brink_lua_set_number(L, "high", row->high);
    brink_lua_set_number(L, "uncertainty", row->uncertainty);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "history");
}

static void set_notes(lua_State *L, const brink_context *context) {
  lua_newtable(L);
  for (size_t i = 0; i < context->warning_count; i++) {
    lua_pushstring(L, context->warnings[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "warnings");
  lua_newtable(L);
  for (size_t i = 0; i < context->warning_count; i++)
    brink_lua_set_flag(L, context->warnings[i], context->shown[i]);
  lua_setfield(L, -2, "_shown");
  lua_newtable(L);
  for (size_t i = 0; i < context->detail_count; i++)
    if (!isnan(context->details[i].value))
      brink_lua_set_number(L, context->details[i].name, context->details[i].value);
  lua_setfield(L, -2, "details");
}

int brink_lua_study_outcome(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_estimate *found = &study->estimate;
  brink_tally tally = brink_evaluator_tally(study->evaluator);
  lua_newtable(L);
  brink_lua_set_count(L, "calls", tally.calls);
  brink_lua_set_count(L, "reused", tally.reused);
  brink_lua_set_count(L, "errors", tally.errors);
  brink_lua_set_count(L, "_started", study->started);
  brink_lua_set_count(L, "_fitted", study->fitted);
  brink_lua_set_number(L, "_seconds", tally.seconds);
  brink_lua_set_number(L, "_run_seconds", tally.run_seconds);
  brink_lua_set_flag(L, "converged", study->converged);
  brink_lua_set_text(L, "stop", study->stop);
  if (!study->plan.goal && study->plan.alpha > 0)
    brink_lua_set_text(L, "verdict",
                       (const char *[]){"undecided", "safe", "unsafe"}[study->verdict]);
  brink_lua_set_number(L, "p", found->p);
  brink_lua_set_number(L, "low", found->low);
  brink_lua_set_number(L, "high", found->high);
  brink_lua_set_number(L, "beta", isnan(found->p) ? NAN : gsl_cdf_ugaussian_Qinv(found->p));
  brink_lua_set_text(L, "covers", found->sampling_only ? "sampling" : "total");
  if (!isnan(found->importance[0])) {
    brink_lua_push_list(L, study->context.host.space->dim, found->importance);
    lua_setfield(L, -2, "importance");
  }
  if (!isnan(found->design_point[0])) {
    brink_lua_push_list(L, study->context.host.space->dim, found->design_point);
    lua_setfield(L, -2, "design_point");
  }
  if (!isnan(study->unseen.p)) {
    lua_newtable(L);
    brink_lua_set_number(L, "p", study->unseen.p);
    brink_lua_set_number(L, "chance", study->unseen.chance);
    brink_lua_set_number(L, "beyond_reach",
                         study->plan.reach > 0 ? study->unseen.beyond_reach : NAN);
    lua_setfield(L, -2, "unseen");
  }
  set_history(L, study);
  set_notes(L, &study->context);
  return 1;
}
