/* An engine is a private Lua state, and each call into it is a guest's. */
#include <lualib.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/progress.h"
#include "door/door.h"

static const double poll_seconds = 0.02;
/* Lua cannot see the memory behind a study, so releases are followed by a full collection. The
 * pause before the next one is this many times as long, which keeps their cost to 5%. */
static const double collection_pause = 20;

typedef struct request {
  const char *name;
  size_t count;
  const brink_any *arguments, *results;
} request;

brink_engine *brink_engine_open(const brink_hooks *hooks) {
  brink_engine *engine = calloc(1, sizeof *engine);
  lua_State *L = engine ? luaL_newstate() : NULL;
  if (!L) {
    free(engine);
    return NULL;
  }
  engine->L = L;
  if (hooks)
    memcpy(&engine->hooks, hooks, hooks->size < sizeof *hooks ? hooks->size : sizeof *hooks);
  *(brink_engine **)lua_getextraspace(L) = engine;
  lua_setallocf(L, brink_recycle, &engine->recycler);
  return engine;
}

static void warn(void *user, const char *level, const char *text) {
  const brink_hooks *hooks = &((brink_engine *)user)->hooks;
  if (hooks->warn)
    hooks->warn(hooks->context, level, text);
}

static void progress(void *user, const char *what, double done, double total, double estimate) {
  const brink_hooks *hooks = &((brink_engine *)user)->hooks;
  if (hooks->progress)
    hooks->progress(hooks->context, what, done, total, estimate);
}

static bool cancelled(void *user) {
  brink_engine *engine = user;
  if (!engine->cancelled && engine->hooks.cancelled && brink_now() >= engine->next_poll) {
    engine->cancelled = engine->hooks.cancelled(engine->hooks.context);
    engine->next_poll = brink_now() + poll_seconds;
  }
  return engine->cancelled;
}

static brink_status enter(brink_engine *engine) {
  return brink_guest_enter(&(brink_guest){engine, warn, progress, cancelled});
}

void brink_engine_close(brink_engine *engine) {
  if (!engine)
    return;
  bool entered = enter(engine) == BRINK_OK;
  lua_close(engine->L);
  if (entered)
    brink_guest_leave();
  brink_recycler_clear(&engine->recycler);
  free(engine);
}

/* The first call loads the library, so that it can report a failure. */
static void load_library(lua_State *L) {
  luaL_openlibs(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, BRINK_DOOR_HANDLES);
  luaL_requiref(L, "brink", luaopen_brink, 0);
  lua_getglobal(L, "require");
  lua_pushliteral(L, BRINK_DOOR_MODULE);
  lua_call(L, 1, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_MODULE);
}

static void collect(brink_engine *engine) {
  double began = brink_now();
  if (!engine->released || began < engine->next_collect)
    return;
  engine->released = false;
  lua_gc(engine->L, LUA_GCCOLLECT);
  engine->next_collect = began + collection_pause * (brink_now() - began);
}

static int call_protected(lua_State *L) {
  request *job = lua_touserdata(L, 1);
  brink_engine *engine = brink_door_engine(L);
  if (lua_getfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_MODULE) == LUA_TNIL)
    load_library(L);
  lua_settop(L, 0);
  collect(engine);
  brink_door_push_function(L, "call");
  lua_pushstring(L, job->name);
  lua_pushboolean(L, engine->depth == 1);
  for (size_t i = 0; i < job->count; i++)
    brink_door_push(L, &job->arguments[i]);
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  const brink_any **owned = brink_door_export(L, 1, lua_gettop(L));
  job->results = *owned;
  *owned = NULL;
  return 0;
}

static brink_status call_as_guest(brink_engine *engine, request *job) {
  if (!engine || !job->name || (job->count > 0 && !job->arguments))
    return BRINK_FAIL(BRINK_INVALID, "brink_call needs an engine, a name and its arguments");
  if (!lua_checkstack(engine->L, LUA_MINSTACK))
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(enter(engine));
  if (engine->depth++ == 0)
    engine->next_poll = brink_now() + poll_seconds;
  lua_pushcfunction(engine->L, call_protected);
  lua_pushlightuserdata(engine->L, job);
  brink_status status = brink_lua_call(engine->L, 1, 0);
  if (status != BRINK_OK && engine->cancelled)
    status = BRINK_INTERRUPTED;
  if (--engine->depth == 0)
    engine->cancelled = false;
  brink_guest_leave();
  return status;
}

brink_status brink_call(brink_engine *engine, const char *name, size_t count,
                        const brink_any *arguments, const brink_any **results) {
  request job = {name, count, arguments, NULL};
  brink_status status = call_as_guest(engine, &job);
  *results = status == BRINK_OK ? job.results : brink_door_text(brink_message());
  return status;
}

void brink_handle_release(brink_engine *engine, int64_t handle) {
  lua_State *L = engine->L;
  if (handle < 1 || !lua_checkstack(L, 3))
    return;
  int top = lua_gettop(L);
  if (lua_getfield(L, LUA_REGISTRYINDEX, BRINK_DOOR_HANDLES) == LUA_TTABLE &&
      lua_rawgeti(L, -1, handle) != LUA_TNIL) {
    lua_pushnil(L);
    lua_rawseti(L, -3, handle);
    engine->released = true;
  }
  lua_settop(L, top);
}
