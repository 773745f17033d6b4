/* core.study: the C side of a study. */
#include <stdlib.h>
#include <string.h>

#include <brink/edited_set.h>
#include <brink/sampler.h>

#include "analysis/accuracy.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "lua/binding.h"
#include "lua/findings.h"
#include "lua/plan.h"
#include "question/probability/estimate.h"
#include "registry/part.h"
#include "study/coarse.h"

#define STUDY "brink.study"

brink_study *brink_lua_study(lua_State *L, int index) {
  brink_study **study = luaL_checkudata(L, index, STUDY);
  luaL_argcheck(L, *study, index, "the study has been collected");
  return *study;
}

static void end_work(lua_State *L, brink_study *study, brink_status status) {
  if (status != BRINK_OK)
    brink_evaluator_rescue(study->evaluator);
  brink_interrupt_release();
  brink_progress_clear();
  brink_lua_check(L, status);
}

void brink_lua_run(lua_State *L, brink_study *study, brink_status (*work)(brink_study *)) {
  brink_interrupt_catch();
  end_work(L, study, work(study));
}

static int free_study(lua_State *L) {
  brink_study **study = luaL_checkudata(L, 1, STUDY);
  brink_study_free(*study);
  *study = NULL;
  return 0;
}

/* study:close() lets go of the journal and the executor. */
static int close_study(lua_State *L) {
  brink_evaluator_close(brink_lua_study(L, 1)->evaluator);
  if (lua_getiuservalue(L, 1, 2) == LUA_TFUNCTION) {
    lua_pushnil(L);
    lua_setiuservalue(L, 1, 2);
    lua_call(L, 0, 0);
  }
  return 0;
}

static int design(lua_State *L) {
  brink_lua_run(L, brink_lua_study(L, 1), brink_study_design);
  return 0;
}

static int estimate(lua_State *L) {
  brink_lua_run(L, brink_lua_study(L, 1), brink_estimate_probability);
  return 0;
}

static size_t dim_of(const brink_study *study) {
  return study->context.host.space->dim;
}

/* study:samples(count) gives the sampler's next working rows. */
static int samples(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  size_t count = (size_t)luaL_checkinteger(L, 2);
  double *x = brink_lua_doubles(L, count * dim_of(study));
  brink_interrupt_catch();
  end_work(L, study, brink_study_next_samples(study, count, x));
  brink_lua_push_rows(L, count, dim_of(study), x);
  return 1;
}

/* study:request(count, the working rows that are pending) makes it a study by hand. */
static int request(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  size_t wanted = (size_t)luaL_checkinteger(L, 2), pending = 0, dim = dim_of(study);
  const double *given = brink_lua_read_rows(L, 3, "pending", dim, &pending);
  if (pending && study->criterion && !(study->criterion->plugin->flags & BRINK_ASYNCHRONOUS))
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID,
                                  "the criterion '%s' cannot allow for pending runs: wait for "
                                  "them, or use the default method",
                                  study->criterion->plugin->name));
  double *x = brink_lua_doubles(L, (pending + wanted + 1) * dim);
  lua_setiuservalue(L, 1, 3);
  memcpy(x, given, pending * dim * sizeof *x);
  study->request.slots = (brink_slots){wanted, pending, x, x + pending * dim};
  return 0;
}

/* study:requested() gives the working rows that a study by hand waits for. */
static int requested(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_lua_push_rows(L, study->request.count, dim_of(study), study->request.slots.x);
  return 1;
}

/* study:score(working rows) */
static int score(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  size_t count = 0;
  const double *x = brink_lua_read_rows(L, 2, "points", dim_of(study), &count);
  double *scores = brink_lua_doubles(L, count);
  brink_lua_check(L, brink_study_score(study, count, x, scores));
  brink_lua_push_list(L, count, scores);
  return 1;
}

/* study:evaluate(working rows, keep) runs Q and gives the margins. */
static int evaluate(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  bool keep = lua_toboolean(L, 3);
  size_t count = 0;
  const double *x = brink_lua_read_rows(L, 2, "points", dim_of(study), &count);
  double *margin = brink_lua_doubles(L, count);
  brink_interrupt_catch();
  end_work(L, study, brink_evaluate(study->evaluator, count, x, margin, NULL, keep));
  brink_lua_push_list(L, count, margin);
  return 1;
}

/* study:size() gives the number of runs that are known, with a value or without. */
static int size(lua_State *L) {
  const brink_data *data = brink_evaluator_data(brink_lua_study(L, 1)->evaluator);
  lua_pushinteger(L, (lua_Integer)data->count + (lua_Integer)data->no_value_count);
  return 1;
}

/* study:accuracy(judge, count), where the study `judge` runs Q. */
static int accuracy(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_study *judge = brink_lua_study(L, 2);
  size_t count = (size_t)luaL_checkinteger(L, 3);
  double share = 0;
  brink_interrupt_catch();
  end_work(L, judge, brink_accuracy(study, judge, count, &share));
  lua_pushnumber(L, share);
  return 1;
}

/* study:radii() gives the working radius of each run's ball, or nothing. */
static int radii(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  const brink_balls *balls = brink_extension(study->sampler, BRINK_BALLS);
  if (!balls)
    return 0;
  const brink_data *data = brink_evaluator_data(study->evaluator);
  double *radius = brink_lua_doubles(L, data->count);
  brink_lua_check(L, balls->radii(study->sampler, data, radius));
  brink_lua_push_list(L, data->count, radius);
  return 1;
}

/* study:charge(run), as brink_evaluator_charge. The run is one of study:log(), with its `outputs`.
 */
static int charge(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  size_t inputs = 0, outputs = brink_outputs(study->problem);
  luaL_checktype(L, 2, LUA_TTABLE);
  lua_getfield(L, 2, "seconds");
  brink_ending ending = {lua_tonumber(L, -1), brink_lua_text_field(L, 2, "failure"),
                         .directory = brink_lua_text_field(L, 2, "directory")};
  lua_getfield(L, 2, "x");
  const double *x = brink_lua_read_list(L, lua_gettop(L), "the point", &inputs);
  lua_getfield(L, 2, "outputs");
  const double *output =
      ending.failure ? NULL : brink_lua_read_list(L, lua_gettop(L), "the outputs", &outputs);
  luaL_argcheck(L,
                inputs == brink_inputs_count(study->problem->inputs) &&
                    outputs == brink_outputs(study->problem),
                2, "a run expected");
  brink_lua_check(L, brink_evaluator_charge(study->evaluator, x, output, &ending));
  return 0;
}

/* study:note(subject, text or nil), as brink_evaluator_note */
static int note(lua_State *L) {
  brink_evaluator_note(brink_lua_study(L, 1)->evaluator, luaL_checkstring(L, 2),
                       luaL_optstring(L, 3, NULL));
  return 0;
}

/* study:no_value() gives the working rows of the runs without a value. */
static int no_value(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const double *x = NULL;
  size_t count = brink_evaluator_no_value(study->evaluator, &x);
  brink_lua_push_rows(L, count, dim_of(study), x);
  return 1;
}

/* study:classifier(all) gives the text of the classifier as tuned. */
static int classifier(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  if (!study->classifier)
    return 0;
  char *text =
      brink_spec_text(brink_part_spec(brink_study_plain_classifier(study)), lua_toboolean(L, 2));
  lua_pushstring(L, text);
  free(text);
  return 1;
}

/* study:pairs(builder, working rows, labels) gives the edited set, counted from 1. The study keeps
 * the builder in the place of a sampler, so that an error cannot leak it. */
static int pairs(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  const brink_host *host = &study->context.host;
  brink_data runs = *brink_evaluator_data(study->evaluator);
  size_t labels = 0;
  runs.x = brink_lua_read_rows(L, 3, "data.x", runs.dim, &runs.count);
  runs.label = runs.margin = brink_lua_read_list(L, 4, "data.label", &labels);
  runs.gradient = NULL;
  runs = brink_as_margins(&runs);
  luaL_argcheck(L, labels == runs.count && !study->sampler, 4, "a label for each point expected");
  brink_lua_check(L, host->make(host, "edited_set", luaL_checkstring(L, 2), &study->sampler));
  const brink_pair *pair = NULL;
  size_t count = 0;
  brink_interrupt_catch();
  end_work(L, study, brink_build_pairs(study->sampler, &runs, &pair, &count));
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    lua_createtable(L, 2, 0);
    lua_pushinteger(L, (lua_Integer)pair[i].inside + 1);
    lua_rawseti(L, -2, 1);
    lua_pushinteger(L, (lua_Integer)pair[i].outside + 1);
    lua_rawseti(L, -2, 2);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

/* core.study(problem handle, plan, a function to call on closing or nil) */
static int new_study(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_study},   {"__close", close_study},
                                     {"close", close_study}, {"design", design},
                                     {"estimate", estimate}, {"samples", samples},
                                     {"request", request},   {"requested", requested},
                                     {"score", score},       {"evaluate", evaluate},
                                     {"size", size},         {"accuracy", accuracy},
                                     {"radii", radii},       {"data", brink_lua_study_data},
                                     {"no_value", no_value}, {"outcome", brink_lua_study_outcome},
                                     {"pairs", pairs},       {"classifier", classifier},
                                     {"charge", charge},     {"log", brink_lua_study_log},
                                     {"note", note},         {NULL, NULL}};
  const brink_problem *problem = brink_lua_problem(L, 1);
  luaL_checktype(L, 2, LUA_TTABLE);
  lua_settop(L, 3);
  brink_plan plan = brink_lua_read_plan(L, 2, problem);
  /* The collector cannot see a study's memory, so tell it that there is much. */
  lua_gc(L, LUA_GCSTEP, 256);
  brink_study **study = brink_lua_new_object(L, sizeof(void *), 3, STUDY, methods);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  lua_pushvalue(L, 3);
  lua_setiuservalue(L, -2, 2);
  brink_lua_check(L, brink_study_new(brink_lua_registry(L), problem, &plan, study));
  return 1;
}

void brink_lua_open_study(lua_State *L) {
  lua_pushcfunction(L, new_study);
  lua_setfield(L, -2, "study");
}
