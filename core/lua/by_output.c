/* core.by_output(study, ends, p, a query or nil) gives two lists as brink_by_output does, or
 * nothing without a posterior. A query brings its law. */
#include "analysis/by_output.h"

#include <brink/posterior.h>

#include "lua/binding.h"
#include "study/query.h"

static int by_output(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  double p = luaL_checknumber(L, 3);
  const brink_context *context =
      lua_isnoneornil(L, 4) ? &study->context : &brink_lua_query(L, 4)->context;
  size_t count = 0;
  const double *given = brink_lua_read_list(L, 2, "the ends", &count);
  size_t *end = lua_newuserdatauv(L, count * sizeof *end, 0);
  for (size_t k = 0; k < count; k++)
    end[k] = (size_t)given[k];
  luaL_argcheck(L, count && end[count - 1] == study->problem->event.outputs, 2,
                "the ends expected");
  if (!brink_extension(study->classifier, BRINK_CONDITIONS))
    return 0;
  double *found = brink_lua_doubles(L, 2 * count);
  brink_lua_check(L, brink_by_output(study, &context->host, p, count, end, found, found + count));
  brink_lua_push_list(L, count, found);
  brink_lua_push_list(L, count, found + count);
  return 2;
}

void brink_lua_open_by_output(lua_State *L) {
  lua_pushcfunction(L, by_output);
  lua_setfield(L, -2, "by_output");
}
