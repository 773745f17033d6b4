#include "lua/function_model.h"

#include <string.h>

#include <brink/model.h>

#include "base/error.h"
#include "evaluate/source/source.h"

/* Maps each model's address to its userdata. It is weak, since Q may refer to its own problem. */
#define MODELS "brink.function_models"

typedef struct function_model {
  brink_plugin plugin;
  lua_State *L;
  size_t outputs;
  bool gradient, batch_gradient;
} function_model;

typedef struct batch {
  const function_model *model;
  size_t count, inputs;
  const double *x;
  double *value, *gradient;
} batch;

/* The stack of run_batch. */
enum { DEFINITION = 3, FUNCTION, POINT_META, NAMES, FIRST_NAME };

/* Each run gets a table of its own, since Q may keep it. */
static void push_point(lua_State *L, int inputs, const double *x) {
  lua_createtable(L, inputs, inputs);
  for (int k = 0; k < inputs; k++) {
    lua_pushnumber(L, x[k]);
    lua_rawseti(L, -2, k + 1);
    lua_pushvalue(L, FIRST_NAME + k);
    lua_pushnumber(L, x[k]);
    lua_rawset(L, -3);
  }
  lua_pushvalue(L, POINT_META);
  lua_setmetatable(L, -2);
}

static int wrong_value(lua_State *L, int index, size_t outputs) {
  int type = lua_type(L, index);
  const char *got =
      type == LUA_TNIL ? "nothing" : lua_pushfstring(L, "a %s", lua_typename(L, type));
  if (type == LUA_TSTRING)
    got = lua_pushfstring(L, "the string \"%s\"", lua_tostring(L, index));
  if (type == LUA_TTABLE)
    got = lua_pushfstring(L, "a table of length %I", (lua_Integer)lua_rawlen(L, index));
  lua_Debug where;
  lua_getfield(L, DEFINITION, "value");
  lua_getinfo(L, ">S", &where);
  const char *place = where.what[0] == 'C'
                          ? ""
                          : lua_pushfstring(L, " (%s:%d)", where.short_src, where.linedefined);
  lua_pushfstring(L, "the model%s returned %s, and must return %s%s", place, got,
                  outputs == 1 ? "a number"
                               : lua_pushfstring(L, "a list of %d numbers, one for each condition",
                                                 (int)outputs),
                  type == LUA_TBOOLEAN ? " (for pass or fail, 1 or 0)" : "");
  return lua_error(L);
}

/* Writes nothing unless all `count` entries are numbers. */
static bool read_list(lua_State *L, int index, size_t count, double *numbers) {
  if (!lua_istable(L, index) || lua_rawlen(L, index) != count)
    return false;
  for (size_t k = 0; k < count; k++) {
    int type = lua_rawgeti(L, index, (lua_Integer)k + 1);
    lua_pop(L, 1);
    if (type != LUA_TNUMBER)
      return false;
  }
  for (size_t k = 0; k < count; k++) {
    lua_rawgeti(L, index, (lua_Integer)k + 1);
    numbers[k] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
  return true;
}

/* Reads the usual result from the top of the stack in one pass: a number, or a list of `count`
 * numbers with no other key. */
static bool read_plain(lua_State *L, size_t count, double *numbers) {
  int type = lua_type(L, -1);
  if (type == LUA_TNUMBER)
    *numbers = lua_tonumber(L, -1);
  if (type != LUA_TTABLE)
    return type == LUA_TNUMBER && count == 1;
  if (lua_rawlen(L, -1) != count)
    return false;
  size_t k = 0;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    if (k == count || lua_type(L, -1) != LUA_TNUMBER ||
        lua_tointeger(L, -2) != (lua_Integer)k + 1) {
      lua_pop(L, 2);
      return false;
    }
    numbers[k++] = lua_tonumber(L, -1);
  }
  return k == count;
}

/* Shows the model's results, which start at `first`, to the definition's check, if they hold more
 * than its outputs. Tells whether they do. */
static bool warn_of_strays(lua_State *L, int first, int count, size_t outputs) {
  luaL_checkstack(L, count + LUA_MINSTACK, NULL);
  bool more = count > 0 && lua_istable(L, first) && brink_lua_has_more_keys(L, first, outputs);
  for (int k = 1; k < count; k++)
    more = more || !lua_isnil(L, first + k);
  if (!more)
    return false;
  lua_getfield(L, DEFINITION, "check");
  for (int k = 0; k < count; k++)
    lua_pushvalue(L, first + k);
  lua_call(L, count, 0);
  return true;
}

static int run_batch(lua_State *L) {
  const batch *job = lua_touserdata(L, 1);
  size_t outputs = job->model->outputs;
  size_t slopes = outputs * job->inputs;
  int inputs = (int)job->inputs;
  luaL_checkstack(L, inputs + 2 * LUA_MINSTACK, NULL);
  lua_getfield(L, LUA_REGISTRYINDEX, MODELS);
  lua_rawgetp(L, -1, job->model);
  lua_getiuservalue(L, -1, 1);
  lua_replace(L, DEFINITION);
  if (lua_getfield(L, DEFINITION, "batch") == LUA_TFUNCTION &&
      (!job->gradient || job->model->batch_gradient)) {
    brink_lua_batch runs = {job->count, job->inputs, outputs, job->x, job->value, job->gradient};
    lua_pushlightuserdata(L, &runs);
    lua_getfield(L, DEFINITION, "names");
    lua_call(L, 2, 0);
    return 0;
  }
  lua_settop(L, DEFINITION);
  lua_getfield(L, DEFINITION, job->gradient ? "with_gradient" : "value");
  lua_getfield(L, DEFINITION, "point");
  lua_getfield(L, DEFINITION, "names");
  for (int k = 0; k < inputs; k++)
    lua_rawgeti(L, NAMES, k + 1);
  double *numbers = brink_lua_doubles(L, outputs);
  int result = lua_gettop(L) + 1;
  bool warned = false;
  for (size_t i = 0; i < job->count; i++) {
    lua_pushvalue(L, FUNCTION);
    push_point(L, inputs, job->x + i * job->inputs);
    lua_call(L, 1, LUA_MULTRET);
    int returned = lua_gettop(L) - result + 1;
    if (returned == 1 && !job->gradient && read_plain(L, outputs, numbers)) {
      memcpy(job->value + i * outputs, numbers, outputs * sizeof *numbers);
      lua_pop(L, 1);
      continue;
    }
    if (!job->gradient && !warned)
      warned = warn_of_strays(L, result, returned, outputs);
    lua_settop(L, result + 2);
    if (outputs == 1 && lua_type(L, result) == LUA_TNUMBER)
      job->value[i] = lua_tonumber(L, result);
    else if (!job->gradient && lua_type(L, result) == LUA_TNUMBER &&
             lua_type(L, result + 1) == LUA_TNUMBER)
      return luaL_error(
          L, "the model returns several values: put them in braces, as in return {g1, g2}");
    else if (!read_list(L, result, outputs, job->value + i * outputs))
      return wrong_value(L, result, outputs);
    if (job->gradient && !lua_isnil(L, result + 2)) /* the value stands, and the gradient failed */
      return lua_error(L);
    if (job->gradient && !read_list(L, result + 1, slopes, job->gradient + i * slopes))
      memset(job->gradient + i * slopes, 0, slopes * sizeof(double)); /* Q gave no value */
    lua_settop(L, result - 1);
  }
  return 0;
}

static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  batch job = {(const function_model *)self->plugin, count, inputs, x, value, gradient};
  lua_State *L = job.model->L;
  if (!lua_checkstack(L, 4))
    return BRINK_OUT_OF_MEMORY();
  lua_pushcfunction(L, run_batch);
  lua_pushlightuserdata(L, &job);
  return brink_lua_call(L, 1, 0);
}

static void shape(const brink_part *self, brink_shape *shape) {
  const function_model *model = (const function_model *)self->plugin;
  shape->outputs = model->outputs;
  shape->gradient = model->gradient;
}

const brink_plugin *brink_lua_function_model(lua_State *L, int index) {
  static const brink_model methods = {sizeof methods, shape, evaluate};
  index = lua_absindex(L, index);
  bool gradient = lua_getfield(L, index, "with_gradient") == LUA_TFUNCTION;
  lua_getfield(L, index, "outputs");
  size_t outputs = (size_t)lua_tointeger(L, -1);
  lua_getfield(L, index, "batch_gradient");
  bool batch_gradient = lua_toboolean(L, -1);
  lua_getfield(L, index, "vectorized");
  uint32_t flags = BRINK_SERIAL | (lua_toboolean(L, -1) ? BRINK_VECTORIZED : 0);
  lua_pop(L, 4);
  function_model *model = lua_newuserdatauv(L, sizeof *model, 1);
  *model = (function_model){{BRINK_PLUGIN_HEAD, .kind = "model", .name = "function",
                             .summary = "a Lua function", .flags = flags, .methods = &methods},
                            brink_lua_main_thread(L),
                            outputs,
                            gradient || batch_gradient,
                            batch_gradient};
  lua_pushvalue(L, index);
  lua_setiuservalue(L, -2, 1);
  if (!luaL_getsubtable(L, LUA_REGISTRYINDEX, MODELS)) {
    lua_newtable(L);
    brink_lua_set_text(L, "__mode", "v");
    lua_setmetatable(L, -2);
  }
  lua_pushvalue(L, -2);
  lua_rawsetp(L, -2, model);
  lua_pop(L, 1);
  return &model->plugin;
}
