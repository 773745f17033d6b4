/* What the host lends to parts written in Lua, as Lua tables. All points are working points. */
#ifndef BRINK_LUA_SERVICES_H
#define BRINK_LUA_SERVICES_H

#include "lua/binding.h"

/* {dim, normal, uniform = function(), gaussian = function()}, drawing from the part's own stream.
 */
void brink_lua_push_services(lua_State *L, const brink_part *part);
void brink_lua_push_data(lua_State *L, const brink_data *data);

/* The functions of these two tables borrow the C struct until brink_lua_end_loans is given its
 * address, and raise an error afterwards. That call never raises one. */
void brink_lua_push_step(lua_State *L, const brink_step *step);
void brink_lua_push_limit_state(lua_State *L, const brink_limit_state *limit,
                                const brink_space *space);
void brink_lua_end_loans(lua_State *L, const void *lent);

#endif
