/* part = name [ "(" option "=" value { "," option "=" value } ")" ] */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "registry/descriptor.h"
#include "registry/registry.h"
#include "registry/spec.h"
#include "registry/value.h"

enum { MAX_DEPTH = 16 };

typedef struct reader {
  const brink_registry *registry;
  const char *at;
  int depth;
} reader;

static brink_status read_part(reader *in, const char *kind, brink_spec **spec);

static brink_status read_grid(const char **at, const brink_option *option, brink_setting *setting) {
  BRINK_TRY(brink_read_scalars(at, option, &setting->grid, &setting->grid_count));
  if (setting->grid_count == 0)
    return BRINK_FAIL(BRINK_INVALID, "its list of values to try is empty");
  return BRINK_OK;
}

/* Replaces the setting, and with it any grid. */
static brink_status read_value(reader *in, const brink_plugin *plugin, const brink_option *option,
                               brink_setting *setting) {
  brink_setting_clear(setting);
  if (option->type == BRINK_PART)
    return read_part(in, option->range, &setting->part);
  if (option->type == BRINK_TEXT)
    return brink_read_word(&in->at, &setting->text);
  bool listed = brink_read_mark(&in->at, '[');
  if (option->type == BRINK_LIST && listed)
    return brink_read_scalars(&in->at, option, &setting->list, &setting->list_count);
  if (option->type == BRINK_LIST) {
    setting->list = malloc(sizeof *setting->list);
    setting->list_count = 1;
    return setting->list ? brink_read_scalar(&in->at, option, setting->list)
                         : BRINK_OUT_OF_MEMORY();
  }
  if (!listed)
    return brink_read_scalar(&in->at, option, &setting->number);
  if (!brink_is_kind(plugin, "classifier"))
    return BRINK_FAIL(BRINK_INVALID, "it takes one value, not a list");
  BRINK_TRY(read_grid(&in->at, option, setting));
  setting->number = setting->grid[0];
  return BRINK_OK;
}

static brink_status read_default(const reader *outer, const brink_plugin *plugin, size_t index,
                                 brink_setting *setting) {
  const brink_option *option = brink_option_at(plugin, index);
  reader in = {outer->registry, option->initial, outer->depth};
  const char *grid = option->grid;
  setting->number = NAN;
  brink_status status = option->initial ? read_value(&in, plugin, option, setting) : BRINK_OK;
  if (status == BRINK_OK && grid)
    status = read_grid(&grid, option, setting);
  if (status != BRINK_OK)
    brink_set_message("the %s '%s' has a bad default or grid for its option '%s': %s", plugin->kind,
                      plugin->name, option->name, brink_message());
  return status;
}

/* From here on `*spec` is the caller's to free, even on failure. */
static brink_status make_default(const reader *in, const brink_plugin *plugin, brink_spec **spec) {
  size_t count = brink_option_count(plugin);
  *spec = malloc(sizeof **spec);
  if (!*spec)
    return BRINK_OUT_OF_MEMORY();
  brink_setting *setting = calloc(count + 1, sizeof *setting);
  **spec = (brink_spec){plugin, setting ? count : 0, setting, true, BRINK_DEFAULT_FOLDS};
  if (!setting)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < count; i++)
    BRINK_TRY(read_default(in, plugin, i, &setting[i]));
  return BRINK_OK;
}

static brink_status unknown_option(const brink_spec *spec, const char *name) {
  const char **names = malloc((spec->count + 2) * sizeof *names);
  if (!names)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < spec->count; i++)
    names[i] = brink_option_at(spec->plugin, i)->name;
  names[spec->count] = "tune";
  names[spec->count + 1] = "folds";
  brink_unknown_name("option", name, names,
                     spec->count + (brink_is_kind(spec->plugin, "classifier") ? 2 : 0));
  free(names);
  return BRINK_FAIL(BRINK_INVALID, "%s: %s", spec->plugin->name, brink_message());
}

static brink_status read_setting(reader *in, brink_spec *spec, const char *name) {
  static const brink_option tune = {.type = BRINK_FLAG};
  static const brink_option folds = {.type = BRINK_INTEGER, .range = "[2, 1000]"};
  const brink_plugin *plugin = spec->plugin;
  if (!brink_read_mark(&in->at, '='))
    return BRINK_FAIL(BRINK_INVALID, "%s: expected '=' after '%s'", plugin->name, name);
  size_t index = 0;
  while (index < spec->count && strcmp(brink_option_at(plugin, index)->name, name) != 0)
    index++;
  bool classifier = brink_is_kind(plugin, "classifier");
  brink_status status = BRINK_OK;
  double number = 0;
  if (index < spec->count) {
    status = read_value(in, plugin, brink_option_at(plugin, index), &spec->setting[index]);
    spec->setting[index].given = true;
  } else if (classifier && strcmp(name, "tune") == 0) {
    status = brink_read_scalar(&in->at, &tune, &number);
    spec->tune = number != 0;
  } else if (classifier && strcmp(name, "folds") == 0) {
    status = brink_read_scalar(&in->at, &folds, &number);
    spec->folds = status == BRINK_OK ? (size_t)number : 0;
  } else {
    return unknown_option(spec, name);
  }
  if (status != BRINK_OK)
    brink_set_message("%s: option '%s': %s", plugin->name, name, brink_message());
  return status;
}

static brink_status read_settings(reader *in, brink_spec *spec) {
  for (bool first = true; !brink_read_mark(&in->at, ')'); first = false) {
    if (!first && !brink_read_mark(&in->at, ','))
      return BRINK_FAIL(BRINK_INVALID, "%s: expected ',' or ')' at '%.20s'", spec->plugin->name,
                        in->at);
    char *name = NULL;
    BRINK_TRY(brink_read_word(&in->at, &name));
    brink_status status = read_setting(in, spec, name);
    free(name);
    BRINK_TRY(status);
  }
  return BRINK_OK;
}

static brink_status read_part(reader *in, const char *kind, brink_spec **spec) {
  if (++in->depth > MAX_DEPTH)
    return BRINK_FAIL(BRINK_INVALID, "parts are nested more than %d deep", MAX_DEPTH);
  char *name = NULL;
  BRINK_TRY(brink_read_word(&in->at, &name));
  const brink_plugin *plugin = NULL;
  brink_status status = brink_registry_find(in->registry, kind, name, &plugin);
  free(name);
  BRINK_TRY(status);
  BRINK_TRY(make_default(in, plugin, spec));
  if (brink_read_mark(&in->at, '('))
    BRINK_TRY(read_settings(in, *spec));
  in->depth--;
  return BRINK_OK;
}

static brink_status keep_if_whole(brink_status status, brink_spec **spec) {
  if (status != BRINK_OK) {
    brink_spec_free(*spec);
    *spec = NULL;
  }
  return status;
}

brink_status brink_spec_parse(const brink_registry *registry, const char *kind, const char *text,
                              brink_spec **spec) {
  reader in = {registry, text, 0};
  *spec = NULL;
  brink_status status = read_part(&in, kind, spec);
  if (status == BRINK_OK && !brink_read_mark(&in.at, '\0'))
    status = BRINK_FAIL(BRINK_INVALID, "unexpected '%.20s' after the %s", in.at, kind);
  return keep_if_whole(status, spec);
}

brink_status brink_spec_default(const brink_registry *registry, const brink_plugin *plugin,
                                brink_spec **spec) {
  reader in = {registry, "", 0};
  return keep_if_whole(make_default(&in, plugin, spec), spec);
}
