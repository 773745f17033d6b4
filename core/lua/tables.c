#include "lua/binding.h"

void brink_lua_open_tables(lua_State *L) {
  (void)L;
}
