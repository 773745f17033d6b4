/* The registry, as Lua sees it. */
#include <stdlib.h>

#include "base/error.h"
#include "base/guest.h"
#include "lua/binding.h"
#include "registry/descriptor.h"

#define REGISTRY "brink.registry"
#define THE_REGISTRY "brink.the_registry"

static int free_registry(lua_State *L) {
  brink_registry **registry = luaL_checkudata(L, 1, REGISTRY);
  brink_registry_free(*registry);
  *registry = NULL;
  return 0;
}

brink_registry *brink_lua_registry(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, THE_REGISTRY);
  brink_registry **registry = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return *registry;
}

static void push_option(lua_State *L, const brink_option *option) {
  static const char *const types[] = {NULL,     "real", "integer", "flag",
                                      "choice", "text", "list",    "part"};
  lua_newtable(L);
  brink_lua_set_text(L, "name", option->name);
  brink_lua_set_text(L, "type", types[option->type]);
  brink_lua_set_text(L, "default", option->initial);
  brink_lua_set_text(L, "range", option->range);
  brink_lua_set_text(L, "grid", option->grid);
  brink_lua_set_text(L, "help", option->help);
}

static void push_plugin(lua_State *L, const brink_plugin *plugin) {
  lua_newtable(L);
  brink_lua_set_text(L, "kind", plugin->kind);
  brink_lua_set_text(L, "name", plugin->name);
  brink_lua_set_text(L, "summary", plugin->summary);
  brink_lua_set_text(L, "citation", plugin->citation);
  brink_lua_set_text(L, "needs", plugin->needs);
  brink_lua_set_flag(L, "needs_gradient", plugin->flags & BRINK_NEEDS_GRADIENT);
  brink_lua_set_flag(L, "inversion", plugin->flags & BRINK_INVERSION);
  lua_newtable(L);
  for (size_t i = 0; i < brink_option_count(plugin); i++) {
    push_option(L, brink_option_at(plugin, i));
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "options");
}

/* core.plugins() gives all the descriptors, each with its file's path. */
static int plugins(lua_State *L) {
  const brink_registry *registry = brink_lua_registry(L);
  lua_newtable(L);
  for (size_t i = 0; i < brink_registry_count(registry); i++) {
    const brink_plugin *plugin = brink_registry_plugin(registry, i);
    if (!plugin) {
      brink_tell("warning", brink_message());
      continue;
    }
    push_plugin(L, plugin);
    brink_lua_set_text(L, "path", brink_registry_path(registry, i));
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
  }
  return 1;
}

/* core.plugin_names() gives each plugin's kind, name and path, and loads none. */
static int plugin_names(lua_State *L) {
  const brink_registry *registry = brink_lua_registry(L);
  lua_newtable(L);
  for (size_t i = 0; i < brink_registry_count(registry); i++) {
    lua_newtable(L);
    brink_lua_set_text(L, "kind", brink_registry_kind(registry, i));
    brink_lua_set_text(L, "name", brink_registry_name(registry, i));
    brink_lua_set_text(L, "path", brink_registry_path(registry, i));
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

/* core.find(kind, name) gives a descriptor, or nil and a message. */
static int find(lua_State *L) {
  const brink_plugin *plugin = NULL;
  if (brink_registry_find(brink_lua_registry(L), luaL_checkstring(L, 1), luaL_checkstring(L, 2),
                          &plugin) == BRINK_OK) {
    push_plugin(L, plugin);
    return 1;
  }
  lua_pushnil(L);
  lua_pushstring(L, brink_message());
  return 2;
}

/* core.load(path) gives the descriptor. */
static int load(lua_State *L) {
  const brink_plugin *plugin = NULL;
  brink_lua_check(L, brink_registry_load(brink_lua_registry(L), luaL_checkstring(L, 1), &plugin));
  push_plugin(L, plugin);
  return 1;
}

/* core.check_part(kind, text, with_defaults) gives the text with its numbers at their shortest, or
 * raises. */
static int check_part(lua_State *L) {
  brink_spec *spec = NULL;
  brink_lua_check(L, brink_spec_parse(brink_lua_registry(L), luaL_checkstring(L, 1),
                                      luaL_checkstring(L, 2), &spec));
  char *text = brink_spec_text(spec, lua_toboolean(L, 3));
  brink_spec_free(spec);
  brink_lua_check(L, text ? BRINK_OK : BRINK_OUT_OF_MEMORY());
  lua_pushstring(L, text);
  free(text);
  return 1;
}

void brink_lua_open_plugins(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_registry}, {NULL, NULL}};
  static const luaL_Reg functions[] = {
      {"plugins", plugins}, {"plugin_names", plugin_names}, {"find", find},
      {"load", load},       {"check_part", check_part},     {NULL, NULL}};
  brink_registry **registry = brink_lua_new_object(L, sizeof(void *), 0, REGISTRY, methods);
  lua_setfield(L, LUA_REGISTRYINDEX, THE_REGISTRY);
  brink_lua_check(L, brink_registry_new(registry));
  const char *first = brink_lua_text_field(L, LUA_REGISTRYINDEX, BRINK_LUA_FIRST_PLUGIN);
  const brink_plugin *plugin = NULL;
  if (first)
    brink_lua_check(L, brink_registry_load(*registry, first, &plugin));
  brink_lua_check(L, brink_registry_discover(*registry));
  for (size_t i = 0; !first && i < brink_registry_complaints(*registry); i++)
    brink_tell("warning", brink_registry_complaint(*registry, i));
  luaL_setfuncs(L, functions, 0);
}
