/* The caller's callbacks as Lua functions. Each closure here has a copy of one as its upvalue. */
#include <math.h>
#include <string.h>

#include "base/guest.h"
#include "door/door.h"
#include "lua/function_model.h"

#define CALLBACK "brink.door.callback"

static const brink_callback *own(lua_State *L) {
  return lua_touserdata(L, lua_upvalueindex(1));
}

static int release(lua_State *L) {
  brink_callback *callback = lua_touserdata(L, 1);
  if (callback->release) {
    brink_guest_suspend();
    callback->release(callback->context);
    brink_guest_resume();
  }
  return 0;
}

static void check_outcome(lua_State *L, brink_status status, const char *failure, size_t length) {
  if (status == BRINK_OK)
    return;
  if (status == BRINK_INTERRUPTED)
    brink_door_engine(L)->cancelled = true;
  if (failure)
    lua_pushlstring(L, failure, length ? length : strlen(failure));
  else
    lua_pushstring(L, status == BRINK_INTERRUPTED ? "interrupted" : "the callback failed");
  lua_error(L);
}

static int call(lua_State *L) {
  const brink_callback *callback = own(L);
  const brink_any *arguments = *brink_door_export(L, 1, lua_gettop(L));
  brink_any results[BRINK_MOST_RESULTS] = {0};
  brink_guest_suspend();
  brink_status status =
      callback->call(callback->context, arguments->count, arguments->items, results);
  brink_guest_resume();
  check_outcome(L, status, results->type == BRINK_ANY_TEXT ? results->text : NULL, results->count);
  int count = BRINK_MOST_RESULTS;
  while (count > 0 && results[count - 1].type == BRINK_ANY_NIL)
    count--;
  for (int i = 0; i < count; i++)
    brink_door_push(L, &results[i]);
  return count;
}

brink_model_runs brink_door_runs(lua_State *L, int names, const brink_lua_batch *job) {
  const char **texts = lua_newuserdatauv(L, job->inputs * sizeof *texts, 0);
  for (size_t k = 0; k < job->inputs; k++) {
    lua_rawgeti(L, names, (lua_Integer)k + 1);
    texts[k] = lua_tostring(L, -1);
    lua_pop(L, 1);
  }
  brink_model_runs runs = {sizeof runs, job->count, job->inputs,         job->outputs,
                           texts,       job->x,     .value = job->value, .gradient = job->gradient};
  if (luaL_getmetafield(L, names, "fields") != LUA_TNIL) {
    brink_door_push_function(L, "field_values");
    lua_pushvalue(L, names);
    brink_lua_push_rows(L, job->count, job->inputs, job->x);
    lua_call(L, 2, 1);
    runs.fields = (*brink_door_export(L, lua_gettop(L), 1))->items;
  }
  return runs;
}

static void run_batch(lua_State *L, int names, const brink_lua_batch *job) {
  const brink_callback *callback = own(L);
  if (!callback->batch) {
    luaL_error(L, "an executor can only be the option 'executor'");
    return;
  }
  brink_model_runs runs = brink_door_runs(L, names, job);
  brink_guest_suspend();
  brink_status status = callback->batch(callback->context, &runs);
  brink_guest_resume();
  check_outcome(L, status, runs.failure, 0);
}

/* batch(job, names) */
static int batch(lua_State *L) {
  run_batch(L, 2, lua_touserdata(L, 1));
  return 0;
}

/* Stands in for a missing `call`, with a batch of one point. */
static int call_batch(lua_State *L) {
  brink_lua_batch job = {.count = 1, .outputs = own(L)->outputs ? own(L)->outputs : 1};
  lua_settop(L, 1);
  brink_door_push_function(L, "read_point");
  lua_pushvalue(L, 1);
  lua_call(L, 1, 2);
  job.x = brink_lua_read_list(L, 3, "the point", &job.inputs);
  job.value = brink_lua_doubles(L, job.outputs);
  for (size_t k = 0; k < job.outputs; k++)
    job.value[k] = NAN;
  run_batch(L, 2, &job);
  if (job.outputs == 1)
    lua_pushnumber(L, *job.value);
  else
    brink_lua_push_list(L, job.outputs, job.value);
  return 1;
}

static int fingerprint(lua_State *L) {
  const brink_callback *callback = own(L);
  brink_guest_suspend();
  const char *text = callback->fingerprint ? callback->fingerprint(callback->context) : NULL;
  brink_guest_resume();
  lua_pushstring(L, text);
  return 1;
}

static void push_closure(lua_State *L, int callback, lua_CFunction function) {
  lua_pushvalue(L, callback);
  lua_pushcclosure(L, function, 1);
}

void brink_door_push_callback(lua_State *L, const brink_callback *given) {
  static const luaL_Reg methods[] = {{"__gc", release}, {NULL, NULL}};
  brink_callback *callback = brink_lua_new_object(L, sizeof *callback, 0, CALLBACK, methods);
  int copy = lua_gettop(L);
  if (given)
    memcpy(callback, given, given->size < sizeof *given ? given->size : sizeof *given);
  callback->size = sizeof *callback; /* an executor is shown this copy */
  if (!callback->call && !callback->batch && !callback->executor)
    luaL_error(L, "brink_call: a callback needs its size, and `call`, `batch` or `executor`");
  brink_door_push_function(L, "host_function");
  push_closure(L, copy, callback->call ? call : call_batch);
  lua_newtable(L);
  push_closure(L, copy, fingerprint);
  lua_setfield(L, -2, "fingerprint");
  if (callback->batch) {
    push_closure(L, copy, batch);
    lua_setfield(L, -2, "batch");
    brink_lua_set_flag(L, "gradient", callback->gradient);
    brink_lua_set_flag(L, "vectorized", callback->vectorized);
    if (!callback->call)
      brink_lua_set_count(L, "outputs", callback->outputs ? callback->outputs : 1);
  }
  if (callback->executor) {
    brink_door_describe_executor(L, callback->executor);
    brink_lua_set_count(L, "jobs", callback->jobs);
  }
  lua_call(L, 2, 1);
  lua_remove(L, copy);
}
