/* The caller's executor, with one of the caller's models, as the core's pool. */
#include "base/error.h"
#include "base/guest.h"
#include "door/door.h"
#include "evaluate/source/pool.h"

#define POOL "brink.door.pool"

typedef struct pool {
  brink_pool base;
  lua_State *L;
  const brink_callback *executor, *model, *gradient; /* the userdata's user values hold these */
  int names;                                         /* a reference in the registry */
} pool;

typedef struct starting {
  const pool *pool;
  size_t ticket;
  brink_lua_batch job;
  brink_status status;
} starting;

static brink_status outcome(const pool *self, brink_status status, const char *failure) {
  if (status == BRINK_OK)
    return status;
  if (status == BRINK_INTERRUPTED)
    brink_door_engine(self->L)->cancelled = true;
  const char *otherwise = status == BRINK_INTERRUPTED ? "interrupted" : "the executor failed";
  return BRINK_FAIL(status, "%s", failure ? failure : otherwise);
}

static int start_protected(lua_State *L) {
  starting *request = lua_touserdata(L, 1);
  const pool *self = request->pool;
  lua_rawgeti(L, LUA_REGISTRYINDEX, self->names);
  brink_model_runs runs = brink_door_runs(L, 2, &request->job);
  brink_guest_suspend();
  brink_status status = self->executor->executor->start(self->executor->context, request->ticket,
                                                        self->model, self->gradient, &runs);
  brink_guest_resume();
  request->status = outcome(self, status, runs.failure);
  return 0;
}

static brink_status start(const brink_pool *base, size_t ticket, const brink_shape *shape,
                          size_t count, const double *x, double *value, double *gradient) {
  const pool *self = (const pool *)base;
  starting request = {
      self, ticket, {count, shape->inputs, shape->outputs, x, value, gradient}, BRINK_OK};
  if (!lua_checkstack(self->L, 4))
    return BRINK_OUT_OF_MEMORY();
  lua_pushcfunction(self->L, start_protected);
  lua_pushlightuserdata(self->L, &request);
  BRINK_TRY(brink_lua_call(self->L, 1, 0));
  return request.status;
}

static brink_status await(const brink_pool *base, double patience, size_t *ticket,
                          double *seconds) {
  const pool *self = (const pool *)base;
  brink_guest_suspend();
  brink_status status =
      self->executor->executor->wait(self->executor->context, patience, ticket, seconds);
  brink_guest_resume();
  return outcome(self, status, NULL);
}

static brink_status collect(const brink_pool *base, size_t ticket, const brink_shape *shape,
                            size_t count, const double *x, double *value, double *gradient) {
  const pool *self = (const pool *)base;
  brink_model_runs runs = {sizeof runs, count,          shape->inputs,       shape->outputs,
                           .x = x,      .value = value, .gradient = gradient};
  brink_guest_suspend();
  brink_status status = self->executor->executor->collect(self->executor->context, ticket, &runs);
  brink_guest_resume();
  return outcome(self, status, runs.failure);
}

static bool cancel(const brink_pool *base, size_t ticket) {
  const brink_callback *given = ((const pool *)base)->executor;
  brink_guest_suspend();
  bool cancelled =
      BRINK_HAS(given->executor, cancel) && given->executor->cancel(given->context, ticket);
  brink_guest_resume();
  return cancelled;
}

static void forget(const brink_pool *base, size_t ticket) {
  const brink_callback *given = ((const pool *)base)->executor;
  brink_guest_suspend();
  if (BRINK_HAS(given->executor, forget))
    given->executor->forget(given->context, ticket);
  brink_guest_resume();
}

static int release(lua_State *L) {
  luaL_unref(L, LUA_REGISTRYINDEX, ((pool *)lua_touserdata(L, 1))->names);
  return 0;
}

/* The callback behind the host's function at `index`, which the pool on top then holds. */
static const brink_callback *hold(lua_State *L, int index, int place) {
  if (!lua_getupvalue(L, index, 1))
    return NULL;
  const brink_callback *callback = lua_touserdata(L, -1);
  lua_setiuservalue(L, -2, place);
  return callback;
}

/* pool(names, executor, model, gradient) */
static int new_pool(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", release}, {NULL, NULL}};
  lua_settop(L, 4);
  pool *self = brink_lua_new_object(L, sizeof *self, 3, POOL, methods);
  self->names = LUA_NOREF;
  self->L = brink_lua_main_thread(L);
  self->executor = hold(L, 2, 1);
  self->model = hold(L, 3, 2);
  self->gradient = hold(L, 4, 3);
  self->base =
      (brink_pool){self->model && self->model->vectorized, start, await, collect, cancel, forget};
  lua_pushvalue(L, 1);
  self->names = luaL_ref(L, LUA_REGISTRYINDEX);
  return 1;
}

void brink_door_describe_executor(lua_State *L, const brink_callback_executor *executor) {
  if (!BRINK_HAS(executor, collect) || !executor->start || !executor->wait)
    luaL_error(L, "brink_call: an executor needs its size, `start`, `wait` and `collect`");
  lua_pushcfunction(L, new_pool);
  lua_setfield(L, -2, "pool");
}
