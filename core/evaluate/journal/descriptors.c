#include "evaluate/journal/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct descriptor {
  struct descriptor *next;
  int file;
  bool in_use;
  pid_t opener;
  dev_t device;
  ino_t inode;
} descriptor;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static descriptor *all;

static void take_lock(void) {
  pthread_mutex_lock(&lock);
}

static void drop_lock(void) {
  pthread_mutex_unlock(&lock);
}

static void watch_forks(void) {
  pthread_atfork(take_lock, drop_lock, drop_lock);
}

int brink_descriptor_open(const char *path, int flags) {
  static pthread_once_t watching = PTHREAD_ONCE_INIT;
  pthread_once(&watching, watch_forks);
  descriptor *one = malloc(sizeof *one);
  int file = one ? open(path, flags, 0666) : -1;
  struct stat facts;
  if (file < 0 || fstat(file, &facts) != 0) {
    int cause = errno;
    if (file >= 0)
      close(file);
    free(one);
    errno = cause;
    return -1;
  }
  take_lock();
  *one = (descriptor){all, file, true, getpid(), facts.st_dev, facts.st_ino};
  all = one;
  drop_lock();
  return file;
}

static bool is_wanted(const descriptor *one) {
  for (const descriptor *other = all; other; other = other->next)
    if (other->in_use && other->device == one->device && other->inode == one->inode)
      return true;
  return false;
}

void brink_descriptor_close(int file) {
  take_lock();
  for (descriptor *one = all; one; one = one->next) {
    if (one->file != file)
      continue;
    one->in_use = false;
    if (one->opener == getpid())
      fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK, .l_whence = SEEK_SET});
  }
  for (descriptor **link = &all, *one; (one = *link);) {
    if (is_wanted(one)) {
      link = &one->next;
      continue;
    }
    *link = one->next;
    close(one->file);
    free(one);
  }
  drop_lock();
}
