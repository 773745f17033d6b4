#include "executor/local/keeper.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static char program[PATH_MAX + sizeof KEEPER_NAME];

/* brink loads a plugin by its absolute path. */
__attribute__((constructor)) static void find_program(void) {
  Dl_info plugin;
  const char *slash = dladdr(program, &plugin) ? strrchr(plugin.dli_fname, '/') : NULL;
  if (slash)
    snprintf(program, sizeof program, "%.*s/" KEEPER_NAME, (int)(slash - plugin.dli_fname),
             plugin.dli_fname);
}

const char *keeper_program(void) {
  return program;
}

/* A session of its own is out of reach of the terminal, and of signals to brink's group. */
static int spawn(int socket, pid_t *pid) {
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int error = posix_spawn_file_actions_adddup2(&actions, socket, KEEPER_SOCKET);
  if (!error)
    error =
        posix_spawn(pid, program, &actions, &attributes, (char *[]){KEEPER_NAME, NULL}, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return error;
}

static int send_all(int socket, const void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    ssize_t sent = send(socket, (const char *)bytes + done, count - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR)
      return errno;
    done += sent > 0 ? (size_t)sent : 0;
  }
  return 0;
}

static const char *text_at(const brink_job *job, const char *cores, size_t index) {
  const char *texts[] = {[DIRECTORY_TEXT] = job->directory,
                         [OUTPUT_TEXT] = job->output,
                         [ERRORS_TEXT] = job->errors,
                         [CORES_TEXT] = cores ? cores : ""};
  return index < FIRST_WORD ? texts[index] : job->argv[index - FIRST_WORD];
}

static int send_order(int socket, const brink_job *job, const char *cores) {
  order head = {.timeout = job->timeout};
  for (const char *text; (text = text_at(job, cores, head.texts)); head.texts++)
    head.bytes += strlen(text) + 1;
  int error = send_all(socket, &head, sizeof head);
  size_t index = 0;
  for (const char *text; !error && (text = text_at(job, cores, index)); index++)
    error = send_all(socket, text, strlen(text) + 1);
  return error;
}

int keeper_start(const brink_job *job, const char *cores, keeper *keeper) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    return errno;
  int error = spawn(ends[1], &keeper->pid);
  close(ends[1]);
  keeper->socket = ends[0];
  if (error) {
    close(ends[0]);
    return error;
  }
  error = send_order(keeper->socket, job, cores);
  if (error) {
    keeper_dismiss(keeper);
    keeper_collect(keeper);
  }
  return error;
}

void keeper_dismiss(const keeper *keeper) {
  shutdown(keeper->socket, SHUT_WR);
}

ending keeper_collect(const keeper *keeper) {
  ending end;
  ssize_t length;
  do
    length = recv(keeper->socket, &end, sizeof end, MSG_WAITALL);
  while (length < 0 && errno == EINTR);
  close(keeper->socket);
  while (waitpid(keeper->pid, NULL, 0) < 0 && errno == EINTR)
    ;
  return length == sizeof end ? end : (ending){ABANDONED, 0};
}
