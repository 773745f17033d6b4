/* A Lua allocator that keeps small freed blocks for reuse. Each run of a Lua model makes and drops
 * a table, and malloc would take a fifth of a cheap model's time. */
#ifndef BRINK_LUA_RECYCLER_H
#define BRINK_LUA_RECYCLER_H

#include <stddef.h>

enum { BRINK_RECYCLED_SIZES = 64 };

/* Start it zeroed. */
typedef struct brink_recycler {
  void *spare[BRINK_RECYCLED_SIZES]; /* a list of blocks for each size in words */
  size_t bytes;
} brink_recycler;

/* A lua_Alloc over malloc, so it can take over a state that has used malloc so far. */
void *brink_recycle(void *recycler, void *block, size_t old_size, size_t new_size);
void brink_recycler_clear(brink_recycler *recycler);

#endif
