/* Reading and checking a plugin's descriptor. */
#ifndef BRINK_REGISTRY_DESCRIPTOR_H
#define BRINK_REGISTRY_DESCRIPTOR_H

#include <brink/plugin.h>

enum { BRINK_KINDS = 8 };
extern const char *const brink_kinds[BRINK_KINDS];

/* Letters, digits and _, with no digit first. */
bool brink_is_name(const char *name);
brink_status brink_check_kind(const char *kind);
bool brink_is_kind(const brink_plugin *plugin, const char *kind);

size_t brink_option_count(const brink_plugin *plugin);
const brink_option *brink_option_at(const brink_plugin *plugin, size_t index);

/* Refuses a descriptor that the host could not use safely. */
brink_status brink_check_descriptor(const brink_plugin *plugin);

#endif
