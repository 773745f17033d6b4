#include "executor/slurm/client.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "executor/common/clock.h"

enum { STREAMS = 3, LONGEST_BACKOFF = 4 };
/* Seconds. Slurm's own time-outs are shorter, so the first two only end a client that hangs. If the
 * queue is full, sbatch sleeps for 120 s in all between 16 tries, each of which may take the
 * MessageTimeout of 10 s. After Ctrl-C it has time for the try that is under way. */
static const double longest_call = 60, longest_submission = 600, last_try = 12;

static bool starts_with_any(const char *text, const char *const *starts) {
  for (; *starts; starts++)
    if (strncmp(text, *starts, strlen(*starts)) == 0)
      return true;
  return false;
}

static bool is_hidden(const char *setting) {
  static const char *const always[] = {
      "SQUEUE_",          "SCANCEL_",        "SCONTROL_",      "SBATCH_WAIT=",
      "SBATCH_CLUSTERS=", "SLURM_CLUSTERS=", "SLURM_MEM_PER_", NULL};
  static const char *const of_site[] = {"SLURM_CONF", "SLURM_JWT=", "SLURM_MPI_TYPE=", NULL};
  static const char *const of_allocation[] = {"SLURM_", "SLURMD_", NULL};
  return starts_with_any(setting, always) ||
         (getenv("SLURM_JOB_ID") && starts_with_any(setting, of_allocation) &&
          !starts_with_any(setting, of_site));
}

/* The program's words with --clusters, and after their NULL its environment. */
static const char **make_call(const client *c, const char *const *argv, const char ***environment) {
  size_t words = 0, settings = 0;
  while (argv[words])
    words++;
  while (environ[settings])
    settings++;
  const char **made = calloc(words + settings + 4, sizeof *made), **next = made;
  for (size_t i = 0; made && i < words; i++) {
    *next++ = argv[i];
    if (i == 0 && c->clusters) {
      *next++ = "--clusters";
      *next++ = c->clusters;
    }
  }
  *environment = made ? ++next : NULL;
  for (size_t i = 0; made && i < settings; i++)
    if (!is_hidden(environ[i]))
      *next++ = environ[i];
  return made;
}

static int await(const client *c, bool submits, pid_t child, int *wait_status) {
  double began = executor_now(), end = began + (submits ? longest_submission : longest_call);
  for (;; poll(NULL, 0, 10)) {
    pid_t ended = waitpid(child, wait_status, WNOHANG);
    if (ended != 0)
      return ended < 0 ? errno : 0;
    double now = executor_now();
    if (now >= end)
      break;
    if (submits && c->work->check(c->work) != BRINK_OK)
      end = fmin(end, now + last_try);
    else if (now - began > longest_call)
      c->host->log(c->host, BRINK_LOG_NOTICE,
                   "sbatch is slow, as when Slurm's queue is full, and is waited for");
  }
  kill(-child, SIGKILL);
  waitpid(child, wait_status, 0);
  return ETIMEDOUT;
}

bool holds_any(const char *text, const char *const *phrases) {
  for (; text && *phrases; phrases++)
    if (strcasestr(text, *phrases))
      return true;
  return false;
}

static void classify(client *c, const char *complaint) {
  static const char *const unanswered[] = {"timed out",  "unable to contact", "temporarily",
                                           "zero bytes", "connection re",     "standby mode",
                                           NULL};
  static const char *const over_limit[] = {"MaxSubmit", "GrpSubmit", NULL};
  static const char *const turned_away[] = {"rate limit exceeded", "job record, try again", NULL};
  c->failure = holds_any(complaint, over_limit)    ? OVER_LIMIT
               : holds_any(complaint, unanswered)  ? UNANSWERED
               : holds_any(complaint, turned_away) ? TURNED_AWAY
                                                   : REFUSED;
}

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
static int run(const client *c, const char *const *argv, const int *stream, int *wait_status) {
  const char **environment, **words = make_call(c, argv, &environment);
  if (!words)
    return ENOMEM;
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_init(&actions);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  for (int i = 0; i < STREAMS; i++)
    posix_spawn_file_actions_adddup2(&actions, stream[i], i);
  pid_t child;
  int error = posix_spawnp(&child, argv[0], &actions, &attributes, (char *const *)words,
                           (char *const *)environment);
  free(words);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return error ? error : await(c, strcmp(argv[0], "sbatch") == 0, child, wait_status);
}

/* A refusal that is not the `last` leaves no message, which would replace that of the error for
 * which jobs are being cancelled. */
static brink_status call(client *c, const char *const *argv, const int *stream, const char *input,
                         char **output, bool last) {
  const brink_host *host = c->host;
  int wait_status = 0;
  bool ready = stream[0] >= 0 && stream[1] >= 0 && stream[2] >= 0 &&
               (!input || pwrite(stream[0], input, strlen(input), 0) >= 0);
  int error = ready ? run(c, argv, stream, &wait_status) : errno;
  c->failure = error == ETIMEDOUT ? UNANSWERED : REFUSED;
  if (error)
    return host->fail(host, BRINK_FAILED, "the slurm executor cannot run %s: %s", argv[0],
                      strerror(error));
  if (wait_status != 0) {
    char *complaint = contents(stream[2]);
    classify(c, complaint);
    if (last || c->failure != TURNED_AWAY)
      host->fail(host, BRINK_FAILED, "%s failed: %s", argv[0], complaint ? complaint : "");
    free(complaint);
    return BRINK_FAILED;
  }
  return !output || (*output = contents(stream[1])) ? BRINK_OK : brink_no_memory(host);
}

brink_status slurm_call(client *c, const char *const *argv, const char *input, char **output) {
  for (int pause = 1;; pause *= 2) {
    int stream[STREAMS];
    for (int i = 0; i < STREAMS; i++)
      stream[i] = memfd_create("slurm", MFD_CLOEXEC);
    bool last = pause > LONGEST_BACKOFF;
    brink_status status = call(c, argv, stream, input, output, last);
    for (int i = 0; i < STREAMS; i++)
      if (stream[i] >= 0)
        close(stream[i]);
    if (status != BRINK_FAILED || c->failure != TURNED_AWAY || last)
      return status;
    poll(NULL, 0, 1000 * pause);
  }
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

brink_status slurm_array_limit(client *c, size_t *limit) {
  const brink_host *host = c->host;
  /* scontrol asks one cluster only, so several are taken to allow what Slurm does by default. */
  bool several = c->clusters && (strchr(c->clusters, ',') || strcasecmp(c->clusters, "all") == 0);
  *limit = several ? 1000 : 0;
  if (several)
    return BRINK_OK;
  char *configuration = NULL;
  BRINK_TRY(
      slurm_call(c, (const char *[]){"scontrol", "show", "config", NULL}, NULL, &configuration));
  *limit = SIZE_MAX;
  lower_to(configuration, "MaxArraySize", limit);
  lower_to(configuration, "max_array_tasks", limit);
  free(configuration);
  c->failure = REFUSED;
  if (*limit == 0)
    return host->fail(host, BRINK_FAILED, "this cluster allows no job arrays (MaxArraySize = 0)");
  return BRINK_OK;
}
