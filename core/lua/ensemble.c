/* Weighted laws of one input, and samples reweighted among them: see inputs/ensemble.h. */
#include "inputs/ensemble.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

#include "inputs/distributions.h"
#include "inputs/fit/fit.h"
#include "lua/binding.h"

#define ENSEMBLE "brink.ensemble"
#define REWEIGHTING "brink.reweighting"

typedef struct weighted_laws {
  brink_ensemble laws;
  double *weight;
} weighted_laws;

static int free_ensemble(lua_State *L) {
  weighted_laws *self = luaL_checkudata(L, 1, ENSEMBLE);
  while (self->laws.count)
    brink_law_clear(self->laws.law + --self->laws.count);
  return 0;
}

/* ensemble:tails(x) gives the three figures of brink_mixed_tails. */
static int tails(lua_State *L) {
  const weighted_laws *self = luaL_checkudata(L, 1, ENSEMBLE);
  brink_mixed_tails sum = brink_ensemble_tails(&self->laws, self->weight, luaL_checknumber(L, 2));
  lua_pushnumber(L, sum.below);
  lua_pushnumber(L, sum.above);
  lua_pushnumber(L, sum.zero);
  return 3;
}

/* ensemble:outside(low, high) gives each law's probability outside these ends. */
static int outside(lua_State *L) {
  const weighted_laws *self = luaL_checkudata(L, 1, ENSEMBLE);
  double low = luaL_checknumber(L, 2), high = luaL_checknumber(L, 3);
  double *mass = brink_lua_doubles(L, self->laws.count);
  for (size_t j = 0; j < self->laws.count; j++) {
    const brink_law *law = self->laws.law + j;
    mass[j] = brink_law_tail(law, low, false) - brink_law_atom(law, low) +
              brink_law_tail(law, high, true);
  }
  brink_lua_push_list(L, self->laws.count, mass);
  return 1;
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

/* ensemble:range(what, at, upper) gives low and high for the laws' "tail" or "quantile" at a point,
 * or for the "mean" or "sd" of what is present. */
static int range(lua_State *L) {
  static const char *const names[] = {"tail", "quantile", "mean", "sd", NULL};
  enum { TAIL, QUANTILE, MEAN, SD };
  const weighted_laws *self = luaL_checkudata(L, 1, ENSEMBLE);
  size_t count = self->laws.count;
  int what = luaL_checkoption(L, 2, NULL, names);
  double at = what < MEAN ? luaL_checknumber(L, 3) : 0;
  bool upper = lua_toboolean(L, 4);
  double *value = brink_lua_doubles(L, 2 * count), *weight = value + count;
  for (size_t i = 0; i < count; i++) {
    const brink_law *law = self->laws.law + i, *present = law->base ? law->base : law;
    value[i] = what == TAIL       ? brink_law_tail(law, at, upper)
               : what == QUANTILE ? brink_law_quantile(law, at, upper)
               : what == MEAN     ? present->mean
                                  : present->sd;
    value[i] = isnan(value[i]) ? INFINITY : value[i]; /* a moment that overflowed */
    weight[i] = self->weight[i];
  }
  return push_range(L, count, value, weight);
}

/* core.weighted_range(values, weights) gives low and high. */
static int weighted_range(lua_State *L) {
  size_t count = 0, weights = 0;
  double *value = brink_lua_read_list(L, 1, "the values", &count);
  double *weight = brink_lua_read_list(L, 2, "the weights", &weights);
  luaL_argcheck(L, count == weights, 2, "not one for each value");
  return push_range(L, count, value, weight);
}

/* Makes a law anew from the input on top of the stack. */
static void read_law(lua_State *L, brink_law *law) {
  int top = lua_gettop(L);
  brink_input input = {0};
  brink_lua_read_input(L, &input);
  brink_law_clear(law);
  *law = (brink_law){0};
  brink_lua_check(L, brink_law_read(&input, law));
  luaL_argcheck(L, law->family, 1, "random inputs expected");
  lua_settop(L, top - 1);
}

/* ensemble:replace(the law's number, input) */
static int replace(lua_State *L) {
  const weighted_laws *self = luaL_checkudata(L, 1, ENSEMBLE);
  size_t place = (size_t)luaL_checkinteger(L, 2) - 1;
  luaL_argcheck(L, place < self->laws.count, 2, "no such law");
  lua_settop(L, 3);
  read_law(L, self->laws.law + place);
  return 0;
}

/* Pushes an ensemble of `count` laws that are yet to be read. */
static weighted_laws *push_ensemble(lua_State *L, size_t count) {
  static const luaL_Reg methods[] = {{"__gc", free_ensemble}, {"tails", tails},
                                     {"outside", outside},    {"range", range},
                                     {"replace", replace},    {NULL, NULL}};
  size_t size = sizeof(weighted_laws) + count * (sizeof(brink_law) + sizeof(double));
  weighted_laws *self = brink_lua_new_object(L, size, 0, ENSEMBLE, methods);
  self->laws = (brink_ensemble){count, (brink_law *)(self + 1)};
  self->weight = (double *)(self->laws.law + count);
  return self;
}

/* core.ensemble(random inputs as core.problem takes them, their weights) */
static int new_ensemble(lua_State *L) {
  size_t count = 0;
  luaL_checktype(L, 1, LUA_TTABLE);
  const double *weight = brink_lua_read_list(L, 2, "the weights", &count);
  luaL_argcheck(L, count == lua_rawlen(L, 1), 2, "a weight for each input expected");
  weighted_laws *self = push_ensemble(L, count);
  memcpy(self->weight, weight, count * sizeof *weight);
  for (size_t j = 0; j < count; j++) {
    lua_rawgeti(L, 1, (lua_Integer)j + 1);
    read_law(L, self->laws.law + j);
  }
  return 1;
}

/* Reads the draw on top of the stack. */
static void read_draw(lua_State *L, brink_law *law, double *weight) {
  brink_fit_parameters read = {0};
  const char *family = brink_lua_text_field(L, -1, "family");
  lua_getfield(L, -1, "weight");
  *weight = lua_tonumber(L, -1);
  luaL_argcheck(L, lua_getfield(L, -2, "parameters") == LUA_TTABLE && family, 1, "not a draw");
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    luaL_argcheck(L, read.count <= BRINK_FIT_MOST && lua_type(L, -2) == LUA_TSTRING, 1,
                  "not a draw");
    read.keys[read.count] = lua_tostring(L, -2);
    read.values[read.count++] = lua_tonumber(L, -1);
  }
  brink_input input = {
      .family = family, .count = read.count, .keys = read.keys, .values = read.values};
  brink_lua_check(L, brink_law_read(&input, law));
  lua_pop(L, 2);
}

/* core.mixture(a fit's draws, each {family, parameters, weight}) gives their ensemble. */
static int new_mixture(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  weighted_laws *self = push_ensemble(L, lua_rawlen(L, 1));
  for (size_t j = 0; j < self->laws.count; j++) {
    lua_rawgeti(L, 1, (lua_Integer)j + 1);
    read_draw(L, self->laws.law + j, self->weight + j);
    lua_pop(L, 1);
  }
  return 1;
}

typedef struct reweighting {
  brink_reweighting sample;
  double *ratio;
  const double *weight; /* NULL, or two for each point */
} reweighting;

/* The user values, which keep alive what it points to. */
enum { ENSEMBLES = 1, DEPENDENCE, COPIES, POINTS, NUMBERS, POINT_WEIGHTS };

/* Reads a list of one law's number for each input. */
static void read_choice(lua_State *L, int index, const brink_reweighting *sample, size_t *choice) {
  luaL_checktype(L, index, LUA_TTABLE);
  for (size_t k = 0; k < sample->dim; k++) {
    lua_rawgeti(L, index, (lua_Integer)k + 1);
    choice[k] = (size_t)lua_tointeger(L, -1) - 1;
    lua_pop(L, 1);
    luaL_argcheck(L, choice[k] < sample->ensemble[k].count, index, "no such law");
  }
}

static const reweighting *with_ratios(lua_State *L) {
  const reweighting *self = luaL_checkudata(L, 1, REWEIGHTING);
  size_t choice[BRINK_MAX_INPUTS];
  read_choice(L, 2, &self->sample, choice);
  brink_reweighting_ratios(&self->sample, choice, lua_toboolean(L, 3), self->ratio);
  return self;
}

/* reweighting:ratios(choice, independent) */
static int ratios(lua_State *L) {
  const reweighting *self = with_ratios(L);
  brink_lua_push_list(L, self->sample.count, self->ratio);
  return 1;
}

/* reweighting:set_weights(a row of two for each point) */
static int set_weights(lua_State *L) {
  reweighting *self = luaL_checkudata(L, 1, REWEIGHTING);
  size_t count = 0;
  const double *weight = brink_lua_read_rows(L, 2, "the weights", 2, &count);
  luaL_argcheck(L, count == self->sample.count, 2, "a row for each point expected");
  lua_setiuservalue(L, 1, POINT_WEIGHTS);
  self->weight = weight;
  return 0;
}

/* reweighting:sums(choice) gives the sum of the ratios under each of the two weights. */
static int sums(lua_State *L) {
  const reweighting *self = with_ratios(L);
  luaL_argcheck(L, self->weight, 1, "it has no weights");
  for (size_t column = 0; column < 2; column++) {
    double sum = 0;
    for (size_t i = 0; i < self->sample.count; i++)
      sum += self->weight[2 * i + column] * self->ratio[i];
    lua_pushnumber(L, sum);
  }
  return 2;
}

/* core.reweighting(ensembles, physical rows, the reference's choice, dependence's handle or nil) */
static int new_reweighting(lua_State *L) {
  static const luaL_Reg methods[] = {
      {"ratios", ratios}, {"set_weights", set_weights}, {"sums", sums}, {NULL, NULL}};
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 4);
  reweighting *self = brink_lua_new_object(L, sizeof *self, POINT_WEIGHTS, REWEIGHTING, methods);
  brink_reweighting *sample = &self->sample;
  sample->dim = lua_rawlen(L, 1);
  sample->dependence = lua_isnil(L, 4) ? NULL : brink_lua_problem(L, 4)->inputs;
  luaL_argcheck(L,
                sample->dim <= BRINK_MAX_INPUTS &&
                    (!sample->dependence || brink_inputs_count(sample->dependence) == sample->dim),
                1, "an ensemble for each input expected");
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, 5, ENSEMBLES);
  lua_pushvalue(L, 4);
  lua_setiuservalue(L, 5, DEPENDENCE);
  brink_ensemble *copies = lua_newuserdatauv(L, sample->dim * sizeof *copies, 0);
  lua_setiuservalue(L, 5, COPIES);
  for (size_t k = 0; k < sample->dim; k++) {
    lua_rawgeti(L, 1, (lua_Integer)k + 1);
    copies[k] = ((const weighted_laws *)luaL_checkudata(L, -1, ENSEMBLE))->laws;
    lua_pop(L, 1);
  }
  sample->ensemble = copies;
  sample->x = brink_lua_read_rows(L, 2, "points", sample->dim, &sample->count);
  lua_setiuservalue(L, 5, POINTS);
  self->ratio = brink_lua_doubles(L, sample->count * (1 + sample->dim));
  sample->reference = self->ratio + sample->count;
  lua_setiuservalue(L, 5, NUMBERS);
  size_t choice[BRINK_MAX_INPUTS];
  read_choice(L, 3, sample, choice);
  brink_reweighting_refer(sample, choice);
  return 1;
}

void brink_lua_open_ensemble(lua_State *L) {
  static const luaL_Reg functions[] = {{"ensemble", new_ensemble},
                                       {"mixture", new_mixture},
                                       {"weighted_range", weighted_range},
                                       {"reweighting", new_reweighting},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
