/* What the files of the Lua binding share. They make up `brink.core`, a private module under the
 * public API in share/lua/brink.
 *
 * Lua errors jump past free(), so memory is held by userdata, and users' functions are called only
 * through brink_lua_call. */
#ifndef BRINK_LUA_BINDING_H
#define BRINK_LUA_BINDING_H

#include <lauxlib.h>
#include <lua.h>

#include "study/study.h"

/* Raises the recorded message, prefixed with the line of the user's script. */
int brink_lua_raise(lua_State *L);
/* Raises unless `status` is BRINK_OK. */
void brink_lua_check(lua_State *L, brink_status status);
/* As lua_pcall. An error becomes BRINK_FAILED, with the script's traceback as its message. */
brink_status brink_lua_call(lua_State *L, int arguments, int results);
/* On a thread of its own, calls body(job, the value at index 1). Fails with `if_busy` if that
 * thread is already in a call. */
brink_status brink_lua_call_on(lua_State *thread, lua_CFunction body, void *job,
                               const char *if_busy);

/* Pushes a userdata of `count` zeroed doubles, which the collector frees. */
double *brink_lua_doubles(lua_State *L, size_t count);
/* Reads a list of numbers, or a list of rows of `columns` numbers, into a userdata that it pushes.
 * `what` names the argument in errors. */
double *brink_lua_read_list(lua_State *L, int index, const char *what, size_t *count);
double *brink_lua_read_rows(lua_State *L, int index, const char *what, size_t columns,
                            size_t *count);
/* Whether the table has more than `count` keys of any kind. */
bool brink_lua_has_more_keys(lua_State *L, int index, size_t count);
void brink_lua_push_list(lua_State *L, size_t count, const double *values);
void brink_lua_push_rows(lua_State *L, size_t count, size_t columns, const double *values);

/* A table's string field, which lasts as long as the table holds it; NULL for nil. */
const char *brink_lua_text_field(lua_State *L, int index, const char *field);
/* Set a field of the table on top of the stack. NaN and NULL leave it nil. */
void brink_lua_set_number(lua_State *L, const char *field, double value);
void brink_lua_set_count(lua_State *L, const char *field, size_t value);
void brink_lua_set_flag(lua_State *L, const char *field, bool value);
void brink_lua_set_text(lua_State *L, const char *field, const char *value);
/* Pushes a zeroed userdata of the class `name`, which is made on first use from `methods`. */
void *brink_lua_new_object(lua_State *L, size_t size, int values, const char *name,
                           const luaL_Reg *methods);
/* The thread on which callbacks run: unlike a coroutine, it lives as long as the state. */
lua_State *brink_lua_main_thread(lua_State *L);

/* A field of Lua's registry: a plugin file to load ahead of discovery, which is then silent. */
#define BRINK_LUA_FIRST_PLUGIN "brink.first_plugin"

brink_registry *brink_lua_registry(lua_State *L);
/* The objects behind core.problem, core.study and core.query. */
const brink_problem *brink_lua_problem(lua_State *L, int index);
brink_study *brink_lua_study(lua_State *L, int index);
struct brink_query *brink_lua_query(lua_State *L, int index);
/* Reads {name, family, keys, values} on top of the stack, and pushes what `input` borrows. */
void brink_lua_read_input(lua_State *L, brink_input *input);
/* The command behind the userdata that a brink.command object holds as `handle`. */
const brink_command *brink_lua_command(lua_State *L, int index);
/* As brink_lua_check(L, work(study)), with Ctrl-C caught and the progress bar cleared. */
void brink_lua_run(lua_State *L, brink_study *study, brink_status (*work)(brink_study *));

/* Each adds its functions to the module, which is on top of the stack. */
void brink_lua_open_plugins(lua_State *L);
void brink_lua_open_presets(lua_State *L);
void brink_lua_open_problem(lua_State *L);
void brink_lua_open_distributions(lua_State *L);
void brink_lua_open_fit(lua_State *L);
void brink_lua_open_posterior(lua_State *L);
void brink_lua_open_by_output(lua_State *L);
void brink_lua_open_query(lua_State *L);
void brink_lua_open_coarse(lua_State *L);
void brink_lua_open_scan(lua_State *L);
void brink_lua_open_ensemble(lua_State *L);
void brink_lua_open_eigen(lua_State *L);
void brink_lua_open_study(lua_State *L);
void brink_lua_open_parts(lua_State *L);
void brink_lua_open_latents(lua_State *L);
void brink_lua_open_boundary(lua_State *L);
void brink_lua_open_inversion(lua_State *L);
void brink_lua_open_command(lua_State *L);
void brink_lua_open_files(lua_State *L);
void brink_lua_open_workers(lua_State *L);
void brink_lua_open_tables(lua_State *L);

BRINK_EXPORT int luaopen_brink(lua_State *L);

#endif
