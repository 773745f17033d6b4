/* A study's plan, from its Lua table. */
#ifndef BRINK_LUA_PLAN_H
#define BRINK_LUA_PLAN_H

#include "lua/binding.h"

/* The table at `index` has the members of brink_plan and brink_run_options by name, `on_error` and
 * `goal` as words, and `old` as {x = rows, value = rows, gradient = rows}. The plan borrows from
 * the table and from the values that this pushes. */
brink_plan brink_lua_read_plan(lua_State *L, int index, const brink_problem *problem);

#endif
