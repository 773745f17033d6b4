/* The plugins that are known. Open, load and add on one thread; find on any. */
#ifndef BRINK_REGISTRY_REGISTRY_H
#define BRINK_REGISTRY_REGISTRY_H

#include <brink/plugin.h>

typedef struct brink_registry brink_registry;

brink_status brink_registry_new(brink_registry **registry);
void brink_registry_free(brink_registry *registry);

/* Loads every .so of BRINK_PLUGIN_PATH, the user's directory and the installed one, in this order.
 * What cannot be loaded becomes a complaint, and the rest still loads. A guest leaves each
 * built-in plugin until it is asked for. */
brink_status brink_registry_discover(brink_registry *registry);
size_t brink_registry_complaints(const brink_registry *registry);
const char *brink_registry_complaint(const brink_registry *registry, size_t index);

/* Loads one file. Loading the same file again gives the same plugin. */
brink_status brink_registry_load(brink_registry *registry, const char *path,
                                 const brink_plugin **plugin);
/* Adds a plugin that lives in this program, and must outlive the registry's use. */
brink_status brink_registry_add(brink_registry *registry, const brink_plugin *plugin);

brink_status brink_registry_find(const brink_registry *registry, const char *kind, const char *name,
                                 const brink_plugin **plugin);
size_t brink_registry_count(const brink_registry *registry);
/* Loads the plugin if need be. NULL, with a message, if that fails. */
const brink_plugin *brink_registry_plugin(const brink_registry *registry, size_t index);
/* These load nothing. */
bool brink_registry_is_loaded(const brink_registry *registry, size_t index);
const char *brink_registry_kind(const brink_registry *registry, size_t index);
const char *brink_registry_name(const brink_registry *registry, size_t index);
/* NULL for a plugin that came from no file. */
const char *brink_registry_path(const brink_registry *registry, size_t index);

#endif
