#include "base/paths.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "configured.h"

static char plugins[PATH_MAX + 64] = BRINK_PLUGIN_DIR;
static char share[PATH_MAX + 64] = BRINK_SHARE_DIR;
static pthread_once_t located = PTHREAD_ONCE_INIT;

/* A build tree has a folder `brink-uninstalled` beside the command, and one level above the
 * libraries and the test programs. It counts only if this file's owner made it. */
static void locate(void) {
  Dl_info info;
  struct link_map *object = NULL;
  char path[PATH_MAX];
  struct stat own;
  if (!dladdr1(plugins, &info, (void **)&object, RTLD_DL_LINKMAP) ||
      !realpath(object->l_name[0] ? object->l_name : "/proc/self/exe", path) || stat(path, &own))
    return;
  for (int level = 0; level < 2 && strrchr(path, '/'); level++) {
    *strrchr(path, '/') = '\0';
    char marker[PATH_MAX + 32];
    struct stat found;
    snprintf(marker, sizeof marker, "%s/brink-uninstalled", path);
    if (stat(marker, &found) == 0 && found.st_uid == own.st_uid) {
      snprintf(plugins, sizeof plugins, "%s/plugins", marker);
      snprintf(share, sizeof share, "%s/share", marker);
      return;
    }
  }
}

const char *brink_plugin_directory(void) {
  pthread_once(&located, locate);
  return plugins;
}

const char *brink_share_directory(void) {
  pthread_once(&located, locate);
  return share;
}
