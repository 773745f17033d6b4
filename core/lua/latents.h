/* A classifier's latents, as Lua sees them. */
#ifndef BRINK_LUA_LATENTS_H
#define BRINK_LUA_LATENTS_H

#include "lua/binding.h"

/* Pushes two lists: the event's margin by the latents' means, and the sd of the latent that decides
 * it. */
void brink_lua_push_margins(lua_State *L, const brink_part *classifier, const brink_data *data,
                            size_t count, const double *x);

#endif
