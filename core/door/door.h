/* What the files of libbrink-call share. Its Lua half is share/lua/brink/door. */
#ifndef BRINK_DOOR_DOOR_H
#define BRINK_DOOR_DOOR_H

#include <brink/call.h>

#include "lua/binding.h"
#include "lua/function_model.h"
#include "lua/recycler.h"

struct brink_engine {
  lua_State *L;
  brink_recycler recycler;
  brink_hooks hooks;
  int depth;           /* of calls within callbacks */
  bool cancelled;      /* until the outermost call ends */
  bool released;       /* whether a handle has been released since the last collection */
  double next_poll;    /* when to ask the hook `cancelled` again */
  double next_collect; /* the earliest time for a full collection */
};

/* Fields of Lua's registry: the objects behind the handles, and the module brink.door.entry. */
#define BRINK_DOOR_HANDLES "brink.door.handles"
#define BRINK_DOOR_MODULE "brink.door.entry"

static inline brink_engine *brink_door_engine(lua_State *L) {
  return *(brink_engine **)lua_getextraspace(L);
}

static inline void brink_door_push_function(lua_State *L, const char *name) {
  lua_getfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_MODULE);
  lua_getfield(L, -1, name);
  lua_remove(L, -2);
}

/* Pushes a copy of the caller's value. */
void brink_door_push(lua_State *L, const brink_any *value);
void brink_door_push_callback(lua_State *L, const brink_callback *callback);
/* The runs, whose inputs have the list of names at `names`. It pushes what they point to. */
brink_model_runs brink_door_runs(lua_State *L, int names, const brink_lua_batch *job);
/* Adds `pool` to the table of a callback's facts, which is on top. */
void brink_door_describe_executor(lua_State *L, const brink_callback_executor *executor);

/* Gives `count` values from `first` on as a table. It pushes a userdata that owns the table, and
 * frees it when its place on the stack is closed, unless the pointer in it has been set to NULL. */
const brink_any **brink_door_export(lua_State *L, int first, int count);
/* A text for brink_results_free, or NULL. */
const brink_any *brink_door_text(const char *text);

#endif
