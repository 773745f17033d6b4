/* The extensions of a classifier in Lua that has a posterior, in Q's own units. */
#ifndef BRINK_LUA_POSTERIOR_PART_H
#define BRINK_LUA_POSTERIOR_PART_H

#include "lua/binding.h"

/* Sets the plugin's methods and extensions, by the functions of the definition at `index`. */
void brink_lua_offer_posterior(lua_State *L, int index, brink_plugin *plugin);

#endif
