#include "evaluate/command/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "evaluate/source/digest.h"

enum { OPEN_DIRECTORIES = 16, BUFFER = 1 << 14, COPY_BYTES = 1 << 30 };

static brink_status cannot(const char *verb, const char *path) {
  return BRINK_FAIL(BRINK_FAILED, "cannot %s %s: %s", verb, path, strerror(errno));
}

brink_status brink_join(char path[PATH_MAX], const char *directory, const char *name) {
  if (snprintf(path, PATH_MAX, "%s/%s", directory, name) >= PATH_MAX)
    return BRINK_FAIL(BRINK_FAILED, "a path under %.200s is too long", directory);
  return BRINK_OK;
}

brink_status brink_make_parents(const char *path) {
  char parent[PATH_MAX];
  snprintf(parent, sizeof parent, "%s", path);
  char *slash = strrchr(parent, '/');
  if (!slash || slash == parent)
    return BRINK_OK;
  *slash = '\0';
  if (access(parent, F_OK) == 0)
    return BRINK_OK;
  BRINK_TRY(brink_make_parents(parent));
  return mkdir(parent, 0777) == 0 || errno == EEXIST ? BRINK_OK : cannot("create", parent);
}

static int create(const char *path, unsigned mode) {
  return open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, (mode & 0777) | S_IWUSR);
}

/* A network file system may report a full disk only at closing. */
static brink_status finish_writing(int file, const char *path, bool written) {
  brink_status status = written ? BRINK_OK : cannot("write", path);
  return file >= 0 && close(file) != 0 ? cannot("write", path) : status;
}

brink_status brink_write_file(const char *path, const char *bytes, size_t count, unsigned mode) {
  int file = create(path, mode);
  ssize_t step = file;
  for (size_t done = 0; step >= 0 && done < count; done += (size_t)step)
    step = write(file, bytes + done, count - done);
  return finish_writing(file, path, step >= 0);
}

void brink_read_end(const char *path, char *text, size_t size) {
  ssize_t length = 0;
  int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file >= 0) {
    off_t start = lseek(file, 0, SEEK_END) - (off_t)size + 1;
    length = pread(file, text, size - 1, start > 0 ? start : 0);
    close(file);
  }
  for (ssize_t i = 0; i < length; i++)
    if ((unsigned char)text[i] < ' ' && text[i] != '\n') /* keeps the terminal sane */
      text[i] = ' ';
  text[length > 0 ? length : 0] = '\0';
}

typedef brink_status visitor(const char *path, const char *name, void *context);

static brink_status visit_entries(const char *path, visitor *visit, void *context) {
  DIR *directory = opendir(path);
  if (!directory)
    return cannot("read", path);
  brink_status status = BRINK_OK;
  for (const struct dirent *entry; status == BRINK_OK && (entry = readdir(directory));) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
      continue;
    char inner[PATH_MAX];
    status = brink_join(inner, path, entry->d_name);
    if (status == BRINK_OK)
      status = visit(inner, entry->d_name, context);
  }
  closedir(directory);
  return status;
}

/* Leaves `file` at -1 for a directory. */
static brink_status open_source(const char *path, int *file, unsigned *mode) {
  struct stat facts;
  *file = -1;
  if (stat(path, &facts) != 0)
    return cannot("read", path);
  *mode = facts.st_mode;
  if (S_ISDIR(facts.st_mode))
    return BRINK_OK;
  if (!S_ISREG(facts.st_mode))
    return BRINK_FAIL(BRINK_FAILED, "%s is neither a file nor a directory", path);
  *file = open(path, O_RDONLY | O_CLOEXEC);
  return *file >= 0 ? BRINK_OK : cannot("read", path);
}

static brink_status copy_entry(const char *path, const char *name, void *directory) {
  char to[PATH_MAX];
  BRINK_TRY(brink_join(to, directory, name));
  return brink_copy_tree(path, to);
}

brink_status brink_copy_tree(const char *from, const char *to) {
  int source;
  unsigned mode;
  BRINK_TRY(open_source(from, &source, &mode));
  if (source < 0)
    return mkdir(to, 0777) == 0 || errno == EEXIST ? visit_entries(from, copy_entry, (void *)to)
                                                   : cannot("create", to);
  int file = create(to, mode);
  ssize_t step = file < 0 ? -1 : 1;
  while (step > 0)
    step = sendfile(file, source, NULL, COPY_BYTES);
  brink_status status = finish_writing(file, to, step == 0);
  close(source);
  return status;
}

static brink_status digest_entry(const char *path, const char *name, void *sum) {
  uint64_t digest;
  BRINK_TRY(brink_digest_tree(path, &digest));
  *(uint64_t *)sum += brink_digest(digest, name, strlen(name) + 1);
  return BRINK_OK;
}

brink_status brink_digest_tree(const char *path, uint64_t *digest) {
  int file;
  unsigned mode;
  *digest = BRINK_EMPTY_DIGEST;
  BRINK_TRY(open_source(path, &file, &mode));
  if (file < 0)
    return visit_entries(path, digest_entry, digest);
  char buffer[BUFFER];
  ssize_t length;
  while ((length = read(file, buffer, sizeof buffer)) > 0)
    *digest = brink_digest(*digest, buffer, (size_t)length);
  brink_status status = length == 0 ? BRINK_OK : cannot("read", path);
  close(file);
  return status;
}

static brink_status stamp_entry(const char *path, const char *name, void *sum) {
  uint64_t stamp;
  BRINK_TRY(brink_stamp_tree(path, &stamp));
  *(uint64_t *)sum += brink_digest(stamp, name, strlen(name) + 1);
  return BRINK_OK;
}

brink_status brink_stamp_tree(const char *path, uint64_t *stamp) {
  struct stat facts;
  *stamp = BRINK_EMPTY_DIGEST;
  if (stat(path, &facts) != 0)
    return cannot("read", path);
  if (S_ISDIR(facts.st_mode))
    return visit_entries(path, stamp_entry, stamp);
  *stamp = brink_digest(*stamp, &facts.st_ino, sizeof facts.st_ino);
  *stamp = brink_digest(*stamp, &facts.st_size, sizeof facts.st_size);
  *stamp = brink_digest(*stamp, &facts.st_ctim, sizeof facts.st_ctim);
  return BRINK_OK;
}

typedef struct pruning {
  size_t root; /* the length of the tree's path, with its slash */
  const char *patterns;
} pruning;

static brink_status prune_entry(const char *path, const char *name, void *context) {
  const pruning *tree = context;
  for (const char *pattern = tree->patterns; *pattern; pattern += strlen(pattern) + 1)
    if (fnmatch(pattern, strchr(pattern, '/') ? path + tree->root : name, FNM_PATHNAME) == 0)
      return BRINK_OK;
  struct stat facts;
  if (lstat(path, &facts) == 0 && S_ISDIR(facts.st_mode))
    visit_entries(path, prune_entry, context);
  remove(path); /* a directory goes only if it is now empty */
  return BRINK_OK;
}

void brink_prune_tree(const char *path, const char *patterns) {
  visit_entries(path, prune_entry, &(pruning){strlen(path) + 1, patterns});
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
  (void)facts;
  (void)type;
  (void)place;
  remove(path);
  return 0;
}

void brink_remove_tree(const char *path) {
  nftw(path, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
