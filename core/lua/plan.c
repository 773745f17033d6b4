#include "lua/plan.h"

#include <math.h>

static lua_Integer integer(lua_State *L, int index, const char *field, lua_Integer otherwise) {
  return lua_getfield(L, index, field) == LUA_TNIL ? otherwise : lua_tointeger(L, -1);
}

static double number(lua_State *L, int index, const char *field) {
  return lua_getfield(L, index, field) == LUA_TNIL ? NAN : lua_tonumber(L, -1);
}

static bool flag(lua_State *L, int index, const char *field) {
  lua_getfield(L, index, field);
  return lua_toboolean(L, -1);
}

static int word(lua_State *L, int index, const char *field, const char *const *words) {
  lua_getfield(L, index, field);
  return luaL_checkoption(L, lua_gettop(L), words[0], words);
}

static const double *rows(lua_State *L, int index, const char *field, size_t columns,
                          size_t count) {
  if (lua_getfield(L, index, field) == LUA_TNIL)
    return NULL;
  size_t found = 0;
  const double *numbers = brink_lua_read_rows(L, -1, field, columns, &found);
  if (found != count)
    luaL_error(L, "the data's %s has %d rows, not %d", field, (int)found, (int)count);
  return numbers;
}

static brink_runs old_runs(lua_State *L, int index, const brink_problem *problem) {
  if (lua_getfield(L, index, "old") == LUA_TNIL)
    return (brink_runs){0};
  int old = lua_gettop(L);
  size_t inputs = brink_inputs_count(problem->inputs);
  size_t outputs = brink_outputs(problem);
  lua_getfield(L, old, "x");
  brink_runs runs = {.count = lua_rawlen(L, -1)};
  runs.x = rows(L, old, "x", inputs, runs.count);
  runs.value = rows(L, old, "value", outputs, runs.count);
  runs.gradient = rows(L, old, "gradient", outputs * inputs, runs.count);
  return runs;
}

brink_plan brink_lua_read_plan(lua_State *L, int index, const brink_problem *problem) {
  static const char *const policies[] = {"default", "stop", "skip", "fail", "safe", NULL};
  static const char *const goals[] = {"none", "quantile", "mean", NULL};
  luaL_checkstack(L, 3 * LUA_MINSTACK, NULL);
  brink_plan plan = {0};
  plan.sampler = brink_lua_text_field(L, index, "sampler");
  plan.classifier = brink_lua_text_field(L, index, "classifier");
  plan.criterion = brink_lua_text_field(L, index, "criterion");
  plan.estimator = brink_lua_text_field(L, index, "estimator");
  plan.executor = brink_lua_text_field(L, index, "executor");
  plan.question = brink_lua_text_field(L, index, "question");
  plan.seed = (uint64_t)integer(L, index, "seed", 0);
  plan.start = (size_t)integer(L, index, "start", 0);
  plan.verify = (size_t)integer(L, index, "verify", 0);
  plan.tolerance = number(L, index, "tolerance");
  plan.reach = fmax(number(L, index, "reach"), 0);
  plan.goal = word(L, index, "goal", goals);
  plan.alpha = number(L, index, "alpha");
  plan.run.budget = (size_t)integer(L, index, "budget", -1);
  plan.run.jobs = (size_t)integer(L, index, "jobs", 1);
  plan.run.on_error = (brink_on_error)word(L, index, "on_error", policies);
  plan.run.journal = brink_lua_text_field(L, index, "journal");
  lua_getfield(L, index, "pool");
  plan.run.pool = lua_touserdata(L, -1);
  plan.run.reached = brink_lua_text_field(L, index, "reached");
  plan.run.by_name = flag(L, index, "by_name");
  plan.run.holds_own_code = flag(L, index, "holds_own_code");
  plan.run.isolated = flag(L, index, "isolated");
  plan.run.counting = flag(L, index, "counting");
  plan.run.adaptive = flag(L, index, "adaptive");
  plan.run.gradients = flag(L, index, "gradients");
  plan.quiet = flag(L, index, "quiet");
  plan.run.old = old_runs(L, index, problem);
  return plan;
}
