/* core.distributions: the table of distributions, as a list of {name, forms, optional, note}. */
#include "inputs/distributions.h"

#include <gsl/gsl_cdf.h>

#include "inputs/special.h"
#include "lua/binding.h"

/* core.normal_below(z) and core.normal_score(p): the standard normal law, and its inverse. */
static int normal_below(lua_State *L) {
  lua_pushnumber(L, brink_normal_below(luaL_checknumber(L, 1)));
  return 1;
}

static int normal_score(lua_State *L) {
  lua_pushnumber(L, gsl_cdf_ugaussian_Pinv(luaL_checknumber(L, 1)));
  return 1;
}

static void push_keys(lua_State *L, const char *const *keys) {
  lua_newtable(L);
  for (lua_Integer k = 0; keys[k]; k++) {
    lua_pushstring(L, keys[k]);
    lua_rawseti(L, -2, k + 1);
  }
}

static void push_entry(lua_State *L, const brink_distribution *entry) {
  lua_newtable(L);
  brink_lua_set_text(L, "name", entry->name);
  brink_lua_set_text(L, "note", entry->note);
  push_keys(L, entry->optional);
  lua_setfield(L, -2, "optional");
  lua_newtable(L);
  for (lua_Integer f = 0; entry->forms[f][0]; f++) {
    push_keys(L, entry->forms[f]);
    lua_rawseti(L, -2, f + 1);
  }
  lua_setfield(L, -2, "forms");
}

void brink_lua_open_distributions(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"normal_below", normal_below}, {"normal_score", normal_score}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
  lua_newtable(L);
  for (size_t i = 0; brink_distribution_at(i); i++) {
    push_entry(L, brink_distribution_at(i));
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "distributions");
}
