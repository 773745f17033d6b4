/* Runs jobs as Slurm job arrays. A success shows in the job's directory, and all else in squeue. */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executor/common/clock.h"
#include "executor/slurm/tasks.h"

enum { STATUS_TIMEOUT = 124, STATUS_KILLED = 137, STATUS_TERMINATED = 143 };

/* Seconds. A file written on a node can take a minute to show over NFS, and a controller that was
 * stalled works off old requests for a while. */
static const double shortest_pause = 4, longest_pause = 30, file_delay = 70, longest_outage = 1800;

static const char release_advice[] = "; scontrol release starts it";

typedef struct slurm {
  slurm_options options;
  client client;
  size_t limit;         /* of an array; 0 until it is known */
  double asked, resume; /* when squeue was last called, and when sbatch may be again */
  double outage;        /* since when the controller has not answered; else 0 */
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
  tasks_leave_array(tasks, i);
  tasks->task[i].stage = DONE;
  return tasks->work->finish(tasks->work, i, failure);
}

static brink_status start_again(const tasks *tasks, size_t i) {
  tasks_leave_array(tasks, i);
  tasks->task[i].stage = UNSENT;
  return tasks->work->renew(tasks->work, i);
}

/* Of the reasons for which a job is pending, some are the queue's, and some hold for as long as its
 * request does. The rest may pass: PartitionNodeLimit also stands for nodes that are down, and
 * Slurm keeps testing an account or a QOS that it has called invalid. */
static brink_status explain_pending(const brink_host *host, const char *reason) {
  static const char *const usual[] = {"None",      "Priority", "Resources", "JobArrayTaskLimit",
                                      "BeginTime", "Cleaning", "Prolog",    "Nodes required",
                                      NULL};
  static const char *const hopeless[] = {"PartitionTimeLimit", "PartitionConfig", "BadConstraints",
                                         "NeverSatisfied",     "PerJob",          NULL};
  if (holds_any(reason, hopeless))
    return host->fail(host, BRINK_FAILED,
                      "Slurm can never start these jobs (%s): change the executor's time, cores, "
                      "memory or partition",
                      reason);
  if (holds_any(reason, usual))
    return BRINK_OK;
  const char *advice = strcasestr(reason, "held") ? release_advice
                       : strstr(reason, "PartitionNodeLimit")
                           ? "; nodes are down, or the partition does not allow that number of them"
                           : "";
  host->log(host, BRINK_LOG_NOTICE, "a job waits in Slurm for the reason %s%s", reason, advice);
  return BRINK_OK;
}

/* Says why a job that has not ended makes no progress, unless Slurm will move it on by itself. */
static brink_status explain_wait(const brink_host *host, const task *task) {
  static const char *const held[] = {"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT", NULL};
  static const char *const paused[] = {"SUSPENDED", "STOPPED", NULL};
  if (strcmp(task->state, "PENDING") == 0)
    return explain_pending(host, task->reason);
  if (holds_any(task->state, held) || holds_any(task->state, paused))
    host->log(host, BRINK_LOG_NOTICE, "a job waits in Slurm in the state %s%s", task->state,
              holds_any(task->state, held) ? release_advice : "");
  return BRINK_OK;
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
      strcmp(task->state, "FAILED") != 0) {
    task->missed = 0;
    return explain_wait(tasks->client->host, task);
  }
  int status = task_exit_status(task);
  /* Slurm or Ctrl-C stopped it: the simulator is not at fault. */
  if (status == STATUS_REQUEUED ||
      (task->unconfirmed &&
       (strcmp(task->state, "CANCELLED") == 0 || (unknown && status == STATUS_TERMINATED))))
    return start_again(tasks, i);
  if (ending)
    return finish(tasks, i, ending);
  if (status >= 0)
    return finish_with_status(tasks, i, status);
  if (task->missed == 0)
    task->missed = executor_now();
  if (executor_now() - task->missed < file_delay)
    return BRINK_OK;
  if (unknown && task->unconfirmed)
    return start_again(tasks, i);
  /* A node that refuses a launch, or kills the script, says nothing of Q. Twice is no accident. */
  if (!unknown && !task->retried) {
    task->retried = true;
    return start_again(tasks, i);
  }
  return finish(tasks, i,
                unknown ? "was cancelled in Slurm before it started"
                        : "left no exit status: can the nodes write to its directory?");
}

/* Controllers stall and restart, while the jobs run on. Gives the status if it is no such outage.
 */
static brink_status bear(slurm *self, brink_status status, bool any_failure) {
  bool busy = self->client.failure == TURNED_AWAY;
  if (status != BRINK_FAILED || !(any_failure || busy || self->client.failure == UNANSWERED)) {
    self->outage = 0;
    return status;
  }
  self->outage = self->outage ? self->outage : executor_now();
  self->resume = executor_now() + shortest_pause;
  self->client.host->log(self->client.host, BRINK_LOG_NOTICE,
                         "Slurm's controller %s, and is waited for",
                         busy ? "is busy" : "did not answer");
  return executor_now() - self->outage > longest_outage ? status : BRINK_OK;
}

static size_t count_at(const tasks *tasks, int stage) {
  size_t count = 0;
  for (size_t i = tasks->first; i < tasks->count; i++)
    count += (int)tasks->task[i].stage == stage;
  return count;
}

static brink_status prepare(tasks *tasks, size_t count) {
  task *grown = realloc(tasks->task, (tasks->count + count + 1) * sizeof *grown);
  if (!grown)
    return brink_no_memory(tasks->client->host);
  tasks->task = grown;
  for (size_t end = tasks->count + count; tasks->count < end; tasks->count++) {
    const brink_job *job;
    BRINK_TRY(tasks->work->check(tasks->work));
    BRINK_TRY(tasks->work->prepare(tasks->work, tasks->count, &job));
    task_init(&tasks->task[tasks->count], job);
  }
  return BRINK_OK;
}

/* Each array is throttled to `jobs` by itself, so one joins another only if all fit the slots. */
static brink_status send(slurm *self, tasks *tasks) {
  size_t sent = count_at(tasks, SENT), unsent = count_at(tasks, UNSENT),
         fresh = tasks->work->count - tasks->count;
  size_t most = self->limit < (size_t)self->options.array_size ? self->limit
                                                               : (size_t)self->options.array_size;
  if (!self->limit)
    return bear(self, slurm_array_limit(&self->client, &self->limit), false);
  if (!(unsent + fresh) || sent >= (size_t)self->options.array_size ||
      (sent && sent + unsent + fresh > tasks->work->jobs))
    return BRINK_OK;
  most = most < (size_t)self->options.array_size - sent ? most
                                                        : (size_t)self->options.array_size - sent;
  BRINK_TRY(prepare(tasks, unsent >= most ? 0 : fresh < most - unsent ? fresh : most - unsent));
  if (!(unsent = count_at(tasks, UNSENT)) ||
      (count_at(tasks, SENT) > sent && count_at(tasks, SENT) + unsent > tasks->work->jobs))
    return BRINK_OK;
  brink_status status = tasks_submit(tasks, &self->options, most);
  if (status != BRINK_FAILED || self->client.failure != OVER_LIMIT)
    return bear(self, status, false);
  self->client.host->log(
      self->client.host, BRINK_LOG_NOTICE,
      "Slurm's limit on submitted jobs was reached, so smaller arrays are tried until it has room");
  self->limit = ((unsent < most ? unsent : most) + 1) / 2;
  self->resume = executor_now() + (self->limit > 1 ? shortest_pause : longest_pause);
  return BRINK_OK;
}

static brink_status collect(slurm *self, tasks *tasks, double waited) {
  for (size_t i = tasks->first; i < tasks->count; i++)
    if (tasks->task[i].stage == SENT && task_exit_status(&tasks->task[i]) == 0)
      BRINK_TRY(finish(tasks, i, NULL));
  while (tasks->first < tasks->count && tasks->task[tasks->first].stage == DONE)
    tasks->first++;
  if (!count_at(tasks, SENT) || waited < shortest_pause ||
      executor_now() - self->asked < fmin(longest_pause, fmax(shortest_pause, waited / 20)))
    return BRINK_OK;
  brink_status status = tasks_query(tasks);
  self->asked = executor_now();
  for (size_t i = tasks->first; status == BRINK_OK && i < tasks->count; i++)
    if (tasks->task[i].stage == SENT)
      BRINK_TRY(settle(tasks, i));
  return bear(self, status, true);
}

static brink_status follow(slurm *self, tasks *tasks) {
  for (double began = executor_now(); tasks->first < tasks->work->count;) {
    if (executor_now() >= self->resume)
      BRINK_TRY(send(self, tasks));
    double waited = executor_now() - began;
    for (double end = executor_now() + fmin(2, 0.1 + waited / 50); executor_now() < end;) {
      poll(NULL, 0, 50);
      BRINK_TRY(tasks->work->check(tasks->work));
    }
    BRINK_TRY(collect(self, tasks, waited));
  }
  return BRINK_OK;
}

/* Jobs that have succeeded are still reported, so that their runs are kept. */
static void give_up(const tasks *tasks) {
  for (size_t i = tasks->first; i < tasks->count; i++)
    if (tasks->task[i].stage == SENT && task_exit_status(&tasks->task[i]) == 0)
      finish(tasks, i, NULL);
  tasks_cancel(tasks);
}

static brink_status run(brink_part *part, const brink_work *work) {
  slurm *self = part->state;
  tasks tasks = {&self->client, work, .task = NULL};
  self->client.work = work;
  brink_status status = follow(self, &tasks);
  if (status != BRINK_OK && (status == BRINK_INTERRUPTED || !self->outage))
    give_up(&tasks);
  free(tasks.task);
  return status;
}

static brink_status create(brink_part *part) {
  slurm *self = part->state;
  const char *places[] = {self->options.clusters, getenv("SBATCH_CLUSTERS"),
                          getenv("SLURM_CLUSTERS")};
  self->client.host = part->host;
  for (size_t i = 0; i < 3 && !self->client.clusters; i++)
    self->client.clusters = places[i] && places[i][0] ? places[i] : NULL;
  return self->options.more ? words_read(part->host, self->options.more, &self->options.words)
                            : BRINK_OK;
}

#define AT(member) offsetof(slurm, options.member)

static const brink_option options[] = {
    {"partition", BRINK_TEXT, AT(partition),
     .help = "The partition; unset, the cluster's default."},
    {"time", BRINK_TEXT, AT(time),
     .help = "Slurm's time limit for each run, as sbatch takes it: \"30\" (minutes), \"2:00:00\" "
             "or \"1-12\". A run that reaches it gives no value."},
    {"cores", BRINK_INTEGER, AT(cores), "1", "[1, 1000000]",
     .help = "The cores for each of a run's tasks."},
    {"tasks", BRINK_INTEGER, AT(tasks), NULL, "[1, 1000000]",
     .help = "The tasks (MPI ranks) for each run; unset, one a node, or what --ntasks-per-node in "
             "`options` asks for. Its command starts them, with srun or mpirun."},
    {"nodes", BRINK_INTEGER, AT(nodes), NULL, "[1, 1000000]",
     .help = "The nodes for each run; unset, as many as its tasks need."},
    {"memory", BRINK_TEXT, AT(memory), .help = "The memory for each run, such as \"4G\"."},
    {"account", BRINK_TEXT, AT(account), .help = "The account to charge."},
    {"qos", BRINK_TEXT, AT(qos), .help = "The quality of service."},
    {"clusters", BRINK_TEXT, AT(clusters),
     .help = "The cluster to submit to, several with commas, or \"all\"; unset, SBATCH_CLUSTERS or "
             "the local one."},
    {"options", BRINK_TEXT, AT(more),
     .help =
         "Any other options of sbatch, such as \"--gres=gpu:1 --exclusive\". No shell sees them."},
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
    .flags = BRINK_ASYNCHRONOUS,
    .state_size = sizeof(slurm),
    .create = create,
    .methods = &methods};
