/* core.inversion. A rule is a table {goal, alpha, scenarios}, and designs are working rows. */
#include <string.h>

#include <brink/numeric/chance.h>

#include "base/interrupt.h"
#include "base/progress.h"
#include "lua/binding.h"
#include "question/inversion/inversion.h"

static brink_rule read_rule(lua_State *L, int index) {
  luaL_checktype(L, index, LUA_TTABLE);
  const char *goal = brink_lua_text_field(L, index, "goal");
  lua_getfield(L, index, "alpha");
  lua_getfield(L, index, "scenarios");
  brink_rule rule = {goal && strcmp(goal, "mean") == 0 ? BRINK_MEAN : BRINK_QUANTILE,
                     lua_tonumber(L, -2), (size_t)lua_tointeger(L, -1), false};
  luaL_argcheck(L, rule.scenarios && rule.scenarios % 64 == 0, index, "bad number of scenarios");
  lua_pop(L, 2);
  return rule;
}

/* Ends work that began with brink_interrupt_catch. */
static void finish(lua_State *L, brink_status status) {
  brink_interrupt_release();
  brink_progress_clear();
  brink_lua_check(L, status);
}

/* needed(problem handle, alpha), as brink_scenarios_needed */
static int needed(lua_State *L) {
  const brink_space *space = brink_inputs_space(brink_lua_problem(L, 1)->inputs);
  lua_pushnumber(L, brink_scenarios_needed(space, luaL_checknumber(L, 2)));
  return 1;
}

/* run(study) gives whether its criterion is one for inversion, whose advice is of volumes. */
static int run(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  brink_lua_run(L, study, brink_inversion_run);
  lua_pushboolean(L, study->criterion && (study->criterion->plugin->flags & BRINK_INVERSION));
  return 1;
}

/* volume(study, rule, judge) gives the volume, its bounds and the uncertainty. */
static int volume(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_rule rule = read_rule(L, 2);
  const char *judge = luaL_checkstring(L, 3);
  brink_volume found = {0};
  brink_interrupt_catch();
  finish(L, brink_inversion_volume(study, &rule, judge, &found));
  lua_pushnumber(L, found.volume);
  lua_pushnumber(L, found.low);
  lua_pushnumber(L, found.high);
  lua_pushnumber(L, found.uncertainty);
  return 4;
}

/* assess(study, rule, designs, exact) gives their excesses, and if `exact` their probabilities. */
static int assess(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_rule rule = read_rule(L, 2);
  bool exact = lua_toboolean(L, 4);
  size_t count = 0;
  const double *x = brink_lua_read_rows(L, 3, "designs", study->context.host.space->design, &count);
  double *excess = brink_lua_doubles(L, 2 * count);
  brink_interrupt_catch();
  finish(L, brink_designs_assess(study, &rule, count, x, excess, exact ? excess + count : NULL));
  brink_lua_push_list(L, count, excess);
  brink_lua_push_list(L, exact ? count : 0, excess + count);
  return 2;
}

/* probability(study, rule, design) gives it and its bounds. */
static int probability(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_rule rule = read_rule(L, 2);
  size_t count = 0;
  const double *design = brink_lua_read_list(L, 3, "the design", &count);
  luaL_argcheck(L, count == study->context.host.space->design, 3, "a design expected");
  double estimate[3] = {0};
  brink_lua_check(L, brink_design_probability(study, &rule, design, estimate));
  for (int i = 0; i < 3; i++)
    lua_pushnumber(L, estimate[i]);
  return 3;
}

/* truth(problem handle, rule, count) gives a string of ones and zeros. */
static int truth(lua_State *L) {
  const brink_problem *problem = brink_lua_problem(L, 1);
  brink_rule rule = read_rule(L, 2);
  size_t count = (size_t)luaL_checkinteger(L, 3);
  const brink_registry *registry = brink_lua_registry(L);
  char *inside = lua_newuserdatauv(L, count, 0);
  brink_interrupt_catch();
  finish(L, brink_inversion_truth(registry, problem, &rule, count, inside));
  lua_pushlstring(L, inside, count);
  return 1;
}

/* labels(study, rule, count, runs) gives a string as truth does. */
static int labels(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_rule rule = read_rule(L, 2);
  size_t count = (size_t)luaL_checkinteger(L, 3);
  size_t runs = (size_t)luaL_checkinteger(L, 4);
  char *inside = lua_newuserdatauv(L, count, 0);
  brink_interrupt_catch();
  finish(L, brink_inversion_labels(study, &rule, runs, count, inside));
  lua_pushlstring(L, inside, count);
  return 1;
}

void brink_lua_open_inversion(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"needed", needed},           {"run", run},     {"volume", volume}, {"assess", assess},
      {"probability", probability}, {"truth", truth}, {"labels", labels}, {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_setfield(L, -2, "inversion");
}
