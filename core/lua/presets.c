/* The plugins' presets, as Lua sees them. */
#include "registry/presets.h"

#include <math.h>

#include "evaluate/evaluator.h"
#include "lua/binding.h"

/* core.presets() gives each preset's summary by its name. */
static int presets(lua_State *L) {
  const brink_preset *preset = NULL;
  lua_newtable(L);
  for (size_t i = 0; (preset = brink_preset_at(brink_lua_registry(L), i)); i++) {
    bool taken = lua_getfield(L, -1, preset->name) != LUA_TNIL;
    lua_pop(L, 1);
    if (!taken)
      brink_lua_set_text(L, preset->name, preset->summary);
  }
  return 1;
}

static void set_part(lua_State *L, const char *kind, const char *text) {
  if (text[0])
    brink_lua_set_text(L, kind, text);
}

/* core.recipe(name, problem handle, budget, verify, tolerance, population) gives the parts' texts
 * and the start. All but the problem may be nil, and with no name it gives the default parts. */
static int recipe(lua_State *L) {
  const char *name = luaL_optstring(L, 1, NULL);
  brink_setup setup = brink_setup_of(brink_inputs_space(brink_lua_problem(L, 2)->inputs),
                                     (size_t)luaL_optinteger(L, 3, BRINK_DEFAULT_BUDGET),
                                     (size_t)luaL_optinteger(L, 4, 0), luaL_optnumber(L, 5, NAN),
                                     (size_t)luaL_optinteger(L, 6, 0),
                                     brink_gives_gradient(brink_lua_problem(L, 2)));
  brink_recipe found;
  if (name)
    brink_lua_check(L, brink_preset_recipe(brink_lua_registry(L), name, &setup, &found));
  else
    brink_default_recipe(brink_lua_registry(L), &setup, &found);
  lua_newtable(L);
  set_part(L, "sampler", found.sampler);
  set_part(L, "classifier", found.classifier);
  set_part(L, "criterion", found.criterion);
  set_part(L, "estimator", found.estimator);
  if (found.start)
    brink_lua_set_count(L, "start", found.start);
  return 1;
}

void brink_lua_open_presets(lua_State *L) {
  static const luaL_Reg functions[] = {{"presets", presets}, {"recipe", recipe}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
  brink_lua_set_count(L, "DEFAULT_BUDGET", BRINK_DEFAULT_BUDGET);
}
