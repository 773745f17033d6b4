/* A study's coarse models. */
#include "study/coarse.h"
#include "lua/binding.h"

/* core.takes_coarse(study) */
static int takes_coarse(lua_State *L) {
  lua_pushboolean(L, brink_takes_coarse(brink_lua_study(L, 1)));
  return 1;
}

/* core.attach_coarse(study, a list of {study, cost, measured}). The caller keeps those studies
 * alive. */
static int attach_coarse(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  brink_coarse_model model[BRINK_MOST_COARSE];
  luaL_checktype(L, 2, LUA_TTABLE);
  size_t count = lua_rawlen(L, 2);
  luaL_argcheck(L, !study->coarse && brink_takes_coarse(study), 1, "it takes no coarse models");
  luaL_argcheck(L, count > 0 && count <= BRINK_MOST_COARSE, 2, "too many or too few models");
  for (size_t m = 0; m < count; m++) {
    lua_rawgeti(L, 2, (lua_Integer)m + 1);
    lua_getfield(L, -1, "study");
    lua_getfield(L, -2, "cost");
    brink_study *own = brink_lua_study(L, -2);
    model[m] = (brink_coarse_model){own, .cost = lua_tonumber(L, -1)};
    lua_getfield(L, -3, "measured");
    model[m].is_measured = lua_toboolean(L, -1);
    luaL_argcheck(L,
                  model[m].cost > 0 && own->classifier && brink_can_link(own->classifier) &&
                      own->context.host.space->dim == study->context.host.space->dim &&
                      own->problem->event.outputs == study->problem->event.outputs,
                  2, "a model that fits the study expected");
    lua_pop(L, 4);
  }
  brink_lua_check(L, brink_coarse_attach(study, count, model));
  return 0;
}

/* core.coarse_outcome(study) gives a list of {cost, calls, used}. */
static int coarse_outcome(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  bool used[BRINK_MOST_COARSE];
  if (!study->coarse)
    return 0;
  brink_lua_check(L, brink_coarse_used(study, used));
  lua_newtable(L);
  for (size_t m = 0; m < study->coarse->count; m++) {
    const brink_coarse_model *model = &study->coarse->model[m];
    lua_newtable(L);
    brink_lua_set_number(L, "cost", model->cost);
    brink_lua_set_count(L, "calls", brink_evaluator_tally(model->study->evaluator).calls);
    brink_lua_set_flag(L, "used", used[m]);
    lua_rawseti(L, -2, (lua_Integer)m + 1);
  }
  return 1;
}

void brink_lua_open_coarse(lua_State *L) {
  static const luaL_Reg functions[] = {{"takes_coarse", takes_coarse},
                                       {"attach_coarse", attach_coarse},
                                       {"coarse_outcome", coarse_outcome},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
