/* `require "brink"`: makes brink.core, then runs the public library over it. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/paths.h"
#include "base/progress.h"
#include "base/text.h"
#include "base/threads.h"
#include "lua/binding.h"

/* core.raise(message) */
static int raise_at_script(lua_State *L) {
  brink_set_message("%s", luaL_checkstring(L, 1));
  return brink_lua_raise(L);
}

/* core.unknown(what, name, names) gives the message for a misspelt name. */
static int unknown(lua_State *L) {
  const char *what = luaL_checkstring(L, 1);
  const char *name = luaL_checkstring(L, 2);
  luaL_checktype(L, 3, LUA_TTABLE);
  size_t count = lua_rawlen(L, 3);
  const char **names = lua_newuserdatauv(L, count * sizeof *names, 0);
  for (size_t i = 0; i < count; i++) {
    luaL_argcheck(L, lua_rawgeti(L, 3, (lua_Integer)i + 1) == LUA_TSTRING, 3, "strings expected");
    names[i] = lua_tostring(L, -1);
    lua_pop(L, 1);
  }
  brink_unknown_name(what, name, names, count);
  lua_pushstring(L, brink_message());
  return 1;
}

/* core.tell_host(text) gives a warning to a guest's host, or gives false if there is no host. */
static int tell_host(lua_State *L) {
  const char *text = luaL_checkstring(L, 1);
  if (brink_guest_current())
    brink_tell("warning", text);
  lua_pushboolean(L, brink_guest_current() != NULL);
  return 1;
}

static int now(lua_State *L) {
  lua_pushnumber(L, brink_now());
  return 1;
}

/* core.use_threads(count) gives the number before. */
static int use_threads(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)brink_threads());
  brink_set_threads((size_t)luaL_checkinteger(L, 1));
  return 1;
}

/* Finds brink.NAME in brink's own folder, whatever package.path says. */
static int search(lua_State *L) {
  const char *name = luaL_checkstring(L, 1);
  if (strncmp(name, "brink.", 6) != 0)
    return 0;
  const char *path =
      lua_pushfstring(L, "%s/lua/%s.lua", brink_share_directory(), luaL_gsub(L, name, ".", "/"));
  int outcome = luaL_loadfilex(L, path, "t");
  if (outcome != LUA_OK && outcome != LUA_ERRFILE)
    return lua_error(L);
  return 1;
}

static void add_searcher(lua_State *L) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  luaL_getsubtable(L, -1, "package");
  luaL_getsubtable(L, -1, "searchers");
  for (lua_Integer i = luaL_len(L, -1); i >= 2; i--) {
    lua_geti(L, -1, i);
    lua_seti(L, -2, i + 1);
  }
  lua_pushcfunction(L, search);
  lua_seti(L, -2, 2);
  lua_pop(L, 3);
}

static int open_core(lua_State *L) {
  static const luaL_Reg functions[] = {{"raise", raise_at_script},   {"unknown", unknown},
                                       {"tell_host", tell_host},     {"now", now},
                                       {"use_threads", use_threads}, {NULL, NULL}};
  luaL_newlib(L, functions);
  brink_lua_set_flag(L, "guest", brink_guest_current());
  brink_lua_set_text(L, "version", PACKAGE_VERSION);
  brink_lua_set_text(L, "share", brink_share_directory());
  brink_lua_set_text(L, "plugin_directory", brink_plugin_directory());
  brink_lua_open_plugins(L);
  brink_lua_open_presets(L);
  brink_lua_open_problem(L);
  brink_lua_open_distributions(L);
  brink_lua_open_fit(L);
  brink_lua_open_posterior(L);
  brink_lua_open_by_output(L);
  brink_lua_open_query(L);
  brink_lua_open_coarse(L);
  brink_lua_open_scan(L);
  brink_lua_open_ensemble(L);
  brink_lua_open_eigen(L);
  brink_lua_open_study(L);
  brink_lua_open_parts(L);
  brink_lua_open_latents(L);
  brink_lua_open_boundary(L);
  brink_lua_open_inversion(L);
  brink_lua_open_command(L);
  brink_lua_open_files(L);
  brink_lua_open_workers(L);
  brink_lua_open_tables(L);
  add_searcher(L);
  return 1;
}

int luaopen_brink(lua_State *L) {
  luaL_requiref(L, "brink.core", open_core, 0);
  const char *path = lua_pushfstring(L, "%s/lua/brink/init.lua", brink_share_directory());
  if (luaL_loadfilex(L, path, "t") != LUA_OK)
    return lua_error(L);
  lua_call(L, 0, 1);
  return 1;
}
