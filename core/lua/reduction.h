/* A problem's reduction, written in Lua. */
#ifndef BRINK_LUA_REDUCTION_H
#define BRINK_LUA_REDUCTION_H

#include "lua/binding.h"

/* Replaces {apply, outputs, identity} on top of the stack by a userdata, which the result lives in.
 * apply(outputs, point) takes and gives lists. */
const brink_reduction *brink_lua_reduction(lua_State *L, const brink_problem *problem);

#endif
