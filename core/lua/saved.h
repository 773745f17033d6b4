/* What saving and loading a surrogate need from the core. */
#ifndef BRINK_LUA_SAVED_H
#define BRINK_LUA_SAVED_H

#include <lua.h>

void brink_lua_open_saved(lua_State *L);

#endif
