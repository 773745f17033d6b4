#include "lua/binding.h"

void brink_lua_open_workers(lua_State *L) {
  (void)L;
}
