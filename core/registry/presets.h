/* The presets that the loaded plugins offer. */
#ifndef BRINK_REGISTRY_PRESETS_H
#define BRINK_REGISTRY_PRESETS_H

#include <brink/presets.h>

#include "registry/registry.h"

/* The budget of a method with a classifier, unless the user gives one. */
enum { BRINK_DEFAULT_BUDGET = 200 };

/* `budget` includes the runs of `verify`. */
brink_setup brink_setup_of(const brink_space *space, size_t budget, size_t verify, double tolerance,
                           size_t population, bool gradient);

/* NULL past the last. */
const brink_preset *brink_preset_at(const brink_registry *registry, size_t index);
brink_status brink_preset_recipe(const brink_registry *registry, const char *name,
                                 const brink_setup *setup, brink_recipe *recipe);
/* As brink_presets.defaults; empty if no plugin has any. */
void brink_default_recipe(const brink_registry *registry, const brink_setup *setup,
                          brink_recipe *recipe);

#endif
