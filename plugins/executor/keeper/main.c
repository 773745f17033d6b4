/* run-keeper: see executor/local/keeper.h. It starts in a session of its own, with every signal
 * blocked. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <brink/executor.h>

#include "executor/common/clock.h"
#include "executor/keeper/protocol.h"

/* Between SIGTERM and SIGKILL, for a solver to give back its licence. */
static const double grace_seconds = 2;

static void close_from(int first) {
#ifdef SYS_close_range /* glibc has the function only from 2.34 */
  if (syscall(SYS_close_range, (unsigned)first, ~0U, 0) == 0)
    return;
#endif
  long limit = sysconf(_SC_OPEN_MAX); /* kernels before 5.9 */
  for (int file = first; file < limit && file < 65536; file++)
    close(file);
}

static bool redirect(int stream, const char *path, int flags) {
  int file = open(path, flags, 0666);
  return file == stream || (file >= 0 && dup2(file, stream) >= 0 && close(file) == 0);
}

static int spawn(const brink_job *job, pid_t *child) {
  sigset_t none;
  sigset_t all;
  sigemptyset(&none);
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  setenv("PWD", job->directory, 1);
  return posix_spawnp(child, job->argv[0], NULL, &attributes, (char *const *)job->argv, environ);
}

/* It stays a zombie, so that no other process can take its group's number. */
static bool has_ended(pid_t child) {
  siginfo_t info = {0};
  return waitid(P_PID, (id_t)child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

static int wait_for(pid_t child, int signals, int socket, double seconds) {
  double deadline = executor_now() + seconds;
  while (!has_ended(child)) {
    double left = deadline - executor_now();
    if (left <= 0)
      return TIMED_OUT;
    struct pollfd watched[] = {{signals, POLLIN, 0}, {socket, POLLIN, 0}};
    poll(watched, 2, (int)fmin(ceil(left * 1e3), 1e6));
    struct signalfd_siginfo info = {.ssi_signo = SIGCHLD};
    bool told = watched[0].revents && read(signals, &info, sizeof info) > 0;
    if ((watched[1].revents || (told && info.ssi_signo != SIGCHLD)) && !has_ended(child))
      return ABANDONED;
  }
  return ENDED;
}

static pid_t parent_of(const char *process) {
  char text[512];
  snprintf(text, sizeof text, "/proc/%s/stat", process);
  int file = open(text, O_RDONLY);
  if (file < 0)
    return 0;
  ssize_t length = read(file, text, sizeof text - 1);
  close(file);
  text[length > 0 ? length : 0] = '\0';
  const char *name_end = strrchr(text, ')'); /* "pid (name) S parent ..." */
  return name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static bool kill_children(void) {
  DIR *processes = opendir("/proc");
  if (!processes)
    return false;
  bool any = false;
  for (const struct dirent *entry; (entry = readdir(processes));) {
    pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
    if (pid > 0 && parent_of(entry->d_name) == getpid() && kill(pid, SIGKILL) == 0)
      any = true;
  }
  closedir(processes);
  return any;
}

/* Descendants that left the job's group, as MPI ranks and daemons do, fall to this subreaper. */
static void end_strays(void) {
  for (;;) {
    pid_t reaped = waitpid(-1, NULL, WNOHANG);
    if (reaped < 0 || (reaped == 0 && !(kill_children() && waitpid(-1, NULL, 0) > 0)))
      return;
  }
}

static ending keep(const brink_job *job) {
  sigset_t heard;
  sigemptyset(&heard);
  sigaddset(&heard, SIGCHLD);
  sigaddset(&heard, SIGTERM);
  int signals = signalfd(-1, &heard, SFD_CLOEXEC);
  if (signals < 0 || chdir(job->directory) != 0 || !redirect(0, "/dev/null", O_RDONLY) ||
      !redirect(1, job->output, O_WRONLY | O_CREAT | O_TRUNC) ||
      !redirect(2, job->errors, O_WRONLY | O_CREAT | O_TRUNC))
    return (ending){NO_FILES, errno};
  pid_t child;
  int error = spawn(job, &child);
  if (error)
    return (ending){UNSTARTED, error};
  ending end = {
      .how = wait_for(child, signals, KEEPER_SOCKET, job->timeout ? job->timeout : INFINITY)};
  if (end.how != ENDED) {
    kill(-child, SIGTERM);
    wait_for(child, signals, -1, grace_seconds);
    kill(child, SIGKILL);
  }
  kill(-child, SIGKILL);
  waitpid(child, &end.code, 0);
  end_strays();
  if (end.how == ENDED && end.code == 0)
    close(open(BRINK_DONE_FILE, O_WRONLY | O_CREAT, 0666));
  return end;
}

/* The job's texts last as long as the program. */
static bool receive(brink_job *job) {
  order head;
  if (recv(KEEPER_SOCKET, &head, sizeof head, MSG_WAITALL) != sizeof head ||
      head.texts <= FIRST_WORD)
    return false;
  const char **texts = calloc(1, (head.texts + 1) * sizeof *texts + head.bytes);
  if (!texts)
    return false;
  char *text = (char *)(texts + head.texts + 1);
  if (recv(KEEPER_SOCKET, text, head.bytes, MSG_WAITALL) != (ssize_t)head.bytes) {
    free(texts);
    return false;
  }
  for (size_t i = 0; i < head.texts; i++, text += strlen(text) + 1)
    texts[i] = text;
  if (texts[CORES_TEXT][0]) {
    setenv("OMP_NUM_THREADS", texts[CORES_TEXT], 1);
    setenv("BRINK_CORES", texts[CORES_TEXT], 1);
  }
  *job = (brink_job){.size = sizeof *job,
                     .directory = texts[DIRECTORY_TEXT],
                     .argv = texts + FIRST_WORD,
                     .output = texts[OUTPUT_TEXT],
                     .errors = texts[ERRORS_TEXT],
                     .timeout = head.timeout};
  return true;
}

int main(void) {
  static brink_job job;
  /* The socket outlives a killed brink if the program around it has forked. */
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  signal(SIGCHLD, SIG_DFL);
  fcntl(KEEPER_SOCKET, F_SETFD, FD_CLOEXEC);
  close_from(KEEPER_SOCKET + 1);
  if (!receive(&job)) {
    fputs(KEEPER_NAME ": no job came. This program is for brink's own use.\n", stderr);
    _exit(EXIT_FAILURE);
  }
  ending end = keep(&job);
  send(KEEPER_SOCKET, &end, sizeof end, MSG_NOSIGNAL);
  _exit(EXIT_SUCCESS);
}
