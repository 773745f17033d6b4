/* Tables of runs, the encodings of texts, and the files of saved surrogates. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "evaluate/journal/database.h"
#include "lua/binding.h"
#include "lua/saved.h"
#include "table/decode.h"
#include "table/table.h"

static int free_table(lua_State *L) {
  brink_table_clear(luaL_checkudata(L, 1, "brink.table"));
  return 0;
}

/* The table at `index` holds a list of {name =, unit =, constant =}, which lends its names. */
static const brink_table_column *read_columns(lua_State *L, int index, size_t count) {
  luaL_checktype(L, index, LUA_TTABLE);
  brink_table_column *column = lua_newuserdatauv(L, count * sizeof *column, 0);
  for (size_t k = 0; k < count; k++) {
    luaL_argcheck(L, lua_rawgeti(L, index, (lua_Integer)k + 1) == LUA_TTABLE, index, "too short");
    column[k].name = brink_lua_text_field(L, -1, "name");
    column[k].unit = brink_lua_text_field(L, -1, "unit");
    column[k].constant = lua_getfield(L, -1, "constant") == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    lua_pop(L, 2);
  }
  return column;
}

static void push_data(lua_State *L, const brink_table *table, size_t inputs,
                      const brink_problem *problem) {
  size_t outputs = brink_outputs(problem);
  int data = lua_gettop(L) + 1;
  lua_newtable(L);
  for (int field = 0; field < 3; field++)
    lua_createtable(L, (int)table->rows, 0);
  for (size_t i = 0; i < table->rows; i++) {
    const double *x = table->cell + i * (inputs + outputs);
    const double *value = x + inputs;
    bool valued = true;
    for (size_t k = 0; k < outputs; k++)
      valued &= !isnan(value[k]);
    brink_lua_push_list(L, inputs, x);
    if (outputs == 1)
      lua_pushnumber(L, *value);
    else
      brink_lua_push_list(L, outputs, value);
    lua_pushinteger(
        L,
        valued && !problem->reduction && brink_event_margin(&problem->event, value) >= 0 ? 1 : -1);
    for (int field = 3; field > 0; field--)
      lua_rawseti(L, data + field, (lua_Integer)i + 1);
  }
  lua_setfield(L, data, "label");
  lua_setfield(L, data, "value");
  lua_setfield(L, data, "x");
}

static void push_units(lua_State *L, const char *units, size_t inputs) {
  lua_createtable(L, (int)inputs, 0);
  for (size_t k = 0; k < inputs; k++, units += strlen(units) + 1) {
    lua_pushstring(L, units);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
}

/* Pushes {columns, separator, decimal, places, blank}. An input that the table lacks has no place.
 */
static void push_layout(lua_State *L, const brink_table *table, size_t inputs) {
  lua_newtable(L);
  brink_lua_set_count(L, "columns", table->columns);
  brink_lua_set_text(L, "separator", (char[]){table->separator, 0});
  brink_lua_set_text(L, "decimal", (char[]){table->decimal, 0});
  lua_newtable(L);
  for (size_t k = 0; k < inputs; k++)
    if (table->place[k] < table->columns) {
      lua_pushinteger(L, (lua_Integer)table->place[k] + 1);
      lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
  lua_setfield(L, -2, "places");
  lua_newtable(L);
  for (size_t i = 0; i < table->rows; i++)
    if (table->blank[i]) {
      lua_pushboolean(L, true);
      lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
  lua_setfield(L, -2, "blank");
}

/* Reads the file at index 1, with the columns at 2 and the options {decimal, names, missing} at 3.
 */
static brink_table *read_file(lua_State *L, brink_table_request request) {
  static const luaL_Reg methods[] = {{"__gc", free_table}, {NULL, NULL}};
  const char *path = luaL_checkstring(L, 1);
  luaL_checktype(L, 3, LUA_TTABLE);
  const char *decimal = brink_lua_text_field(L, 3, "decimal");
  request.decimal = *(decimal ? decimal : "");
  if (lua_getfield(L, 3, "missing") == LUA_TTABLE)
    request.missing = brink_lua_read_list(L, lua_gettop(L), "missing", &request.missing_count);
  request.name_count = lua_getfield(L, 3, "names") == LUA_TTABLE ? lua_rawlen(L, -1) : 0;
  const char **names = lua_newuserdatauv(L, request.name_count * sizeof *names, 0);
  for (size_t c = 0; c < request.name_count; c++, lua_pop(L, 1))
    names[c] = lua_rawgeti(L, -2, (lua_Integer)c + 1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
  request.names = names;
  request.column = read_columns(L, 2, request.inputs + request.outputs);
  brink_table *table = brink_lua_new_object(L, sizeof *table, 0, "brink.table", methods);
  brink_lua_check(L, brink_table_read(path, &request, table));
  return table;
}

/* core.read_table(path, columns, options, problem handle, other_outputs) gives data, the reader's
 * remark, the inputs' units in the table, and its layout. */
static int read_table(lua_State *L) {
  const brink_problem *problem = brink_lua_problem(L, 4);
  size_t inputs = brink_inputs_count(problem->inputs);
  brink_table *table = read_file(L, (brink_table_request){.inputs = inputs,
                                                          .outputs = brink_outputs(problem),
                                                          .other_outputs = lua_toboolean(L, 5)});
  push_data(L, table, inputs, problem);
  lua_pushstring(L, table->remark);
  push_units(L, table->units, inputs);
  push_layout(L, table, inputs);
  brink_table_clear(table);
  return 4;
}

/* core.read_column(path, {column}, options) gives its values, with NaN for none, the reader's
 * remark, and its unit. */
static int read_column(lua_State *L) {
  brink_table *table = read_file(L, (brink_table_request){.inputs = 1, .gaps = true});
  brink_lua_push_list(L, table->rows, table->cell);
  lua_pushstring(L, table->remark);
  lua_pushstring(L, table->units);
  brink_table_clear(table);
  return 3;
}

static int free_text(lua_State *L) {
  brink_text *text = luaL_checkudata(L, 1, "brink.text");
  free(text->chars);
  *text = (brink_text){0};
  return 0;
}

/* core.decode_text(bytes) gives UTF-8 with plain line ends, or nil and why they are no text. */
static int decode_text(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_text}, {"__close", free_text}, {NULL, NULL}};
  size_t length = 0;
  const char *bytes = luaL_checklstring(L, 1, &length);
  brink_text *text = brink_lua_new_object(L, sizeof *text, 0, "brink.text", methods);
  lua_toclose(L, -1);
  brink_status status = brink_table_decode(bytes, length, text);
  if (status == BRINK_INVALID) {
    lua_pushnil(L);
    lua_pushstring(L, brink_message());
    return 2;
  }
  brink_lua_check(L, status);
  lua_pushlstring(L, text->chars, text->length);
  return 1;
}

static brink_status push_outputs(void *context, sqlite3_stmt *row) {
  luaL_Buffer *buffer = context;
  luaL_addlstring(buffer, sqlite3_column_blob(row, 0), (size_t)sqlite3_column_bytes(row, 0));
  return BRINK_OK;
}

/* core.first_outputs(path) gives the bytes of the outputs of a journal's first run: none if it
 * cannot be read, which opening it will explain. */
static int first_outputs(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  brink_database database;
  luaL_Buffer buffer;
  luaL_buffinit(L, &buffer);
  if (brink_database_open(&database, path, false) == BRINK_OK && !database.blank)
    brink_query(&database, push_outputs, &buffer,
                "SELECT value FROM runs WHERE value IS NOT NULL ORDER BY id LIMIT 1", "");
  brink_database_close(&database);
  luaL_pushresult(&buffer);
  return 1;
}

void brink_lua_open_tables(lua_State *L) {
  lua_pushcfunction(L, first_outputs);
  lua_setfield(L, -2, "first_outputs");
  lua_pushcfunction(L, read_table);
  lua_setfield(L, -2, "read_table");
  lua_pushcfunction(L, read_column);
  lua_setfield(L, -2, "read_column");
  lua_pushcfunction(L, decode_text);
  lua_setfield(L, -2, "decode_text");
  brink_lua_open_saved(L);
}
