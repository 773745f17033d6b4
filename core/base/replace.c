#include "base/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

bool brink_write_all(int file, const char *bytes, size_t count) {
  while (count > 0) {
    ssize_t written = write(file, bytes, count);
    if (written < 0 && errno != EINTR)
      return false;
    bytes += written > 0 ? written : 0;
    count -= written > 0 ? (size_t)written : 0;
  }
  return true;
}

/* Returns NULL, or why it failed. */
static const char *replace(const char *path, const char *bytes, size_t count) {
  char target[PATH_MAX];
  char draft[PATH_MAX + 64];
  struct stat old;
  bool exists = realpath(path, target) && stat(target, &old) == 0;
  if (exists && !S_ISREG(old.st_mode))
    return "it is not a regular file";
  path = exists ? target : path;
  int file = -1;
  for (int attempt = 0; file < 0; attempt++) {
    snprintf(draft, sizeof draft, "%s.%ld-%d.part", path, (long)getpid(), attempt);
    file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? old.st_mode & 0777 : 0666);
    if (file < 0 && errno != EEXIST)
      return strerror(errno);
  }
  int cause = brink_write_all(file, bytes, count) && fsync(file) == 0 ? 0 : errno;
  if (close(file) != 0 && !cause)
    cause = errno;
  if (!cause && rename(draft, path) != 0)
    cause = errno;
  if (cause)
    unlink(draft);
  return cause ? strerror(cause) : NULL;
}

brink_status brink_replace_file(const char *path, const char *bytes, size_t count) {
  const char *cause = replace(path, bytes, count);
  return cause ? BRINK_FAIL(BRINK_FAILED, "cannot write %s: %s", path, cause) : BRINK_OK;
}
