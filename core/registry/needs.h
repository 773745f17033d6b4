/* Whether a classifier offers what another part will call. */
#ifndef BRINK_REGISTRY_NEEDS_H
#define BRINK_REGISTRY_NEEDS_H

#include "registry/registry.h"

/* Refuses a classifier that lacks the extension `id`, or a member of it that `user` may call
 * unchecked. `user` opens the message, and the classifier may be NULL. */
brink_status brink_check_extension(const brink_registry *registry, const char *user, const char *id,
                                   const brink_part *classifier);

/* The same for what a part's descriptor says that it needs. The part may be NULL. */
brink_status brink_check_needs(const brink_registry *registry, const brink_part *part,
                               const brink_part *classifier);

/* Whether a part may be shown an event's groups. */
bool brink_reads_groups(const brink_plugin *plugin);

#endif
