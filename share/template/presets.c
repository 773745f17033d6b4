/* A preset: a name for a whole method, in Lua scripts and in C programs. */
#include <stdio.h>

#include <brink/presets.h>

static void write_parts(const brink_setup *setup, brink_recipe *recipe) {
  snprintf(recipe->sampler, sizeof recipe->sampler, "lhs(spread = 2)");
  snprintf(recipe->classifier, sizeof recipe->classifier, "gp");
  recipe->start = 10 * setup->dim;
}

static const brink_preset preset = {.size = sizeof preset,
                                    .name = "my_plugin",
                                    .summary = "A Gaussian process on a Latin hypercube",
                                    .write = write_parts};
static const brink_preset *const list[] = {&preset, NULL};
static const brink_presets methods = {.size = sizeof methods, .list = list};

const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD, .kind = "presets", .name = "my_plugin",
                                  .summary = "One preset", .methods = &methods};
