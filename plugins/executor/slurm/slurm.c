/* Runs jobs as Slurm job arrays, one array after another, and follows them with squeue. */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executor/common/clock.h"
#include "executor/slurm/array.h"
#include "executor/slurm/client.h"

enum { STATUS_TIMEOUT = 124, STATUS_KILLED = 137, STATUS_TERMINATED = 143 };

/* Seconds. A file written on a node can take a minute to show over NFS. */
static const double shortest_pause = 0.25, longest_pause = 30, file_delay = 70, vanish_delay = 5,
                    longest_outage = 1800;

typedef struct slurm {
  slurm_options options;
  size_t limit; /* of an array */
  bool lost;    /* the controller stopped answering */
} slurm;

static const char *ending_by_slurm(const char *state) {
  static const char *const endings[][2] = {
      {"CANCELLED", "was cancelled in Slurm"},  {"TIMEOUT", "reached Slurm's time limit"},
      {"DEADLINE", "reached Slurm's deadline"}, {"OUT_OF_MEMORY", "ran out of memory in Slurm"},
      {"PREEMPTED", "was preempted in Slurm"},  {"NODE_FAIL", "lost its Slurm node"},
      {"BOOT_FAIL", "lost its Slurm node"}};
  for (size_t i = 0; i < sizeof endings / sizeof endings[0]; i++)
    if (strcmp(state, endings[i][0]) == 0)
      return endings[i][1];
  return NULL;
}

static brink_status finish(const tasks *tasks, size_t i, const char *failure) {
  tasks->task[i].stage = DONE;
  return tasks->work->finish(tasks->work, tasks->first + i, failure);
}

static brink_status finish_with_status(const tasks *tasks, size_t i, int status) {
  char failure[64];
  double timeout = tasks->task[i].job->timeout;
  if (timeout > 0 && (status == STATUS_TIMEOUT || status == STATUS_KILLED))
    snprintf(failure, sizeof failure, "%stimed out after %g s",
             status == STATUS_KILLED ? "was killed, or " : "", timeout);
  else
    snprintf(failure, sizeof failure, "exited with status %d", status);
  return finish(tasks, i, status ? failure : NULL);
}

static brink_status settle(const tasks *tasks, size_t i) {
  task *task = &tasks->task[i];
  const char *ending = ending_by_slurm(task->state);
  bool unknown = !task->state[0];
  if (!ending && !unknown && strcmp(task->state, "COMPLETED") != 0 &&
      strcmp(task->state, "FAILED") != 0)
    return BRINK_OK;
  int status = task_exit_status(task);
  /* Ctrl-C cancelled it, or brink was killed before submitting it: the simulator is not at fault.
   */
  if (task->inherited && (strcmp(task->state, "CANCELLED") == 0 ||
                          (unknown && (status < 0 || status == STATUS_TERMINATED)))) {
    task->stage = UNSENT;
    return BRINK_OK;
  }
  if (ending)
    return finish(tasks, i, ending);
  if (status >= 0)
    return finish_with_status(tasks, i, status);
  if (task->missed == 0)
    task->missed = executor_now();
  if (executor_now() - task->missed < (unknown ? vanish_delay : file_delay))
    return BRINK_OK;
  return finish(tasks, i,
                unknown ? "was cancelled in Slurm before it started"
                        : "left no exit status: can the nodes write to its directory?");
}

static brink_status pause_for(const brink_work *work, double seconds) {
  for (double end = executor_now() + seconds; executor_now() < end;) {
    poll(NULL, 0, 50);
    BRINK_TRY(work->check(work));
  }
  return BRINK_OK;
}

/* Controllers restart, while the jobs run on. */
static brink_status query_patiently(slurm *self, const tasks *tasks) {
  double began = executor_now();
  for (;;) {
    brink_status status = tasks_query(tasks);
    double waited = executor_now() - began;
    self->lost = status == BRINK_FAILED && waited > longest_outage;
    if (status != BRINK_FAILED || self->lost)
      return status;
    tasks->host->log(tasks->host, BRINK_LOG_WARNING, "squeue failed, and was tried again");
    BRINK_TRY(pause_for(tasks->work, fmin(longest_pause, 1 + waited / 4)));
  }
}

static brink_status follow(slurm *self, const tasks *tasks) {
  double began = executor_now();
  for (;;) {
    BRINK_TRY(query_patiently(self, tasks));
    bool all_done = true;
    for (size_t i = 0; i < tasks->count; i++) {
      if (tasks->task[i].stage == SENT)
        BRINK_TRY(settle(tasks, i));
      all_done = all_done && tasks->task[i].stage == DONE;
    }
    if (all_done)
      return BRINK_OK;
    BRINK_TRY(tasks_submit(tasks, &self->options));
    double pause = fmin(longest_pause, fmax(shortest_pause, (executor_now() - began) / 20));
    BRINK_TRY(pause_for(tasks->work, pause));
  }
}

static brink_status run_array(slurm *self, tasks *tasks, size_t count) {
  for (tasks->count = 0; tasks->count < count; tasks->count++) {
    const brink_job *job;
    BRINK_TRY(tasks->work->check(tasks->work));
    BRINK_TRY(tasks->work->prepare(tasks->work, tasks->first + tasks->count, &job));
    task_init(&tasks->task[tasks->count], job);
  }
  return follow(self, tasks);
}

/* Jobs that have succeeded are still reported, so that their runs are kept. */
static void give_up(const tasks *tasks) {
  for (size_t i = 0; i < tasks->count; i++)
    if (tasks->task[i].stage == SENT && !ending_by_slurm(tasks->task[i].state) &&
        task_exit_status(&tasks->task[i]) == 0)
      finish(tasks, i, NULL);
  tasks_cancel(tasks);
}

static brink_status run(brink_part *part, const brink_work *work) {
  slurm *self = part->state;
  if (self->limit == 0)
    BRINK_TRY(slurm_array_limit(part->host, &self->limit));
  size_t size = (size_t)self->options.array_size;
  size = size < self->limit ? size : self->limit;
  tasks tasks = {part->host, work, .task = calloc(size, sizeof(task))};
  if (!tasks.task)
    return brink_no_memory(part->host);
  brink_status status = BRINK_OK;
  for (size_t first = 0; first < work->count && status == BRINK_OK; first += size) {
    tasks.first = first;
    status = run_array(self, &tasks, work->count - first < size ? work->count - first : size);
  }
  if (status != BRINK_OK && !self->lost)
    give_up(&tasks);
  free(tasks.task);
  return status;
}

#define AT(member) offsetof(slurm, options.member)

static const brink_option options[] = {
    {"partition", BRINK_TEXT, AT(partition),
     .help = "The partition; unset, the cluster's default."},
    {"time", BRINK_TEXT, AT(time),
     .help = "Slurm's time limit for each run, as sbatch takes it: \"30\" (minutes), \"2:00:00\" "
             "or \"1-12\". A run that reaches it gives no value."},
    {"cores", BRINK_INTEGER, AT(cores), "1", "[1, 1000000]", .help = "The cores for each run."},
    {"memory", BRINK_TEXT, AT(memory), .help = "The memory for each run, such as \"4G\"."},
    {"account", BRINK_TEXT, AT(account), .help = "The account to charge."},
    {"qos", BRINK_TEXT, AT(qos), .help = "The quality of service."},
    {"array_size", BRINK_INTEGER, AT(array_size), "1000", "[1, 4000]",
     .help = "The most runs in one job array, and so in the queue. The cluster's MaxArraySize "
             "lowers it. Set it if the cluster limits the jobs that one user may submit."},
    {0}};

static const brink_executor methods = {sizeof methods, run};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "executor",
    .name = "slurm",
    .summary = "Submits a simulator's runs to Slurm as job arrays, `jobs` running at a time",
    .options = options,
    .state_size = sizeof(slurm),
    .methods = &methods};
