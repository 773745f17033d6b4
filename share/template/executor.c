/* An executor. It runs the jobs one after another on this machine, at a lower priority. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <brink/executor.h>

typedef struct state {
  int64_t nice; /* an option: the host fills it in */
} state;

static bool redirect(int stream, const char *path, int flags) {
  int file = open(path, flags, 0666);
  return file >= 0 && dup2(file, stream) >= 0;
}

static void become(const brink_job *job, int priority) {
  const int writing = O_WRONLY | O_CREAT | O_TRUNC;
  setpgid(0, 0); /* a group of its own, so that its children can be ended with it */
  setpriority(PRIO_PROCESS, 0, priority);
  if (redirect(0, "/dev/null", O_RDONLY) && redirect(1, job->output, writing) &&
      redirect(2, job->errors, writing) && chdir(job->directory) == 0)
    execvp(job->argv[0], (char *const *)job->argv);
  _exit(127);
}

static brink_status run_job(brink_part *self, const brink_work *work, size_t index) {
  const brink_job *job = NULL;
  BRINK_TRY(work->prepare(work, index, &job));
  pid_t child = fork();
  if (child < 0)
    return self->host->fail(self->host, BRINK_FAILED, "cannot fork (error %d)", errno);
  if (child == 0)
    become(job, (int)((state *)self->state)->nice);
  setpgid(child, child);
  int end = 0;
  for (long waited = 0; waitpid(child, &end, WNOHANG) == 0; waited++) {
    brink_status status = work->check(work);
    if (status != BRINK_OK || (job->timeout > 0 && (double)waited > 1000 * job->timeout)) {
      kill(-child, SIGKILL);
      waitpid(child, &end, 0);
      return status != BRINK_OK ? status : work->finish(work, index, "ran past its time-out");
    }
    poll(NULL, 0, 1); /* a millisecond */
  }
  return work->finish(work, index, WIFEXITED(end) && WEXITSTATUS(end) == 0 ? NULL : "failed");
}

static brink_status run(brink_part *self, const brink_work *work) {
  for (size_t index = 0; index < work->count; index++)
    BRINK_TRY(run_job(self, work, index));
  return BRINK_OK;
}

static const brink_option options[] = {{"nice", BRINK_INTEGER, offsetof(state, nice),
                                        .initial = "10", .range = "[0, 19]",
                                        .help = "The jobs' niceness."},
                                       {0}};
static const brink_executor methods = {.size = sizeof methods, .run = run};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "executor",
    .name = "my_plugin", .summary = "One job at a time, at a lower priority",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
