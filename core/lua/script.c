#include "lua/script.h"

#include <lualib.h>

#include "base/error.h"
#include "lua/binding.h"
#include "lua/recycler.h"

typedef struct request {
  const char *module, *function; /* NULL for a script */
  int count;
  char **words;
  const char *first_plugin;
  bool refused;
} request;

static void push_words(lua_State *L, const request *job, int first) {
  luaL_checkstack(L, job->count + 1, "too many arguments");
  for (int i = first; i < job->count; i++)
    lua_pushstring(L, job->words[i]);
}

static int run_script(lua_State *L, request *job) {
  lua_newtable(L);
  for (int i = 0; i < job->count; i++) {
    lua_pushstring(L, job->words[i]);
    lua_rawseti(L, -2, i);
  }
  lua_setglobal(L, "arg");
  int outcome = luaL_loadfilex(L, job->words[0], "t");
  job->refused = outcome == LUA_ERRFILE;
  if (outcome != LUA_OK)
    return lua_error(L);
  push_words(L, job, 1);
  lua_call(L, job->count - 1, 0);
  return 0;
}

static int run_function(lua_State *L, request *job) {
  luaL_requiref(L, "brink", luaopen_brink, 0);
  lua_getglobal(L, "require");
  lua_pushstring(L, job->module);
  lua_call(L, 1, 1);
  lua_getfield(L, -1, job->function);
  push_words(L, job, 0);
  lua_call(L, job->count, 1);
  job->refused = lua_isstring(L, -1);
  return job->refused ? lua_error(L) : 0;
}

static int run_protected(lua_State *L) {
  request *job = lua_touserdata(L, 1);
  luaL_openlibs(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  lua_pushcfunction(L, luaopen_brink);
  lua_setfield(L, -2, "brink");
  lua_pushstring(L, job->first_plugin);
  lua_setfield(L, LUA_REGISTRYINDEX, BRINK_LUA_FIRST_PLUGIN);
  return job->module ? run_function(L, job) : run_script(L, job);
}

static brink_status run(request *job) {
  lua_State *L = luaL_newstate();
  if (!L)
    return BRINK_OUT_OF_MEMORY();
  brink_recycler recycler = {0};
  lua_setallocf(L, brink_recycle, &recycler);
  lua_pushcfunction(L, run_protected);
  lua_pushlightuserdata(L, job);
  brink_status status = brink_lua_call(L, 1, 0);
  lua_close(L);
  brink_recycler_clear(&recycler);
  return job->refused ? BRINK_INVALID : status;
}

brink_status brink_run_script(int count, char **words) {
  return run(&(request){.count = count, .words = words});
}

brink_status brink_run_function(const char *module, const char *function, int count, char **words) {
  return run(&(request){module, function, count, words, NULL, false});
}

brink_status brink_run_conformance(const char *path) {
  return run(
      &(request){.module = "brink.cli.conformance", .function = "run", .first_plugin = path});
}
