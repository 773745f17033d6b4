#include "lua/reduction.h"

#include <string.h>

#include "base/error.h"

typedef struct lua_reduction {
  brink_reduction reduction;
  size_t inputs, values;
  lua_State *thread; /* the user value; its stack holds the definition */
} lua_reduction;

typedef struct call {
  const lua_reduction *self;
  const double *x, *output;
  double *value;
} call;

static int call_apply(lua_State *L) {
  const call *job = lua_touserdata(L, 1);
  size_t count = 0;
  lua_getfield(L, 2, "apply");
  brink_lua_push_list(L, job->self->reduction.outputs, job->output);
  brink_lua_push_list(L, job->self->inputs, job->x);
  lua_call(L, 2, 1);
  const double *value = brink_lua_read_list(L, -1, "what limit_state returns", &count);
  if (count != job->self->values)
    return luaL_error(L, "the reduction gave %d values, not %d", (int)count,
                      (int)job->self->values);
  memcpy(job->value, value, count * sizeof *value);
  return 0;
}

static brink_status apply(const brink_reduction *reduction, const double *x, const double *output,
                          double *value) {
  call job = {(const lua_reduction *)reduction, x, output, value};
  return brink_lua_call_on(job.self->thread, call_apply, &job,
                           "a problem cannot be run from its own limit_state");
}

const brink_reduction *brink_lua_reduction(lua_State *L, const brink_problem *problem) {
  lua_getfield(L, -1, "outputs");
  brink_reduction reduction = {(size_t)lua_tointeger(L, -1),
                               brink_lua_text_field(L, -2, "identity"), apply};
  lua_pop(L, 1);
  lua_reduction *made = lua_newuserdatauv(L, sizeof *made, 1);
  *made = (lua_reduction){reduction, brink_inputs_count(problem->inputs), problem->event.outputs,
                          lua_newthread(L)};
  lua_setiuservalue(L, -2, 1);
  lua_insert(L, -2);
  lua_xmove(L, made->thread, 1);
  return &made->reduction;
}
