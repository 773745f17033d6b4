/* Errors that point at the user's script, and not into brink's own Lua. */
#include <string.h>

#include "base/error.h"
#include "base/paths.h"
#include "lua/binding.h"

static bool is_users(const lua_Debug *frame) {
  const char *share = brink_share_directory();
  size_t length = strlen(share);
  bool library = frame->source[0] == '@' && strncmp(frame->source + 1, share, length) == 0 &&
                 strncmp(frame->source + 1 + length, "/lua/", 5) == 0;
  return frame->currentline > 0 && !library;
}

int brink_lua_raise(lua_State *L) {
  lua_Debug frame;
  for (int level = 0; lua_getstack(L, level, &frame); level++) {
    if (lua_getinfo(L, "Sl", &frame) && is_users(&frame)) {
      lua_pushfstring(L, "%s:%d: %s", frame.short_src, frame.currentline, brink_message());
      return lua_error(L);
    }
  }
  lua_pushstring(L, brink_message());
  return lua_error(L);
}

void brink_lua_check(lua_State *L, brink_status status) {
  if (status != BRINK_OK)
    brink_lua_raise(L);
}

/* Adds the user's frames, unless the message has them or already starts with the only one. */
static int add_traceback(lua_State *L) {
  enum { FRAMES = 12, LEVELS = 200 };
  const char *message = luaL_tolstring(L, 1, NULL);
  if (strstr(message, "\nstack traceback:"))
    return 1;
  lua_pushliteral(L, "\nstack traceback:");
  int shown = 0;
  lua_Debug frame;
  for (int level = 1; level < LEVELS && shown < FRAMES && lua_getstack(L, level, &frame); level++) {
    if (!lua_getinfo(L, "Sln", &frame) || !is_users(&frame))
      continue;
    lua_pushfstring(L, "\n\t%s:%d: in ", frame.short_src, frame.currentline);
    if (frame.name)
      lua_pushfstring(L, "function '%s'", frame.name);
    else
      lua_pushstring(L, frame.what[0] == 'm' ? "main chunk" : "a function");
    lua_concat(L, 3);
    shown++;
  }
  if (shown == 0 || (shown == 1 && strstr(lua_tostring(L, -1), "in main chunk")))
    lua_pop(L, 1);
  else
    lua_concat(L, 2);
  return 1;
}

brink_status brink_lua_call(lua_State *L, int arguments, int results) {
  int handler = lua_gettop(L) - arguments;
  lua_pushcfunction(L, add_traceback);
  lua_insert(L, handler);
  int outcome = lua_pcall(L, arguments, results, handler);
  lua_remove(L, handler);
  if (outcome == LUA_OK)
    return BRINK_OK;
  const char *message = lua_tostring(L, -1);
  brink_set_message("%s", message ? message : "an error without a message");
  lua_pop(L, 1);
  return outcome == LUA_ERRMEM ? BRINK_NO_MEMORY : BRINK_FAILED;
}

brink_status brink_lua_call_on(lua_State *thread, lua_CFunction body, void *job,
                               const char *if_busy) {
  lua_Debug frame;
  if (lua_getstack(thread, 0, &frame))
    return BRINK_FAIL(BRINK_INVALID, "%s", if_busy);
  lua_pushcfunction(thread, body);
  lua_pushlightuserdata(thread, job);
  lua_pushvalue(thread, 1);
  return brink_lua_call(thread, 2, 0);
}
