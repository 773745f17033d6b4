#include "executor/slurm/client.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STREAMS = 3 };

static char *contents(int file) {
  off_t size = lseek(file, 0, SEEK_END);
  char *text = size < 0 ? NULL : calloc((size_t)size + 1, 1);
  if (text && pread(file, text, (size_t)size, 0) != size) {
    free(text);
    return NULL;
  }
  return text;
}

/* In a process group of its own, so that Ctrl-C cannot leave a submission half made. */
static int run(const char *const *argv, const int *stream, int *wait_status) {
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_init(&actions);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  for (int i = 0; i < STREAMS; i++)
    posix_spawn_file_actions_adddup2(&actions, stream[i], i);
  pid_t child;
  int error = posix_spawnp(&child, argv[0], &actions, &attributes, (char *const *)argv, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  while (!error && waitpid(child, wait_status, 0) < 0)
    error = errno == EINTR ? 0 : errno;
  return error;
}

static brink_status call(const brink_host *host, const char *const *argv, const int *stream,
                         const char *input, char **output) {
  int wait_status = 0;
  bool ready = stream[0] >= 0 && stream[1] >= 0 && stream[2] >= 0 &&
               (!input || pwrite(stream[0], input, strlen(input), 0) >= 0);
  int error = ready ? run(argv, stream, &wait_status) : errno;
  if (error)
    return host->fail(host, BRINK_FAILED, "the slurm executor cannot run %s: %s", argv[0],
                      strerror(error));
  if (wait_status != 0) {
    char *complaint = contents(stream[2]);
    host->fail(host, BRINK_FAILED, "%s failed: %s", argv[0], complaint ? complaint : "");
    free(complaint);
    return BRINK_FAILED;
  }
  return !output || (*output = contents(stream[1])) ? BRINK_OK : brink_no_memory(host);
}

brink_status slurm_call(const brink_host *host, const char *const *argv, const char *input,
                        char **output) {
  int stream[STREAMS];
  for (int i = 0; i < STREAMS; i++)
    stream[i] = memfd_create("slurm", MFD_CLOEXEC);
  brink_status status = call(host, argv, stream, input, output);
  for (int i = 0; i < STREAMS; i++)
    if (stream[i] >= 0)
      close(stream[i]);
  return status;
}

/* Lowers `limit` to the number that follows `name` in the configuration, if it is there. */
static void lower_to(const char *configuration, const char *name, size_t *limit) {
  const char *found = configuration ? strstr(configuration, name) : NULL;
  if (!found)
    return;
  found += strlen(name);
  size_t value = strtoul(found + strspn(found, " ="), NULL, 10);
  *limit = value < *limit ? value : *limit;
}

brink_status slurm_array_limit(const brink_host *host, size_t *limit) {
  char *configuration = NULL;
  BRINK_TRY(
      slurm_call(host, (const char *[]){"scontrol", "show", "config", NULL}, NULL, &configuration));
  *limit = SIZE_MAX;
  lower_to(configuration, "MaxArraySize", limit);
  lower_to(configuration, "max_array_tasks", limit);
  free(configuration);
  if (*limit == 0)
    return host->fail(host, BRINK_FAILED, "this cluster allows no job arrays (MaxArraySize = 0)");
  return BRINK_OK;
}
