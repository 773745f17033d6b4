/* core.problem: the C side of a problem. The Lua library has checked the shape of its tables. */
#include <math.h>
#include <string.h>

#include <brink/model.h>

#include "base/error.h"
#include "evaluate/command/command.h"
#include "lua/binding.h"
#include "lua/function_model.h"
#include "lua/reduction.h"
#include "problem/definition.h"
#include "registry/part.h"

#define PROBLEM "brink.problem"

/* The user values, which keep alive what the problem points to. */
enum { FIELDS = 1, MODEL, REDUCTION, FINGERPRINT, KEPT = FINGERPRINT };

static brink_definition *check_problem(lua_State *L, int index) {
  brink_definition *self = luaL_checkudata(L, index, PROBLEM);
  luaL_argcheck(L, self->inputs, index, "the problem has been collected");
  return self;
}

const brink_problem *brink_lua_problem(lua_State *L, int index) {
  return &check_problem(L, index)->problem;
}

static int free_problem(lua_State *L) {
  brink_definition_clear(luaL_checkudata(L, 1, PROBLEM));
  return 0;
}

/* handle:to_physical(working rows) */
static int to_physical(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  size_t count = 0;
  const double *x = brink_lua_read_rows(L, 2, "points", brink_inputs_space(inputs)->dim, &count);
  double *mapped = brink_lua_doubles(L, count * brink_inputs_count(inputs));
  brink_inputs_to_physical(inputs, count, x, mapped);
  brink_lua_push_rows(L, count, brink_inputs_count(inputs), mapped);
  return 1;
}

/* handle:to_working(physical rows) */
static int to_working(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  size_t count = 0;
  size_t dim = brink_inputs_space(inputs)->dim;
  const double *x = brink_lua_read_rows(L, 2, "points", brink_inputs_count(inputs), &count);
  double *mapped = brink_lua_doubles(L, count * dim);
  brink_inputs_to_working(inputs, count, x, mapped);
  brink_lua_push_rows(L, count, dim, mapped);
  return 1;
}

/* handle:from_unit(rows of the unit cube) gives working rows, distributed as the inputs. */
static int from_unit(lua_State *L) {
  const brink_space *space = brink_inputs_space(check_problem(L, 1)->inputs);
  size_t count = 0;
  double *x = brink_lua_read_rows(L, 2, "points", space->dim, &count);
  space->from_unit(space, count, x, x);
  brink_lua_push_rows(L, count, space->dim, x);
  return 1;
}

static size_t check_input(lua_State *L, const brink_inputs *inputs) {
  lua_Integer input = luaL_checkinteger(L, 2);
  luaL_argcheck(L, input >= 1 && (size_t)input <= brink_inputs_count(inputs), 2, "no such input");
  return (size_t)input - 1;
}

/* handle:quantile(input, p, upper) */
static int quantile(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  lua_pushnumber(L, brink_inputs_quantile(inputs, check_input(L, inputs), luaL_checknumber(L, 3),
                                          lua_toboolean(L, 4)));
  return 1;
}

/* handle:distribution(input, values) gives the probabilities up to them, and the densities. */
static int distribution(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  size_t input = check_input(L, inputs), count = 0;
  double *x = brink_lua_read_list(L, 3, "the values", &count);
  double *density = brink_lua_doubles(L, count);
  for (size_t i = 0; i < count; i++)
    x[i] = brink_inputs_distribution(inputs, input, x[i], density + i);
  brink_lua_push_list(L, count, x);
  brink_lua_push_list(L, count, density);
  return 2;
}

/* handle:moments(input) gives the mean and the sd. */
static int moments(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  double mean = 0;
  double sd = 0;
  brink_inputs_moments(inputs, check_input(L, inputs), &mean, &sd);
  lua_pushnumber(L, mean);
  lua_pushnumber(L, sd);
  return 2;
}

/* handle:space() gives {dim, design, normal, inputs = the input behind each coordinate}. */
static int space(lua_State *L) {
  const brink_inputs *inputs = check_problem(L, 1)->inputs;
  const brink_space *working = brink_inputs_space(inputs);
  lua_newtable(L);
  brink_lua_set_count(L, "dim", working->dim);
  brink_lua_set_count(L, "design", working->design);
  brink_lua_set_flag(L, "normal", working->normal);
  brink_lua_set_flag(L, "atoms", working->merge_atoms != NULL);
  lua_newtable(L);
  for (size_t k = 0; k < working->dim; k++) {
    lua_pushinteger(L, (lua_Integer)brink_inputs_of_coordinate(inputs, k) + 1);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  lua_setfield(L, -2, "inputs");
  return 1;
}

/* core.model_shape(text) gives a native model's inputs (0 for any number) and outputs. */
static int model_shape(lua_State *L) {
  const char *text = luaL_checkstring(L, 1);
  brink_context context;
  brink_context_init(&context, brink_lua_registry(L), NULL, 0);
  brink_part *model = NULL;
  brink_status status = context.host.make(&context.host, "model", text, &model);
  brink_shape shape = brink_part_shape(model);
  brink_part_free(model);
  brink_context_clear(&context);
  brink_lua_check(L, status);
  lua_pushinteger(L, (lua_Integer)shape.inputs);
  lua_pushinteger(L, (lua_Integer)shape.outputs);
  return 2;
}

/* handle:has_gradient(), for a model. */
static int has_gradient(lua_State *L) {
  const brink_definition *self = check_problem(L, 1);
  lua_pushboolean(L,
                  brink_part_shape(self->instance).gradient && !self->problem.finite_differences);
  return 1;
}

/* handle:call(point, with_gradient) runs a model once, outside any study. It gives the list of
 * outputs and the rows of the gradient. */
static int call(lua_State *L) {
  const brink_definition *self = check_problem(L, 1);
  bool with_gradient = lua_toboolean(L, 3) && brink_part_shape(self->instance).gradient;
  size_t inputs = 0;
  size_t outputs = brink_outputs(&self->problem);
  const double *x = brink_lua_read_list(L, 2, "the point", &inputs);
  luaL_argcheck(L, self->instance && inputs == brink_inputs_count(self->inputs), 2,
                "a model and its point expected");
  double *value = brink_lua_doubles(L, outputs * (inputs + 1));
  for (size_t k = 0; k < outputs; k++)
    value[k] = NAN;
  const brink_model *model = self->instance->plugin->methods;
  brink_lua_check(L, model->evaluate(self->instance, 1, inputs, x, value,
                                     with_gradient ? value + outputs : NULL));
  brink_lua_push_list(L, outputs, value);
  if (with_gradient)
    brink_lua_push_rows(L, outputs, inputs, value + outputs);
  return 1 + with_gradient;
}

/* handle:set_fingerprint(text) */
static int set_fingerprint(lua_State *L) {
  brink_definition *self = check_problem(L, 1);
  self->problem.fingerprint = luaL_optstring(L, 2, NULL);
  lua_settop(L, 2);
  lua_setiuservalue(L, 1, FINGERPRINT);
  return 0;
}

/* Reads the fields `given`, `varying` and `pieces` of an input, and pushes what it borrows. */
static const brink_given *read_given(lua_State *L, int table) {
  if (lua_getfield(L, table, "pieces") == LUA_TNIL)
    return NULL;
  int pieces = lua_gettop(L);
  brink_given *given = lua_newuserdatauv(L, sizeof *given, 0);
  given->name = brink_lua_text_field(L, table, "given");
  lua_getfield(L, table, "varying");
  given->varying = (size_t)lua_tointeger(L, -1);
  given->table = brink_lua_read_rows(L, pieces, "the pieces",
                                     1 + BRINK_PIECE_NODES * given->varying, &given->pieces);
  return given;
}

void brink_lua_read_input(lua_State *L, brink_input *input) {
  int table = lua_gettop(L);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  input->name = brink_lua_text_field(L, table, "name");
  input->family = brink_lua_text_field(L, table, "family");
  lua_getfield(L, table, "values");
  input->values = brink_lua_read_list(L, -1, input->name, &input->count);
  const char **keys = lua_newuserdatauv(L, input->count * sizeof *keys, 0);
  lua_getfield(L, table, "keys");
  for (size_t i = 0; i < input->count; i++) {
    lua_rawgeti(L, -1, (lua_Integer)i + 1);
    keys[i] = lua_tostring(L, -1);
    lua_pop(L, 1);
  }
  input->keys = keys;
  input->given = read_given(L, table);
  size_t count = 0;
  input->points = input->probabilities = NULL;
  if (lua_getfield(L, table, "points") == LUA_TNIL)
    return;
  input->points = brink_lua_read_list(L, -1, "values", &count);
  lua_getfield(L, table, "probabilities");
  input->probabilities = brink_lua_read_list(L, -1, "probabilities", &count);
}

/* Reads the list of {family, name, name, ..., tau =, df =} in the field `copula`. */
static void read_groups(lua_State *L, brink_dependence *dependence) {
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  if (lua_getfield(L, 1, "copula") == LUA_TNIL)
    return;
  int list = lua_gettop(L);
  dependence->groups = lua_rawlen(L, list);
  brink_group *group = lua_newuserdatauv(L, dependence->groups * sizeof *group, 0);
  dependence->group = group;
  for (size_t i = 0; i < dependence->groups; i++, group++) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    group->count = lua_rawlen(L, -1) - 1;
    if (group->count < 2 || group->count > BRINK_MAX_GROUP)
      brink_lua_check(L,
                      BRINK_FAIL(BRINK_INVALID, "a copula joins 2 to %d inputs", BRINK_MAX_GROUP));
    for (size_t k = 0; k <= group->count; k++) {
      lua_rawgeti(L, -1, (lua_Integer)k + 1);
      *(k ? &group->names[k - 1] : &group->family) = lua_tostring(L, -1);
      lua_pop(L, 1);
    }
    group->tau = lua_getfield(L, -1, "tau") == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    group->df = lua_getfield(L, -2, "df") == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    lua_pop(L, 3);
  }
}

static void make_inputs(lua_State *L, brink_definition *self) {
  int top = lua_gettop(L);
  lua_getfield(L, 1, "inputs");
  size_t count = lua_rawlen(L, -1);
  brink_input *input = lua_newuserdatauv(L, count * sizeof *input, 0);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, top + 1, (lua_Integer)i + 1);
    brink_lua_read_input(L, &input[i]);
  }
  brink_dependence dependence = {0};
  read_groups(L, &dependence);
  dependence.by_rank = lua_getfield(L, 1, "rank_correlation") != LUA_TNIL;
  if (dependence.by_rank || lua_getfield(L, 1, "correlation") != LUA_TNIL) {
    size_t rows = lua_rawlen(L, -1);
    dependence.correlation = brink_lua_read_rows(L, -1, "correlation", rows, &rows);
  }
  brink_inputs *inputs = NULL;
  brink_lua_check(L, brink_inputs_new_dependent(count, input, &dependence, &inputs));
  brink_define_inputs(self, inputs);
  lua_settop(L, top);
}

static const double *read_field(lua_State *L, const char *field, size_t *count) {
  lua_getfield(L, 1, field);
  return brink_lua_read_list(L, -1, field, count);
}

static bool flag_field(lua_State *L, const char *field) {
  lua_getfield(L, 1, field);
  bool flag = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return flag;
}

/* Reads the rows {end, members, needed} in the field `groups`. */
static void read_event_groups(lua_State *L, brink_event *event) {
  if (lua_getfield(L, 1, "groups") == LUA_TNIL)
    return;
  const double *row = brink_lua_read_rows(L, -1, "groups", 3, &event->groups);
  brink_event_group *group = lua_newuserdatauv(L, event->groups * sizeof *group, 0);
  for (size_t i = 0; i < event->groups; i++, row += 3)
    group[i] = (brink_event_group){(size_t)row[0], (size_t)row[1], (size_t)row[2]};
  event->group = group;
}

static void make_event(lua_State *L, brink_definition *self) {
  int top = lua_gettop(L);
  brink_event event = {sizeof event, .any = flag_field(L, "any")};
  event.lower = read_field(L, "lower", &event.outputs);
  event.upper = read_field(L, "upper", &event.outputs);
  const double *noise = read_field(L, "noise", &event.outputs);
  read_event_groups(L, &event);
  brink_lua_check(L, brink_define_event(self, &event, noise));
  lua_settop(L, top);
}

static void make_model(lua_State *L, brink_definition *self) {
  const brink_registry *registry = brink_lua_registry(L);
  int type = lua_getfield(L, 1, "model");
  if (type == LUA_TNIL)
    return;
  if (type == LUA_TUSERDATA) {
    self->problem.command = brink_lua_command(L, -1);
    self->problem.gradient = self->problem.command->gradient;
    return;
  }
  brink_spec *model = NULL;
  if (type == LUA_TSTRING) {
    brink_lua_check(L, brink_spec_parse(registry, "model", lua_tostring(L, -1), &model));
  } else {
    brink_lua_check(L, brink_spec_default(registry, brink_lua_function_model(L, -1), &model));
    lua_setiuservalue(L, 2, MODEL);
  }
  brink_lua_check(L, brink_define_model(self, registry, model));
}

/* core.problem{name, inputs, correlation, lower, upper, any, groups, noise, finite_differences,
 * reduction, model}. The model is a part's text, a command's handle, a table for
 * brink_lua_function_model, or nil. */
static int new_problem(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_problem},
                                     {"to_physical", to_physical},
                                     {"to_working", to_working},
                                     {"from_unit", from_unit},
                                     {"quantile", quantile},
                                     {"moments", moments},
                                     {"distribution", distribution},
                                     {"space", space},
                                     {"has_gradient", has_gradient},
                                     {"call", call},
                                     {"set_fingerprint", set_fingerprint},
                                     {NULL, NULL}};
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 1);
  brink_definition *self = brink_lua_new_object(L, sizeof *self, KEPT, PROBLEM, methods);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, 2, FIELDS);
  brink_problem *problem = &self->problem;
  problem->name = brink_lua_text_field(L, 1, "name");
  problem->finite_differences = flag_field(L, "finite_differences");
  make_event(L, self);
  make_inputs(L, self);
  if (lua_getfield(L, 1, "reduction") != LUA_TNIL) {
    problem->reduction = brink_lua_reduction(L, problem);
    lua_setiuservalue(L, 2, REDUCTION);
  }
  make_model(L, self);
  lua_settop(L, 2);
  return 1;
}

void brink_lua_open_problem(lua_State *L) {
  lua_pushcfunction(L, new_problem);
  lua_setfield(L, -2, "problem");
  lua_pushcfunction(L, model_shape);
  lua_setfield(L, -2, "model_shape");
}
