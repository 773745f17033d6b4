/* The methods of core.study that turn its runs and its result into Lua's tables. */
#ifndef BRINK_LUA_FINDINGS_H
#define BRINK_LUA_FINDINGS_H

#include <lua.h>

/* study:data(values) gives the runs in physical units, with gradients if every run has one. With
 * `values` they are those that the event is about, in the place of Q's outputs. */
int brink_lua_study_data(lua_State *L);
/* study:log() gives a list of {x, seconds, failure, directory}. */
int brink_lua_study_log(lua_State *L);
/* study:outcome() gives all that the study has found. `importance` and `design_point` are by
 * working coordinate. */
int brink_lua_study_outcome(lua_State *L);

#endif
