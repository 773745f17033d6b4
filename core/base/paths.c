#include "base/paths.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "configured.h"

enum { ROOM = 2 * PATH_MAX };
static char plugins[ROOM] = BRINK_PLUGIN_DIR;
static char share[ROOM] = BRINK_SHARE_DIR;
static char pkgconfig[ROOM] = BRINK_PKGCONFIG_DIR;
static pthread_once_t located = PTHREAD_ONCE_INIT;

/* A folder counts only if the owner of this code made it. */
static bool adopt(uid_t owner, const char *root, const char *plugin_part, const char *share_part,
                  const char *pkgconfig_part) {
  char path[ROOM];
  struct stat found;
  if (!plugin_part || !share_part || !pkgconfig_part)
    return false;
  snprintf(path, sizeof path, "%s%s", root, share_part);
  if (lstat(path, &found) != 0 || found.st_uid != owner)
    return false;
  memcpy(share, path, sizeof share);
  snprintf(plugins, sizeof plugins, "%s%s", root, plugin_part);
  snprintf(pkgconfig, sizeof pkgconfig, "%s%s", root, pkgconfig_part);
  return true;
}

static const char *below_prefix(const char *path) {
  size_t length = strlen(BRINK_PREFIX);
  return strncmp(path, BRINK_PREFIX, length) == 0 && path[length] == '/' ? path + length : NULL;
}

/* An installed tree works wherever it is moved, as long as it is moved whole. */
static bool adopt_installation(uid_t owner, const char *directory) {
  static const char *const homes[] = {BRINK_BIN_DIR, BRINK_LIB_DIR, BRINK_LUA_DIR};
  for (size_t i = 0; i < sizeof homes / sizeof *homes; i++) {
    const char *home = below_prefix(homes[i]);
    if (!home || strlen(home) > strlen(directory))
      continue;
    size_t length = strlen(directory) - strlen(home);
    char root[PATH_MAX];
    snprintf(root, sizeof root, "%.*s", (int)length, directory);
    if (strcmp(directory + length, home) == 0 &&
        adopt(owner, root, below_prefix(BRINK_PLUGIN_DIR), below_prefix(BRINK_SHARE_DIR),
              below_prefix(BRINK_PKGCONFIG_DIR)))
      return true;
  }
  return false;
}

static bool go_up(char *path) {
  char *slash = strrchr(path, '/');
  if (slash)
    *slash = '\0';
  return slash;
}

/* A build tree has a folder `brink-uninstalled` beside the command, which is one level above the
 * libraries and the test programs. */
static void locate(void) {
  Dl_info info;
  struct link_map *object = NULL;
  char path[PATH_MAX];
  struct stat own;
  if (!dladdr1(plugins, &info, (void **)&object, RTLD_DL_LINKMAP) ||
      !realpath(object->l_name[0] ? object->l_name : "/proc/self/exe", path) || stat(path, &own))
    return;
  for (int level = 0; level < 2 && go_up(path); level++)
    if ((level == 0 && adopt_installation(own.st_uid, path)) ||
        adopt(own.st_uid, path, "/brink-uninstalled/plugins", "/brink-uninstalled/share",
              "/brink-uninstalled"))
      return;
}

const char *brink_plugin_directory(void) {
  pthread_once(&located, locate);
  return plugins;
}

const char *brink_share_directory(void) {
  pthread_once(&located, locate);
  return share;
}

const char *brink_pkgconfig_directory(void) {
  pthread_once(&located, locate);
  return pkgconfig;
}
