#include "registry/registry.h"

#include <dirent.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/libraries.h"
#include "base/paths.h"
#include "base/text.h"
#include "configured.h"
#include "registry/descriptor.h"
#include "registry/library.h"

typedef struct entry {
  _Atomic(const brink_plugin *) plugin; /* NULL until it is loaded */
  const char *kind;
  char *name, *path;
  bool
      replaceable; /* it was found in a user's folder, and gives way to a file loaded by its path */
} entry;

struct brink_registry {
  entry *entries;
  size_t count;
  char **complaints;
  size_t complaint_count;
};

brink_status brink_registry_new(brink_registry **registry) {
  *registry = calloc(1, sizeof **registry);
  if (!*registry)
    return BRINK_OUT_OF_MEMORY();
  if (!brink_guest_current())
    brink_libraries_claim();
  return BRINK_OK;
}

void brink_registry_free(brink_registry *registry) {
  if (!registry)
    return;
  for (size_t i = 0; i < registry->count; i++) {
    free(registry->entries[i].name);
    free(registry->entries[i].path);
  }
  for (size_t i = 0; i < registry->complaint_count; i++)
    free(registry->complaints[i]);
  free(registry->entries);
  free(registry->complaints);
  free(registry);
}

static entry *lookup(const brink_registry *registry, const char *kind, const char *name) {
  for (size_t i = 0; i < registry->count; i++) {
    entry *one = &registry->entries[i];
    if (strcmp(one->kind, kind) == 0 && strcmp(one->name, name) == 0)
      return one;
  }
  return NULL;
}

/* Threads that load one file at once get the same plugin. */
static brink_status plugin_of(entry *one, const brink_plugin **plugin) {
  *plugin = one->plugin;
  if (*plugin)
    return BRINK_OK;
  brink_status status = brink_open_library(one->path, plugin);
  if (status == BRINK_OK)
    status = brink_check_descriptor(*plugin);
  if (status == BRINK_OK &&
      !(brink_is_kind(*plugin, one->kind) && strcmp((*plugin)->name, one->name) == 0))
    status = BRINK_FAIL(BRINK_INVALID, "it does not hold the %s '%s'", one->kind, one->name);
  if (status != BRINK_OK)
    return BRINK_FAIL(status, "cannot load the plugin %s: %s", one->path, brink_message());
  one->plugin = *plugin;
  return BRINK_OK;
}

static brink_status append(brink_registry *registry, const brink_plugin *plugin, const char *kind,
                           const char *name, const char *path) {
  entry *entries = realloc(registry->entries, (registry->count + 1) * sizeof *entries);
  if (!entries)
    return BRINK_OUT_OF_MEMORY();
  registry->entries = entries;
  char *own_name = strdup(name);
  char *own_path = path ? strdup(path) : NULL;
  if (!own_name || (path && !own_path)) {
    free(own_name);
    free(own_path);
    return BRINK_OUT_OF_MEMORY();
  }
  entries[registry->count++] = (entry){plugin, kind, own_name, own_path, false};
  return BRINK_OK;
}

static brink_status replace(entry *one, const brink_plugin *plugin, const char *path) {
  char *own_path = strdup(path);
  if (!own_path)
    return BRINK_OUT_OF_MEMORY();
  free(one->path);
  one->path = own_path;
  one->plugin = plugin;
  one->replaceable = false;
  return BRINK_OK;
}

static brink_status add(brink_registry *registry, const brink_plugin *plugin, const char *path) {
  BRINK_TRY(brink_check_descriptor(plugin));
  entry *taken = lookup(registry, plugin->kind, plugin->name);
  if (!taken)
    return append(registry, plugin, plugin->kind, plugin->name, path);
  const brink_plugin *earlier = NULL;
  if (plugin_of(taken, &earlier) == BRINK_OK && earlier == plugin)
    return BRINK_OK;
  if (taken->replaceable && path)
    return replace(taken, plugin, path);
  return BRINK_FAIL(BRINK_INVALID, "it repeats the name of the %s '%s', already loaded from %s",
                    plugin->kind, plugin->name, taken->path ? taken->path : "the script");
}

brink_status brink_registry_add(brink_registry *registry, const brink_plugin *plugin) {
  return add(registry, plugin, NULL);
}

brink_status brink_registry_load(brink_registry *registry, const char *path,
                                 const brink_plugin **plugin) {
  brink_status status = brink_open_library(path, plugin);
  if (status == BRINK_OK)
    status = add(registry, *plugin, path);
  if (status != BRINK_OK)
    brink_set_message("cannot load the plugin %s: %s", path, brink_message());
  return status;
}

static brink_status complain(brink_registry *registry) {
  char **list = realloc(registry->complaints, (registry->complaint_count + 1) * sizeof *list);
  if (!list)
    return BRINK_OUT_OF_MEMORY();
  registry->complaints = list;
  list[registry->complaint_count] = strdup(brink_message());
  if (!list[registry->complaint_count])
    return BRINK_OUT_OF_MEMORY();
  registry->complaint_count++;
  return BRINK_OK;
}

static int is_shared_object(const struct dirent *file) {
  size_t length = strlen(file->d_name);
  return length > 3 && strcmp(file->d_name + length - 3, ".so") == 0;
}

/* The build lists its plugins as KIND/NAME, and puts each in NAME.so. NULL for any other name. */
static const char *built_in_kind(const char *name) {
  for (size_t i = 0; i < BRINK_KINDS; i++) {
    char word[2 * NAME_MAX];
    snprintf(word, sizeof word, " %s/%s ", brink_kinds[i], name);
    if (strstr(" " BRINK_PLUGINS " ", word))
      return brink_kinds[i];
  }
  return NULL;
}

static brink_status load_or_complain(brink_registry *registry, const char *directory,
                                     const char *file) {
  char *path = NULL;
  if (asprintf(&path, "%s/%s", directory, file) < 0)
    return BRINK_OUT_OF_MEMORY();
  char name[NAME_MAX + 1];
  snprintf(name, sizeof name, "%.*s", (int)(strlen(file) - strlen(".so")), file);
  bool may_wait = brink_guest_current() && strcmp(directory, brink_plugin_directory()) == 0;
  const char *kind = may_wait ? built_in_kind(name) : NULL;
  const brink_plugin *plugin = NULL;
  brink_status status = kind && !lookup(registry, kind, name)
                            ? append(registry, NULL, kind, name, path)
                            : brink_registry_load(registry, path, &plugin);
  free(path);
  return status == BRINK_OK ? BRINK_OK : complain(registry);
}

static brink_status scan(brink_registry *registry, const char *directory, bool may_be_missing) {
  struct dirent **files = NULL;
  int count = scandir(directory, &files, is_shared_object, alphasort);
  if (count < 0) {
    if (may_be_missing)
      return BRINK_OK;
    brink_set_message("cannot read the plugin directory %s: %s", directory, strerror(errno));
    return complain(registry);
  }
  brink_status status = BRINK_OK;
  for (int i = 0; i < count; i++) {
    if (status == BRINK_OK)
      status = load_or_complain(registry, directory, files[i]->d_name);
    free(files[i]);
  }
  free(files);
  return status;
}

/* An empty element is skipped: it never means the current directory. */
static brink_status scan_search_path(brink_registry *registry) {
  const char *setting = getenv("BRINK_PLUGIN_PATH");
  char *list = strdup(setting ? setting : "");
  if (!list)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = BRINK_OK;
  char *rest = NULL;
  for (char *directory = strtok_r(list, ":", &rest); directory && status == BRINK_OK;
       directory = strtok_r(NULL, ":", &rest))
    status = scan(registry, directory, false);
  free(list);
  return status;
}

static brink_status scan_user_directory(brink_registry *registry) {
  const char *data = getenv("XDG_DATA_HOME");
  bool usable = data && data[0] == '/';
  const char *base = usable ? data : getenv("HOME");
  if (!base || base[0] != '/')
    return BRINK_OK;
  char directory[PATH_MAX];
  snprintf(directory, sizeof directory, "%s%s/brink/plugins", base, usable ? "" : "/.local/share");
  return scan(registry, directory, true);
}

brink_status brink_registry_discover(brink_registry *registry) {
  size_t first = registry->count;
  BRINK_TRY(scan_search_path(registry));
  BRINK_TRY(scan_user_directory(registry));
  size_t end = registry->count;
  BRINK_TRY(scan(registry, brink_plugin_directory(), false));
  for (size_t i = first; i < end; i++)
    registry->entries[i].replaceable = true;
  return BRINK_OK;
}

size_t brink_registry_complaints(const brink_registry *registry) {
  return registry->complaint_count;
}

const char *brink_registry_complaint(const brink_registry *registry, size_t index) {
  return registry->complaints[index];
}

brink_status brink_registry_find(const brink_registry *registry, const char *kind, const char *name,
                                 const brink_plugin **plugin) {
  entry *found = lookup(registry, kind, name);
  if (found)
    return plugin_of(found, plugin);
  BRINK_TRY(brink_check_kind(kind));
  for (size_t i = 0; i < BRINK_KINDS; i++)
    if (lookup(registry, brink_kinds[i], name))
      return BRINK_FAIL(BRINK_INVALID, "'%s' is no %s: its kind is %s", name, kind, brink_kinds[i]);
  const char **names = malloc((registry->count + 1) * sizeof *names);
  if (!names)
    return BRINK_OUT_OF_MEMORY();
  size_t count = 0;
  for (size_t i = 0; i < registry->count; i++)
    if (strcmp(registry->entries[i].kind, kind) == 0)
      names[count++] = registry->entries[i].name;
  brink_unknown_name(kind, name, names, count);
  free(names);
  return BRINK_INVALID;
}

size_t brink_registry_count(const brink_registry *registry) {
  return registry->count;
}

const brink_plugin *brink_registry_plugin(const brink_registry *registry, size_t index) {
  const brink_plugin *plugin = NULL;
  return plugin_of(&registry->entries[index], &plugin) == BRINK_OK ? plugin : NULL;
}

bool brink_registry_is_loaded(const brink_registry *registry, size_t index) {
  return registry->entries[index].plugin != NULL;
}

const char *brink_registry_kind(const brink_registry *registry, size_t index) {
  return registry->entries[index].kind;
}

const char *brink_registry_name(const brink_registry *registry, size_t index) {
  return registry->entries[index].name;
}

const char *brink_registry_path(const brink_registry *registry, size_t index) {
  return registry->entries[index].path;
}
