/* Families fitted to measurements, and draws from their posterior. */
#include "inputs/fit/fit.h"

#include "lua/binding.h"

static void set_parameters(lua_State *L, const brink_fit_parameters *parameters) {
  lua_createtable(L, 0, (int)parameters->count);
  for (size_t k = 0; k < parameters->count; k++)
    brink_lua_set_number(L, parameters->keys[k], parameters->values[k]);
  lua_setfield(L, -2, "parameters");
}

static int free_fit(lua_State *L) {
  brink_fit_clear(luaL_checkudata(L, 1, "brink.family_fit"));
  return 0;
}

/* handle:draws(count, zeros) gives a list of {parameters, weight}. */
static int draws(lua_State *L) {
  const brink_fitted *fit = luaL_checkudata(L, 1, "brink.family_fit");
  size_t count = (size_t)luaL_checkinteger(L, 2), zeros = (size_t)luaL_checkinteger(L, 3);
  brink_fit_draw *draw = lua_newuserdatauv(L, count * sizeof *draw, 0);
  brink_lua_check(L, brink_fit_draws(fit, zeros, count, draw));
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    lua_createtable(L, 0, 3);
    set_parameters(L, &draw[i].parameters);
    brink_lua_set_number(L, "weight", draw[i].weight);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

/* core.fit_family(family, located, exact, above, below) takes rising lists, and gives {parameters,
 * log_likelihood, likeliest, dim} and a handle, or nothing if the family does not allow them. */
static int fit_family(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_fit}, {"draws", draws}, {NULL, NULL}};
  const char *family = luaL_checkstring(L, 1);
  brink_measurements measured;
  for (int seen = 0; seen < BRINK_SEEN_WAYS; seen++)
    measured.value[seen] =
        brink_lua_read_list(L, 3 + seen, "the measurements", &measured.count[seen]);
  brink_fitted *fit = brink_lua_new_object(L, sizeof *fit, 0, "brink.family_fit", methods);
  brink_lua_check(L, brink_fit_make(family, lua_toboolean(L, 2), &measured, fit));
  if (!fit->dim)
    return 0;
  lua_newtable(L);
  set_parameters(L, &fit->best);
  brink_lua_set_number(L, "log_likelihood", fit->log_likelihood);
  brink_lua_set_flag(L, "likeliest", fit->likeliest);
  brink_lua_set_count(L, "dim", fit->dim);
  lua_insert(L, -2);
  return 2;
}

void brink_lua_open_fit(lua_State *L) {
  lua_pushcfunction(L, fit_family);
  lua_setfield(L, -2, "fit_family");
}
