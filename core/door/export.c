/* From Lua's values to the caller's. */
#include <stdlib.h>
#include <string.h>

#include "door/door.h"

#define OWNER "brink.door.results"

/* Any deeper table, as in one that holds itself, becomes a handle. */
enum { MAX_DEPTH = 12 };

typedef struct block {
  struct block *next;
  max_align_t bytes[];
} block;

typedef struct results {
  brink_any root;
  block *blocks;
} results;

void brink_results_free(const brink_any *root) {
  results *all = (results *)root;
  while (all && all->blocks) {
    block *next = all->blocks->next;
    free(all->blocks);
    all->blocks = next;
  }
  free(all);
}

const brink_any *brink_door_text(const char *text) {
  size_t length = strlen(text);
  results *all = calloc(1, sizeof *all + length + 1);
  if (all)
    all->root =
        (brink_any){BRINK_ANY_TEXT, .count = length, .text = memcpy(all + 1, text, length + 1)};
  return (brink_any *)all;
}

static void *allocate(lua_State *L, results *all, size_t bytes) {
  block *made = calloc(1, sizeof *made + bytes);
  if (!made) {
    luaL_error(L, "out of memory");
    abort(); /* luaL_error does not return */
  }
  made->next = all->blocks;
  all->blocks = made;
  return made->bytes;
}

static const char *copy_text(lua_State *L, results *all, int index, size_t *length) {
  size_t bytes = 0;
  const char *text = lua_tolstring(L, index, &bytes);
  if (length)
    *length = bytes;
  return memcpy(allocate(L, all, bytes + 1), text, bytes);
}

/* The length of the table on top of the stack if it is a list and no more, or else 0. */
static size_t plain_length(lua_State *L) {
  if (!lua_istable(L, -1))
    return 0;
  if (lua_getmetatable(L, -1)) {
    lua_pop(L, 1);
    return 0;
  }
  size_t count = lua_rawlen(L, -1);
  return count > 0 && !brink_lua_has_more_keys(L, lua_gettop(L), count) ? count : 0;
}

static bool read_numbers(lua_State *L, size_t count, double *numbers, bool *whole) {
  bool numeric = true;
  for (size_t i = 0; numeric && i < count; i++) {
    numeric = lua_rawgeti(L, -1, (lua_Integer)i + 1) == LUA_TNUMBER;
    *whole = *whole && lua_isinteger(L, -1);
    numbers[i] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
  return numeric;
}

/* Takes the table on top of the stack if it is a list of numbers, or of such lists of one length.
 */
static bool export_array(lua_State *L, results *all, brink_any *value) {
  size_t count = plain_length(L);
  int first = lua_rawgeti(L, -1, 1);
  size_t columns = plain_length(L);
  lua_pop(L, 1);
  if (count == 0 || (first != LUA_TNUMBER && columns == 0))
    return false;
  double *numbers = allocate(L, all, count * (columns ? columns : 1) * sizeof *numbers);
  bool whole = true;
  bool numeric = columns || read_numbers(L, count, numbers, &whole);
  for (size_t i = 0; columns && numeric && i < count; i++) {
    lua_rawgeti(L, -1, (lua_Integer)i + 1);
    numeric = plain_length(L) == columns && read_numbers(L, columns, numbers + i * columns, &whole);
    lua_pop(L, 1);
  }
  if (numeric)
    *value = (brink_any){BRINK_ANY_ARRAY, whole ? BRINK_ANY_WHOLE : 0, .count = count,
                         .columns = columns, .numbers = numbers};
  return numeric;
}

/* The handles' table holds the last number given at 0. None is given twice. */
static int64_t new_handle(lua_State *L, int index) {
  lua_getfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_HANDLES);
  lua_rawgeti(L, -1, 0);
  lua_Integer handle = lua_tointeger(L, -1) + 1;
  lua_pushinteger(L, handle);
  lua_rawseti(L, -3, 0);
  lua_pushvalue(L, index);
  lua_rawseti(L, -3, handle);
  lua_pop(L, 2);
  return handle;
}

static void export(lua_State *L, results *all, brink_any *value, int depth);

/* The Lua half says what the value on top of the stack becomes. */
// NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_DEPTH
static void export_object(lua_State *L, results *all, brink_any *value, int depth) {
  int object = lua_gettop(L), class = object + 1, items = object + 2, keys = object + 3;
  brink_door_push_function(L, "layout");
  lua_pushvalue(L, object);
  lua_pushboolean(L, depth > MAX_DEPTH);
  lua_call(L, 2, 3);
  if (lua_isnil(L, items)) {
    *value = (brink_any){BRINK_ANY_HANDLE, .text = copy_text(L, all, class, NULL),
                         .integer = new_handle(L, object)};
  } else {
    size_t count = lua_rawlen(L, items);
    brink_any *item = allocate(L, all, count * sizeof *item);
    *value = (brink_any){BRINK_ANY_TABLE, lua_isnil(L, class) ? 0 : BRINK_ANY_POINT, .count = count,
                         .items = item};
    for (size_t i = 0; i < count; i++) {
      lua_rawgeti(L, items, (lua_Integer)i + 1);
      export(L, all, &item[i], depth + 1);
      if (lua_rawgeti(L, keys, (lua_Integer)i + 1) == LUA_TSTRING)
        item[i].key = copy_text(L, all, -1, NULL);
      lua_pop(L, 2);
    }
  }
  lua_settop(L, object);
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_DEPTH
static void export(lua_State *L, results *all, brink_any *value, int depth) {
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  int type = lua_type(L, -1);
  if (type == LUA_TBOOLEAN) {
    *value = (brink_any){BRINK_ANY_BOOLEAN, .integer = lua_toboolean(L, -1)};
  } else if (type == LUA_TNUMBER) {
    bool whole = lua_isinteger(L, -1);
    *value =
        (brink_any){whole ? BRINK_ANY_INTEGER : BRINK_ANY_NUMBER,
                    .integer = whole ? lua_tointeger(L, -1) : 0, .number = lua_tonumber(L, -1)};
  } else if (type == LUA_TSTRING) {
    value->type = BRINK_ANY_TEXT;
    value->text = copy_text(L, all, -1, &value->count);
  } else if (type != LUA_TNIL && (type != LUA_TTABLE || !export_array(L, all, value))) {
    export_object(L, all, value, depth);
  }
}

static int free_owned(lua_State *L) {
  const brink_any **owned = lua_touserdata(L, 1);
  brink_results_free(*owned);
  *owned = NULL;
  return 0;
}

const brink_any **brink_door_export(lua_State *L, int first, int count) {
  static const luaL_Reg methods[] = {{"__close", free_owned}, {NULL, NULL}};
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  const brink_any **owned = brink_lua_new_object(L, sizeof(brink_any *), 0, OWNER, methods);
  lua_toclose(L, -1);
  results *all = calloc(1, sizeof *all);
  if (!all) {
    luaL_error(L, "out of memory");
    return owned;
  }
  *owned = &all->root;
  brink_any *items = allocate(L, all, (size_t)count * sizeof *items);
  all->root = (brink_any){BRINK_ANY_TABLE, .count = (size_t)count, .items = items};
  for (int i = 0; i < count; i++) {
    lua_pushvalue(L, first + i);
    export(L, all, &items[i], 0);
    lua_pop(L, 1);
  }
  return owned;
}
