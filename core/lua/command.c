/* A command whose files are written and read by share/lua/brink/command/command.lua, and the file
 * system calls that Lua lacks. */
#include "evaluate/command/command.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "evaluate/command/files.h"
#include "evaluate/source/digest.h"
#include "lua/binding.h"

#define COMMAND "brink.command"

typedef struct lua_command {
  brink_command command;
  lua_State *thread; /* the user value; its stack holds the definition and the directory */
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

/* bind(inputs, outputs), where an input is {name, three typical values}, gives the fingerprint. */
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
  call(L, asked, 2);
  take_text(L, asked);
  return 0;
}

/* write(values by name, directory or nil) gives the words. */
static int call_write(lua_State *L) {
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
  return protect(command, call_write,
                 (request){"write", problem, .x = x, .directory = directory, .text = words});
}

static brink_status read_run(const brink_command *command, const brink_problem *problem,
                             const brink_host *host, const char *directory, double *value,
                             double *gradient) {
  return protect(command, call_read,
                 (request){"read", problem, host, .directory = directory, .value = value,
                           .gradient = gradient});
}

/* core.command(definition, directory or nil, timeout, retries, has a gradient) */
static int new_command(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  brink_command command = {luaL_checknumber(L, 3),
                           (size_t)luaL_checkinteger(L, 4),
                           lua_toboolean(L, 5),
                           luaL_optstring(L, 2, NULL),
                           bind_problem,
                           write_run,
                           read_run};
  lua_command *made = lua_newuserdatauv(L, sizeof *made, 1);
  *made = (lua_command){command, lua_newthread(L)};
  lua_setiuservalue(L, -2, 1);
  luaL_setmetatable(L, COMMAND);
  lua_pushvalue(L, 1);
  lua_pushvalue(L, 2);
  lua_xmove(L, made->thread, 2);
  return 1;
}

const brink_command *brink_lua_command(lua_State *L, int index) {
  return luaL_checkudata(L, index, COMMAND);
}

/* files.facts(path) gives {path = the absolute one, directory, runnable, size, mode}, or nil. */
static int facts(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  char absolute[PATH_MAX];
  struct stat file;
  if (stat(path, &file) != 0 || !realpath(path, absolute))
    return luaL_fileresult(L, 0, path);
  lua_newtable(L);
  brink_lua_set_text(L, "path", absolute);
  brink_lua_set_flag(L, "directory", S_ISDIR(file.st_mode));
  brink_lua_set_flag(L, "regular", S_ISREG(file.st_mode));
  brink_lua_set_flag(L, "runnable", S_ISREG(file.st_mode) && access(path, X_OK) == 0);
  brink_lua_set_count(L, "size", (size_t)file.st_size);
  brink_lua_set_count(L, "mode", file.st_mode);
  return 1;
}

/* files.write(path, text, mode) */
static int write_file(lua_State *L) {
  size_t length = 0;
  const char *path = luaL_checkstring(L, 1);
  const char *text = luaL_checklstring(L, 2, &length);
  unsigned mode = (unsigned)luaL_checkinteger(L, 3);
  brink_lua_check(L, brink_make_parents(path));
  brink_lua_check(L, brink_write_file(path, text, length, mode));
  return 0;
}

/* files.copy(from, to) */
static int copy(lua_State *L) {
  const char *from = luaL_checkstring(L, 1);
  const char *to = luaL_checkstring(L, 2);
  brink_lua_check(L, brink_make_parents(to));
  brink_lua_check(L, brink_copy_tree(from, to));
  return 0;
}

static int push_digest(lua_State *L, uint64_t digest) {
  char digits[32];
  snprintf(digits, sizeof digits, "%016" PRIx64, digest);
  lua_pushstring(L, digits);
  return 1;
}

static int digest_path(lua_State *L) {
  uint64_t digest = 0;
  brink_lua_check(L, brink_digest_tree(luaL_checkstring(L, 1), &digest));
  return push_digest(L, digest);
}

static int digest_text(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  return push_digest(L, brink_digest(BRINK_EMPTY_DIGEST, text, length));
}

void brink_lua_open_command(lua_State *L) {
  static const luaL_Reg files[] = {{"facts", facts},
                                   {"write", write_file},
                                   {"copy", copy},
                                   {"digest_path", digest_path},
                                   {"digest_text", digest_text},
                                   {NULL, NULL}};
  luaL_newmetatable(L, COMMAND);
  lua_pop(L, 1);
  lua_pushcfunction(L, new_command);
  lua_setfield(L, -2, "command");
  luaL_newlib(L, files);
  brink_lua_set_text(L, "STDOUT", BRINK_STDOUT_FILE);
  brink_lua_set_text(L, "STDERR", BRINK_STDERR_FILE);
  lua_setfield(L, -2, "files");
}
