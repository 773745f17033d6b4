/* core.eigen(rows of a symmetric matrix) gives its eigenvalues, rising, and a row for each vector.
 */
#include <lapacke.h>

#include "base/error.h"
#include "lua/binding.h"

static int eigen(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  size_t n = lua_rawlen(L, 1);
  double *matrix = brink_lua_read_rows(L, 1, "the matrix", n, &n);
  double *value = brink_lua_doubles(L, n);
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', (int)n, matrix, (int)n, value) != 0)
    brink_lua_check(L, BRINK_FAIL(BRINK_FAILED, "the eigenvalues could not be found"));
  brink_lua_push_list(L, n, value);
  brink_lua_push_rows(L, n, n, matrix);
  return 2;
}

void brink_lua_open_eigen(lua_State *L) {
  lua_pushcfunction(L, eigen);
  lua_setfield(L, -2, "eigen");
}
