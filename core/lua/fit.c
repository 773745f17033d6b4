/* Families fitted to measurements, and ranges over the draws from their posterior. */
#include "inputs/fit/fit.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

#include "inputs/distributions.h"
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

typedef struct mixture {
  size_t count;
  struct component {
    brink_law law;
    double weight;
  } part[];
} mixture;

static int free_mixture(lua_State *L) {
  mixture *m = luaL_checkudata(L, 1, "brink.mixture");
  while (m->count)
    brink_law_clear(&m->part[--m->count].law);
  return 0;
}

/* Pushes the 2.5% and 97.5% points of weighted values, which it sorts. */
static int push_range(lua_State *L, size_t count, double *value, double *weight) {
  double total = 0, sum = 0;
  gsl_sort2(value, 1, weight, 1, count);
  for (size_t i = 0; i < count; i++)
    total += weight[i];
  size_t taken = 0;
  for (int side = 0; side < 2; side++) {
    while (taken < count && sum < (side ? 0.975 : 0.025) * total)
      sum += weight[taken++];
    lua_pushnumber(L, taken ? value[taken - 1] : NAN);
  }
  return 2;
}

/* handle:range(what, at, upper) gives low and high for the laws' "tail" or "quantile" at a point,
 * or for the "mean" or "sd" of what is present. */
static int range(lua_State *L) {
  static const char *const names[] = {"tail", "quantile", "mean", "sd", NULL};
  enum { TAIL, QUANTILE, MEAN, SD };
  const mixture *m = luaL_checkudata(L, 1, "brink.mixture");
  int what = luaL_checkoption(L, 2, NULL, names);
  double at = what < MEAN ? luaL_checknumber(L, 3) : 0;
  bool upper = lua_toboolean(L, 4);
  double *value = brink_lua_doubles(L, 2 * m->count), *weight = value + m->count;
  for (size_t i = 0; i < m->count; i++) {
    const brink_law *law = &m->part[i].law, *present = law->base ? law->base : law;
    value[i] = what == TAIL       ? brink_law_tail(law, at, upper)
               : what == QUANTILE ? brink_law_quantile(law, at, upper)
               : what == MEAN     ? present->mean
                                  : present->sd;
    value[i] = isnan(value[i]) ? INFINITY : value[i]; /* a moment that overflowed */
    weight[i] = m->part[i].weight;
  }
  return push_range(L, m->count, value, weight);
}

/* Reads the draw on top of the stack. */
static void read_component(lua_State *L, struct component *part) {
  brink_fit_parameters read = {0};
  const char *family = brink_lua_text_field(L, -1, "family");
  lua_getfield(L, -1, "weight");
  part->weight = lua_tonumber(L, -1);
  luaL_argcheck(L, lua_getfield(L, -2, "parameters") == LUA_TTABLE && family, 1, "not a draw");
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    luaL_argcheck(L, read.count <= BRINK_FIT_MOST && lua_type(L, -2) == LUA_TSTRING, 1,
                  "not a draw");
    read.keys[read.count] = lua_tostring(L, -2);
    read.values[read.count++] = lua_tonumber(L, -1);
  }
  brink_input input = {
      .family = family, .count = read.count, .keys = read.keys, .values = read.values};
  brink_lua_check(L, brink_law_read(&input, &part->law));
  lua_pop(L, 2);
}

/* core.mixture(a list of {family, parameters, weight}) gives a handle. */
static int new_mixture(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_mixture}, {"range", range}, {NULL, NULL}};
  luaL_checktype(L, 1, LUA_TTABLE);
  size_t count = lua_rawlen(L, 1);
  mixture *m =
      brink_lua_new_object(L, sizeof *m + count * sizeof *m->part, 0, "brink.mixture", methods);
  for (; m->count < count; lua_pop(L, 1)) {
    lua_rawgeti(L, 1, (lua_Integer)++m->count);
    read_component(L, &m->part[m->count - 1]);
  }
  return 1;
}

/* core.weighted_range(values, weights) gives low and high. */
static int weighted_range(lua_State *L) {
  size_t count = 0, weights = 0;
  double *value = brink_lua_read_list(L, 1, "the values", &count);
  double *weight = brink_lua_read_list(L, 2, "the weights", &weights);
  luaL_argcheck(L, count == weights, 2, "not one for each value");
  return push_range(L, count, value, weight);
}

void brink_lua_open_fit(lua_State *L) {
  static const luaL_Reg functions[] = {{"fit_family", fit_family},
                                       {"mixture", new_mixture},
                                       {"weighted_range", weighted_range},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
