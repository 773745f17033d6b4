#include "registry/presets.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

brink_setup brink_setup_of(const brink_space *space, size_t budget, size_t verify, double tolerance,
                           size_t population, bool gradient) {
  return (brink_setup){.size = sizeof(brink_setup),
                       .dim = space->dim ? space->dim : 1,
                       .normal = space->normal,
                       .budget = budget > verify ? budget - verify : 0,
                       .tolerance = tolerance,
                       .population = population,
                       .gradient = gradient};
}

static const brink_presets *presets_of(const brink_registry *registry, size_t index) {
  if (strcmp(brink_registry_kind(registry, index), "presets") != 0)
    return NULL;
  const brink_plugin *plugin = brink_registry_plugin(registry, index);
  return plugin ? plugin->methods : NULL;
}

const brink_preset *brink_preset_at(const brink_registry *registry, size_t index) {
  for (size_t i = 0; i < brink_registry_count(registry); i++) {
    const brink_presets *presets = presets_of(registry, i);
    for (size_t k = 0; presets && presets->list[k]; k++)
      if (index-- == 0)
        return presets->list[k];
  }
  return NULL;
}

static brink_status unknown_preset(const brink_registry *registry, const char *name, size_t count) {
  const char **names = malloc((count + 1) * sizeof *names);
  if (!names)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < count; i++)
    names[i] = brink_preset_at(registry, i)->name;
  brink_unknown_name("preset", name, names, count);
  free(names);
  return BRINK_INVALID;
}

brink_status brink_preset_recipe(const brink_registry *registry, const char *name,
                                 const brink_setup *setup, brink_recipe *recipe) {
  size_t index = 0;
  const brink_preset *preset = NULL;
  while ((preset = brink_preset_at(registry, index)) && strcmp(preset->name, name) != 0)
    index++;
  if (!preset)
    return unknown_preset(registry, name, index);
  if (setup->population && !preset->has_population)
    return BRINK_FAIL(BRINK_INVALID, "the preset '%s' has no fixed population", name);
  *recipe = (brink_recipe){.size = sizeof *recipe};
  preset->write(setup, recipe);
  return BRINK_OK;
}

void brink_default_recipe(const brink_registry *registry, const brink_setup *setup,
                          brink_recipe *recipe) {
  *recipe = (brink_recipe){.size = sizeof *recipe};
  for (size_t i = 0; i < brink_registry_count(registry); i++) {
    const brink_presets *presets = presets_of(registry, i);
    if (presets && BRINK_HAS(presets, defaults)) {
      presets->defaults(setup, recipe);
      return;
    }
  }
}
