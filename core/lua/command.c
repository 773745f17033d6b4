/* A command whose files are written and read by share/lua/brink/command/. */
#include "evaluate/command/command.h"

#include "lua/binding.h"

#define COMMAND "brink.command"

typedef struct lua_command {
  brink_command command;
  lua_State *thread; /* the user value; its stack holds the definition, whose texts it borrows */
} lua_command;

/* One call of definition[name]. Those functions return false and the reason to fail. */
typedef struct request {
  const char *name;
  const brink_problem *problem;
  const brink_host *host;
  const double *x;
  const char *directory;
  brink_text *text;
  double *value, *gradient;
  bool succeeded;
} request;

static void call(lua_State *L, const request *asked, int arguments) {
  lua_getfield(L, 2, asked->name);
  lua_insert(L, -arguments - 1);
  lua_call(L, arguments, 2);
  if (!lua_toboolean(L, -2))
    lua_error(L);
  for (bool more = asked->host; more; lua_pop(L, 1)) {
    lua_getfield(L, 2, "next_warning");
    lua_call(L, 0, 1);
    if ((more = lua_isstring(L, -1)))
      asked->host->log(asked->host, BRINK_LOG_NOTICE, "%s", lua_tostring(L, -1));
  }
}

static void take_text(lua_State *L, const request *asked) {
  size_t length = 0;
  const char *bytes = luaL_checklstring(L, -2, &length);
  brink_text_append(asked->text, bytes, length);
}

/* bind(inputs, outputs, has a version), where an input is {name, three typical values}, gives the
 * fingerprint. */
static int call_bind(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  const brink_inputs *inputs = asked->problem->inputs;
  lua_newtable(L);
  for (size_t j = 0; j < brink_inputs_count(inputs); j++) {
    double typical[] = {brink_inputs_quantile(inputs, j, 0.16, false),
                        brink_inputs_quantile(inputs, j, 0.5, false),
                        brink_inputs_quantile(inputs, j, 0.16, true)};
    brink_lua_push_list(L, 3, typical);
    brink_lua_set_text(L, "name", brink_inputs_name(inputs, j));
    lua_rawseti(L, -2, (lua_Integer)j + 1);
  }
  lua_pushinteger(L, (lua_Integer)brink_outputs(asked->problem));
  lua_pushboolean(L, asked->problem->fingerprint != NULL);
  call(L, asked, 3);
  take_text(L, asked);
  return 0;
}

/* verify(succeeded) and blame(directory) give a text. */
static int call_on_ending(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  if (asked->directory)
    lua_pushstring(L, asked->directory);
  else
    lua_pushboolean(L, asked->succeeded);
  call(L, asked, 1);
  take_text(L, asked);
  return 0;
}

/* object(values by name) and write(values by name, directory or nil) give a text. */
static int call_at_point(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  lua_newtable(L);
  for (size_t j = 0; j < brink_inputs_count(asked->problem->inputs); j++)
    brink_lua_set_number(L, brink_inputs_name(asked->problem->inputs, j), asked->x[j]);
  lua_pushstring(L, asked->directory);
  call(L, asked, 2);
  take_text(L, asked);
  return 0;
}

static void take_numbers(lua_State *L, int list, size_t count, double *numbers) {
  luaL_checktype(L, list, LUA_TTABLE);
  for (size_t k = 0; k < count; k++) {
    lua_rawgeti(L, list, (lua_Integer)k + 1);
    numbers[k] = luaL_checknumber(L, -1);
    lua_pop(L, 1);
  }
}

/* read(directory, outputs, derivatives wanted) gives two lists of finite numbers. */
static int call_read(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  size_t outputs = brink_outputs(asked->problem);
  size_t slopes = asked->gradient ? outputs * brink_inputs_count(asked->problem->inputs) : 0;
  lua_pushstring(L, asked->directory);
  lua_pushinteger(L, (lua_Integer)outputs);
  lua_pushinteger(L, (lua_Integer)slopes);
  call(L, asked, 3);
  take_numbers(L, -2, outputs, asked->value);
  take_numbers(L, -1, slopes, asked->gradient);
  return 0;
}

static brink_status protect(const brink_command *command, lua_CFunction body, request asked) {
  return brink_lua_call_on(((const lua_command *)command)->thread, body, &asked,
                           "a command cannot be run from its own output function");
}

static brink_status bind_problem(const brink_command *command, const brink_problem *problem,
                                 const brink_host *host, brink_text *fingerprint) {
  return protect(command, call_bind, (request){"bind", problem, host, .text = fingerprint});
}

static brink_status write_run(const brink_command *command, const brink_problem *problem,
                              const double *x, const char *directory, brink_text *words) {
  return protect(command, call_at_point,
                 (request){"write", problem, .x = x, .directory = directory, .text = words});
}

static brink_status object(const brink_command *command, const brink_problem *problem,
                           const double *x, brink_text *reason) {
  return protect(command, call_at_point, (request){"object", problem, .x = x, .text = reason});
}

static brink_status verify(const brink_command *command, const brink_host *host, bool succeeded,
                           brink_text *fingerprint) {
  return protect(command, call_on_ending,
                 (request){"verify", .host = host, .text = fingerprint, .succeeded = succeeded});
}

static brink_status blame(const brink_command *command, const char *directory, brink_text *name) {
  return protect(command, call_on_ending, (request){"blame", .directory = directory, .text = name});
}

static brink_status read_run(const brink_command *command, const brink_problem *problem,
                             const brink_host *host, const char *directory, double *value,
                             double *gradient) {
  return protect(command, call_read,
                 (request){"read", problem, host, .directory = directory, .value = value,
                           .gradient = gradient});
}

/* core.command(definition), which has the functions above and the fields that are read here. */
static int new_command(lua_State *L) {
  static const char *const kept[] = {"failed", "none", "all", NULL};
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 1);
  lua_getfield(L, 1, "timeout");
  lua_getfield(L, 1, "retries");
  lua_getfield(L, 1, "gradient");
  lua_getfield(L, 1, "keep");
  brink_command command = {luaL_optnumber(L, 2, 0),
                           (size_t)luaL_optinteger(L, 3, 0),
                           lua_toboolean(L, 4),
                           brink_lua_text_field(L, 1, "directory"),
                           (brink_keep)luaL_checkoption(L, 5, kept[0], kept),
                           brink_lua_text_field(L, 1, "patterns"),
                           bind_problem,
                           object,
                           write_run,
                           verify,
                           blame,
                           read_run};
  lua_command *made = lua_newuserdatauv(L, sizeof *made, 1);
  *made = (lua_command){command, lua_newthread(L)};
  lua_setiuservalue(L, -2, 1);
  luaL_setmetatable(L, COMMAND);
  lua_pushvalue(L, 1);
  lua_xmove(L, made->thread, 1);
  return 1;
}

const brink_command *brink_lua_command(lua_State *L, int index) {
  return luaL_checkudata(L, index, COMMAND);
}

void brink_lua_open_command(lua_State *L) {
  luaL_newmetatable(L, COMMAND);
  lua_pop(L, 1);
  lua_pushcfunction(L, new_command);
  lua_setfield(L, -2, "command");
}
