/* From the caller's values to Lua's. */
#include <string.h>

#include "door/door.h"

enum { MAX_DEPTH = 64 };

static void check_buffer(lua_State *L, const brink_any *value, const void *buffer) {
  if (value->count > 0 && !buffer)
    luaL_error(L, "brink_call: a value has a count and no buffer");
}

static void push_handle(lua_State *L, int64_t handle) {
  lua_getfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_HANDLES);
  if (lua_rawgeti(L, -1, handle) == LUA_TNIL || handle < 1)
    luaL_error(L, "brink_call: the handle %I has been released, or is not this engine's",
               (lua_Integer)handle);
  lua_remove(L, -2);
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_DEPTH
static void push(lua_State *L, const brink_any *value, int depth) {
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  if (depth > MAX_DEPTH)
    luaL_error(L, "brink_call: tables are nested more than %d deep", MAX_DEPTH);
  switch (value->type) {
  case BRINK_ANY_NIL:
    lua_pushnil(L);
    break;
  case BRINK_ANY_BOOLEAN:
    lua_pushboolean(L, value->integer != 0);
    break;
  case BRINK_ANY_INTEGER:
    lua_pushinteger(L, value->integer);
    break;
  case BRINK_ANY_NUMBER:
    lua_pushnumber(L, value->number);
    break;
  case BRINK_ANY_TEXT:
    check_buffer(L, value, value->text);
    lua_pushlstring(L, value->text,
                    value->count || !value->text ? value->count : strlen(value->text));
    break;
  case BRINK_ANY_ARRAY:
    check_buffer(L, value, value->numbers);
    if (value->columns)
      brink_lua_push_rows(L, value->count, value->columns, value->numbers);
    else
      brink_lua_push_list(L, value->count, value->numbers);
    break;
  case BRINK_ANY_TABLE:
    check_buffer(L, value, value->items);
    lua_newtable(L);
    for (size_t i = 0, listed = 0; i < value->count; i++) {
      push(L, &value->items[i], depth + 1);
      if (value->items[i].key)
        lua_setfield(L, -2, value->items[i].key);
      else
        lua_rawseti(L, -2, (lua_Integer)++listed);
    }
    break;
  case BRINK_ANY_CALLBACK:
    brink_door_push_callback(L, value->callback);
    break;
  case BRINK_ANY_HANDLE:
    push_handle(L, value->integer);
    break;
  default:
    luaL_error(L, "brink_call: %d is no type of value", (int)value->type);
  }
}

void brink_door_push(lua_State *L, const brink_any *value) {
  push(L, value, 0);
}
