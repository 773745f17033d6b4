#include "lua/binding.h"

void brink_lua_open_command(lua_State *L) {
  (void)L;
}

const brink_command *brink_lua_command(lua_State *L, int index) {
  luaL_typeerror(L, index, "command");
  return NULL;
}
