#include "lua/binding.h"

void brink_lua_open_inversion(lua_State *L) {
  (void)L;
}
