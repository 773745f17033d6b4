/* Numbers, lists and objects between Lua and C. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "lua/binding.h"

double *brink_lua_doubles(lua_State *L, size_t count) {
  if (count > SIZE_MAX / sizeof(double))
    brink_lua_check(L, BRINK_OUT_OF_MEMORY());
  return memset(lua_newuserdatauv(L, count * sizeof(double), 0), 0, count * sizeof(double));
}

static size_t list_length(lua_State *L, int index, const char *what) {
  if (!lua_istable(L, index))
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "%s must be a list, not a %s value", what,
                                  luaL_typename(L, index)));
  lua_Integer length = luaL_len(L, index);
  return length > 0 ? (size_t)length : 0;
}

/* Gives the position of the first entry that is no number, or 0. */
static size_t read_numbers(lua_State *L, int index, size_t count, double *numbers) {
  for (size_t i = 0; i < count; i++) {
    bool number = lua_geti(L, index, (lua_Integer)i + 1) == LUA_TNUMBER;
    numbers[i] = lua_tonumber(L, -1);
    lua_pop(L, 1);
    if (!number)
      return i + 1;
  }
  return 0;
}

double *brink_lua_read_list(lua_State *L, int index, const char *what, size_t *count) {
  index = lua_absindex(L, index);
  *count = list_length(L, index, what);
  double *numbers = brink_lua_doubles(L, *count);
  size_t bad = read_numbers(L, index, *count, numbers);
  if (bad)
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "%s: entry %zu is not a number", what, bad));
  return numbers;
}

double *brink_lua_read_rows(lua_State *L, int index, const char *what, size_t columns,
                            size_t *count) {
  index = lua_absindex(L, index);
  *count = list_length(L, index, what);
  double *numbers = brink_lua_doubles(L, *count * columns);
  for (size_t i = 0; i < *count; i++) {
    if (lua_geti(L, index, (lua_Integer)i + 1) != LUA_TTABLE ||
        (size_t)luaL_len(L, -1) != columns || read_numbers(L, -1, columns, numbers + i * columns))
      brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "%s: row %zu must be a list of %zu number%s",
                                    what, i + 1, columns, columns == 1 ? "" : "s"));
    lua_pop(L, 1);
  }
  return numbers;
}

bool brink_lua_has_more_keys(lua_State *L, int index, size_t count) {
  index = lua_absindex(L, index);
  lua_pushnil(L);
  for (size_t keys = 0; lua_next(L, index); keys++) {
    lua_pop(L, keys < count ? 1 : 2);
    if (keys == count)
      return true;
  }
  return false;
}

void brink_lua_push_list(lua_State *L, size_t count, const double *values) {
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    lua_pushnumber(L, values[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
}

void brink_lua_push_rows(lua_State *L, size_t count, size_t columns, const double *values) {
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    brink_lua_push_list(L, columns, values + i * columns);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
}

const char *brink_lua_text_field(lua_State *L, int index, const char *field) {
  const char *text = lua_getfield(L, index, field) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
  lua_pop(L, 1);
  return text;
}

void brink_lua_set_number(lua_State *L, const char *field, double value) {
  if (isnan(value))
    return;
  lua_pushnumber(L, value);
  lua_setfield(L, -2, field);
}

void brink_lua_set_count(lua_State *L, const char *field, size_t value) {
  lua_pushinteger(L, value < (size_t)LUA_MAXINTEGER ? (lua_Integer)value : LUA_MAXINTEGER);
  lua_setfield(L, -2, field);
}

void brink_lua_set_flag(lua_State *L, const char *field, bool value) {
  lua_pushboolean(L, value);
  lua_setfield(L, -2, field);
}

void brink_lua_set_text(lua_State *L, const char *field, const char *value) {
  lua_pushstring(L, value);
  lua_setfield(L, -2, field);
}

void *brink_lua_new_object(lua_State *L, size_t size, int values, const char *name,
                           const luaL_Reg *methods) {
  void *object = memset(lua_newuserdatauv(L, size, values), 0, size);
  if (luaL_newmetatable(L, name)) {
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
  }
  lua_setmetatable(L, -2);
  return object;
}

lua_State *brink_lua_main_thread(lua_State *L) {
  lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
  lua_State *thread = lua_tothread(L, -1);
  lua_pop(L, 1);
  return thread;
}
