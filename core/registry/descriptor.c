#include "registry/descriptor.h"

#include <string.h>

#include <brink/criterion.h>
#include <brink/edited_set.h>
#include <brink/estimator.h>
#include <brink/model.h>
#include <brink/presets.h>
#include <brink/sampler.h>

#include "base/error.h"
#include "base/text.h"

const char *const brink_kinds[BRINK_KINDS] = {"sampler",   "edited_set", "classifier", "criterion",
                                              "estimator", "model",      "executor",   "presets"};

/* Where the tables of ABI 1 first ended. Members added later are optional. */
#define END_OF(type, member) (offsetof(type, member) + sizeof(void *))

brink_status brink_check_kind(const char *kind) {
  for (size_t i = 0; i < BRINK_KINDS; i++)
    if (strcmp(kind, brink_kinds[i]) == 0)
      return BRINK_OK;
  return brink_unknown_name("kind", kind, brink_kinds, BRINK_KINDS);
}

bool brink_is_kind(const brink_plugin *plugin, const char *kind) {
  return strcmp(plugin->kind, kind) == 0;
}

const brink_option *brink_option_at(const brink_plugin *plugin, size_t index) {
  return (const brink_option *)((const char *)plugin->options + index * plugin->option_size);
}

size_t brink_option_count(const brink_plugin *plugin) {
  size_t count = 0;
  while (plugin->options && brink_option_at(plugin, count)->name)
    count++;
  return count;
}

bool brink_is_name(const char *name) {
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
  return name && *name && !strchr("0123456789", *name) && !name[strspn(name, letters)];
}

static const char *missing_method(const brink_plugin *plugin) {
#define REQUIRE(kind, method)                                                                      \
  if (brink_is_kind(plugin, #kind) && !BRINK_HAS((const brink_##kind *)plugin->methods, method))   \
  return #method
  REQUIRE(sampler, propose);
  REQUIRE(edited_set, build);
  REQUIRE(classifier, fit);
  REQUIRE(classifier, score);
  REQUIRE(criterion, choose);
  REQUIRE(estimator, estimate);
  REQUIRE(model, shape);
  REQUIRE(model, evaluate);
  REQUIRE(presets, list);
#undef REQUIRE
  return NULL;
}

static brink_status check_option(const brink_plugin *plugin, size_t index) {
  static const size_t width[] = {[BRINK_REAL] = sizeof(double), [BRINK_INTEGER] = sizeof(int64_t),
                                 [BRINK_FLAG] = sizeof(bool),   [BRINK_CHOICE] = sizeof(int),
                                 [BRINK_TEXT] = sizeof(char *), [BRINK_LIST] = sizeof(brink_list),
                                 [BRINK_PART] = sizeof(void *)};
  const brink_option *option = brink_option_at(plugin, index);
  const char *fault = NULL;
  if (!brink_is_name(option->name))
    fault = "is no valid name";
  else if (option->type < BRINK_REAL || option->type > BRINK_PART)
    fault = "has no valid type";
  else if (option->offset + width[option->type] > plugin->state_size)
    fault = "lies outside the state: set state_size";
  else if ((option->type == BRINK_CHOICE || option->type == BRINK_PART) && !option->range)
    fault = "needs a range";
  else if (option->grid && option->type > BRINK_CHOICE)
    fault = "is of a type that cannot have a grid";
  for (size_t i = 0; i < index && !fault; i++)
    if (strcmp(option->name, brink_option_at(plugin, i)->name) == 0)
      fault = "is declared twice";
  return fault ? BRINK_FAIL(BRINK_INVALID, "its option '%s' %s", option->name, fault) : BRINK_OK;
}

static brink_status check_presets(const brink_presets *presets) {
  for (const brink_preset *const *at = presets->list; *at; at++)
    if ((*at)->size <= offsetof(brink_preset, has_population) || !brink_is_name((*at)->name) ||
        !(*at)->summary || !(*at)->write)
      return BRINK_FAIL(BRINK_INVALID, "a preset lacks its size, a name, a summary or 'write'");
  return BRINK_OK;
}

brink_status brink_check_descriptor(const brink_plugin *plugin) {
  if (plugin->abi != BRINK_ABI)
    return BRINK_FAIL(BRINK_INVALID,
                      "it was built for plugin ABI version %u, and this brink has version %d",
                      plugin->abi, BRINK_ABI);
  if (plugin->size < END_OF(brink_plugin, extension) ||
      plugin->option_size < END_OF(brink_option, help))
    return BRINK_FAIL(BRINK_INVALID, "its descriptor is too short: open it with BRINK_PLUGIN_HEAD");
  if (!plugin->kind || !plugin->summary || !plugin->methods)
    return BRINK_FAIL(BRINK_INVALID, "its descriptor lacks a kind, a summary or methods");
  BRINK_TRY(brink_check_kind(plugin->kind));
  if (!brink_is_name(plugin->name))
    return BRINK_FAIL(BRINK_INVALID, "its name must be letters, digits and _, with no digit first");
  const char *missing = missing_method(plugin);
  if (missing)
    return BRINK_FAIL(BRINK_INVALID, "its table of methods lacks '%s' or its size", missing);
  for (size_t i = 0; i < brink_option_count(plugin); i++)
    BRINK_TRY(check_option(plugin, i));
  return brink_is_kind(plugin, "presets") ? check_presets(plugin->methods) : BRINK_OK;
}
