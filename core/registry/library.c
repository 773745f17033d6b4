#include "registry/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <link.h>
#include <ltdl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"

/* The loader would map a file that was cut short, and the process die on touching the rest. */
static brink_status check_whole(const char *path) {
  struct stat file;
  if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
    return BRINK_FAIL(BRINK_INVALID, "it is not a regular file");
  FILE *stream = fopen(path, "rbe");
  if (!stream)
    return BRINK_FAIL(BRINK_INVALID, "%s", strerror(errno));
  ElfW(Ehdr) header;
  bool elf =
      fread(&header, sizeof header, 1, stream) == 1 && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0;
  fclose(stream);
  if (!elf)
    return BRINK_FAIL(BRINK_INVALID, "it is not a shared library (it has no ELF header)");
  if (header.e_ehsize == sizeof header &&
      header.e_shoff + (size_t)header.e_shnum * header.e_shentsize > (size_t)file.st_size)
    return BRINK_FAIL(BRINK_INVALID, "the file is truncated");
  return BRINK_OK;
}

static brink_status find_entry(const char *path, const brink_plugin **plugin) {
  static bool started;
  lt_dladvise advice = NULL;
  if ((!started && lt_dlinit() != 0) || lt_dladvise_init(&advice) != 0)
    return BRINK_FAIL(BRINK_FAILED, "libltdl cannot start: %s", lt_dlerror());
  started = true;
  lt_dladvise_local(&advice);
  lt_dlhandle handle = lt_dlopenadvise(path, advice);
  lt_dladvise_destroy(&advice);
  if (!handle)
    return BRINK_FAIL(BRINK_INVALID, "%s", lt_dlerror());
  *plugin = lt_dlsym(handle, "brink_entry");
  if (*plugin)
    return BRINK_OK;
  lt_dlclose(handle);
  return BRINK_FAIL(BRINK_INVALID, "it is no brink plugin: it lacks the symbol brink_entry");
}

brink_status brink_open_library(const char *path, const brink_plugin **plugin) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* libltdl has none of its own */
  char whole[PATH_MAX];
  if (!realpath(path, whole))
    return BRINK_FAIL(BRINK_INVALID, "%s", strerror(errno));
  BRINK_TRY(check_whole(whole));
  /* libltdl binds lazily and calls every failure "file not found", so probe first. */
  void *probe = dlopen(whole, RTLD_NOW | RTLD_LOCAL);
  if (!probe) {
    const char *cause = dlerror();
    size_t length = strlen(whole);
    bool repeats_path = strncmp(cause, whole, length) == 0 && cause[length] == ':';
    return BRINK_FAIL(BRINK_INVALID, "%s", repeats_path ? cause + length + 2 : cause);
  }
  pthread_mutex_lock(&lock);
  brink_status status = find_entry(whole, plugin);
  pthread_mutex_unlock(&lock);
  dlclose(probe);
  return status;
}
