#include "lua/binding.h"

void brink_lua_open_boundary(lua_State *L) {
  (void)L;
}
