/* Keeps `jobs` programs going on this machine. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "executor/local/keeper.h"

enum { POLL_MILLISECONDS = 200 };

typedef struct slot {
  keeper keeper;
  size_t index;
  const brink_job *job;
} slot;

typedef struct pool {
  const brink_host *host;
  const brink_work *work;
  const char *cores;
  size_t running;
  slot *slot;
  struct pollfd *watched;
} pool;

static brink_status start(pool *pool, size_t index) {
  slot *slot = &pool->slot[pool->running];
  slot->index = index;
  BRINK_TRY(pool->work->prepare(pool->work, index, &slot->job));
  int error = keeper_start(slot->job, pool->cores, &slot->keeper);
  if (error && access(keeper_program(), X_OK) != 0)
    return pool->host->fail(pool->host, BRINK_FAILED,
                            "brink's installation is damaged: cannot run %s: %s", keeper_program(),
                            strerror(error));
  if (error)
    return pool->host->fail(pool->host, BRINK_FAILED, "cannot start job %zu of %zu at once: %s",
                            pool->running + 1, pool->work->jobs, strerror(error));
  pool->running++;
  return BRINK_OK;
}

static brink_status report(const pool *pool, const slot *slot, ending end) {
  const brink_host *host = pool->host;
  char failure[128];
  if (end.how == NO_FILES)
    return host->fail(host, BRINK_FAILED, "cannot create files in %s: %s", slot->job->directory,
                      strerror(end.code));
  if (end.how == UNSTARTED)
    return host->fail(host, BRINK_FAILED, "cannot run '%s': %s%s", slot->job->argv[0],
                      strerror(end.code), end.code == ENOEXEC ? " (a script needs a #! line)" : "");
  if (end.how == ENDED && end.code == 0)
    return pool->work->finish(pool->work, slot->index, NULL);
  /* A shutdown signals every process. That is no failure of the simulator at this point. */
  BRINK_TRY(pool->work->check(pool->work));
  if (end.how == TIMED_OUT)
    snprintf(failure, sizeof failure, "timed out after %g s", slot->job->timeout);
  else if (end.how == ABANDONED)
    snprintf(failure, sizeof failure, "was stopped from outside");
  else if (WIFSIGNALED(end.code))
    snprintf(failure, sizeof failure, "was killed by signal %d (%s)", WTERMSIG(end.code),
             strsignal(WTERMSIG(end.code)));
  else
    snprintf(failure, sizeof failure, "exited with status %d", WEXITSTATUS(end.code));
  return pool->work->finish(pool->work, slot->index, failure);
}

static brink_status collect(pool *pool) {
  for (size_t i = 0; i < pool->running; i++)
    pool->watched[i] = (struct pollfd){pool->slot[i].keeper.socket, POLLIN, 0};
  poll(pool->watched, pool->running, POLL_MILLISECONDS);
  for (size_t i = pool->running; i-- > 0;) {
    if (!pool->watched[i].revents)
      continue;
    slot ended = pool->slot[i];
    pool->slot[i] = pool->slot[--pool->running];
    BRINK_TRY(report(pool, &ended, keeper_collect(&ended.keeper)));
  }
  return BRINK_OK;
}

/* A job that succeeded just before is still reported, so that its run is kept. */
static void end_all(const pool *pool) {
  for (size_t i = 0; i < pool->running; i++)
    keeper_dismiss(&pool->slot[i].keeper);
  for (size_t i = 0; i < pool->running; i++) {
    ending end = keeper_collect(&pool->slot[i].keeper);
    if (end.how == ENDED && end.code == 0)
      pool->work->finish(pool->work, pool->slot[i].index, NULL);
  }
}

static brink_status run_all(pool *pool) {
  const brink_work *work = pool->work;
  for (size_t next = 0; next < work->count || pool->running > 0;) {
    BRINK_TRY(work->check(work));
    bool room = next < work->count && pool->running < work->jobs;
    BRINK_TRY(room ? start(pool, next++) : collect(pool));
  }
  return BRINK_OK;
}

static brink_status run(brink_part *self, const brink_work *work) {
  size_t slots = work->jobs + 1;
  int64_t cores = *(const int64_t *)self->state;
  char text[32];
  snprintf(text, sizeof text, "%lld", (long long)cores);
  if (cores * (int64_t)work->jobs > sysconf(_SC_NPROCESSORS_ONLN))
    self->host->log(self->host, BRINK_LOG_WARNING,
                    "%zu jobs of %s cores are more than this machine has", work->jobs, text);
  pool pool = {self->host,
               work,
               cores ? text : NULL,
               0,
               calloc(slots, sizeof(slot)),
               calloc(slots, sizeof(struct pollfd))};
  brink_status status = pool.slot && pool.watched ? run_all(&pool) : brink_no_memory(self->host);
  end_all(&pool);
  free(pool.slot);
  free(pool.watched);
  return status;
}

static const brink_option options[] = {
    {"cores", BRINK_INTEGER, 0, NULL, "[1, 1000000]",
     .help = "The cores for each run, which its program finds in OMP_NUM_THREADS and BRINK_CORES."},
    {0}};

static const brink_executor methods = {sizeof methods, run};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "executor",
    .name = "local",
    .flags = BRINK_ASYNCHRONOUS,
    .summary = "Runs a simulator on this machine, `jobs` at a time, and leaves no process behind",
    .options = options,
    .state_size = sizeof(int64_t),
    .methods = &methods};
