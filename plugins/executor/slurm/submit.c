/* Writing and submitting job arrays. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "executor/slurm/tasks.h"

enum { MOST_WORDS = MOST_USER_WORDS + 32 };

/* The same text for every job. Its one argument is a manifest of the jobs' directories, since Slurm
 * copies arguments to each task. Each directory holds its job's words in a file, so that no user's
 * text is ever parsed by the shell. A directory is entered only once, whatever Slurm starts twice.
 * From Slurm 22.05, srun may take the cores for each task only from SRUN_CPUS_PER_TASK. */
static const char script[] =
    "#!/bin/bash\n"
    "list() { words=(); while IFS= read -r -d '' word; do words+=(\"$word\"); done <\"$1\"; }\n"
    "end() { echo \"$1\" >brink.exiting && mv brink.exiting brink.exit; }\n"
    "list \"$1\" && cd \"${words[SLURM_ARRAY_TASK_ID]:?}\" || exit 1\n"
    "if ! mkdir brink.started; then\n"
    "  [ \"${SLURM_RESTART_COUNT:-0}\" = 0 ] || [ -e brink.exit ] || end 1000\n"
    "  exit 1\n"
    "fi\n"
    "list brink.job\n"
    "trap 'exit 143' TERM\n"
    "export BRINK_CORES=$SLURM_CPUS_PER_TASK SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK\n"
    "timeout -k 2 -- \"${words[@]:2}\" </dev/null >\"${words[0]}\" 2>\"${words[1]}\"\n"
    "status=$?\n"
    "end $status\n"
    "exit $status\n";

static const char *path_in(const task *task, const char *name, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%s/%s", task->job->directory, name);
  return path;
}

int task_exit_status(const task *task) {
  char path[PATH_MAX];
  char line[16];
  FILE *file = fopen(path_in(task, "brink.exit", path), "re");
  if (!file)
    return -1;
  int status = fgets(line, sizeof line, file) ? (int)strtol(line, NULL, 10) : -1;
  fclose(file);
  return status;
}

static brink_status close_file(const brink_host *host, FILE *file, const char *path) {
  bool written = file && !ferror(file);
  if (file && fclose(file) == 0 && written)
    return BRINK_OK;
  return host->fail(host, BRINK_FAILED, "cannot write %s: %s", path, strerror(errno));
}

static brink_status write_words(const brink_host *host, const task *task) {
  const brink_job *job = task->job;
  char path[PATH_MAX];
  FILE *file = fopen(path_in(task, "brink.job", path), "we");
  if (file)
    fprintf(file, "%s%c%s%c%.0fe-3%c", job->output, 0, job->errors, 0,
            job->timeout > 0 ? 1e3 * job->timeout + 0.5 : 0, 0);
  for (const char *const *word = job->argv; file && *word; word++)
    fprintf(file, "%s%c", *word, 0);
  return close_file(host, file, path);
}

/* It lies beside the tasks' directories. */
static const char *manifest_of(const task *task, char path[PATH_MAX]) {
  const char *directory = task->job->directory;
  snprintf(path, PATH_MAX, "%.*s/%s.list", (int)(strrchr(directory, '/') - directory), directory,
           task->name);
  return path;
}

void tasks_leave_array(const tasks *tasks, size_t index) {
  char path[PATH_MAX];
  for (size_t i = tasks->first; i < tasks->count; i++)
    if (i != index && tasks->task[i].stage == SENT &&
        strcmp(tasks->task[i].name, tasks->task[index].name) == 0)
      return;
  unlink(manifest_of(&tasks->task[index], path));
}

/* Tickets are stored before the array is submitted, so no moment leaves a job unaccounted for. */
static brink_status enrol(const tasks *tasks, const char *name, size_t most, size_t *count,
                          char manifest[PATH_MAX]) {
  const brink_host *host = tasks->client->host;
  FILE *file = NULL;
  brink_status status = BRINK_OK;
  for (size_t i = tasks->first; status == BRINK_OK && i < tasks->count && *count < most; i++) {
    task *task = &tasks->task[i];
    if (task->stage != UNSENT)
      continue;
    *task = (struct task){task->job, SENT, .retried = task->retried, .place = (*count)++};
    snprintf(task->name, NAME_SIZE, "%s", name);
    if (task->place == 0 && !(file = fopen(manifest_of(task, manifest), "we")))
      break;
    fprintf(file, "%s%c", task->job->directory, 0);
    char ticket[2 * NAME_SIZE];
    snprintf(ticket, sizeof ticket, "%s %zu", name, task->place);
    status = write_words(host, task);
    status = status == BRINK_OK ? tasks->work->remember(tasks->work, i, ticket) : status;
  }
  brink_status closed = close_file(host, file, manifest);
  return status == BRINK_OK ? closed : status;
}

/* The value for --ntasks. It is 0 if the user's words decide, since --ntasks would override them.
 * Otherwise it is given, so that a job always has SLURM_NTASKS. */
static int64_t count_ranks(const slurm_options *options) {
  const user_words *words = &options->words;
  if (!options->tasks &&
      (words_find(words, "ntasks-per-node", 0) || words_find(words, "tasks-per-node", 0) ||
       words_find(words, "ntasks-per-gpu", 0)))
    return 0;
  const char *asked = words_find(words, "nodes", 'N');
  int64_t nodes = asked ? strtoll(asked, NULL, 10) : options->nodes;
  int64_t ranks = options->tasks > nodes ? options->tasks : nodes;
  return ranks > 1 ? ranks : 1;
}

static brink_status call_sbatch(const tasks *tasks, const slurm_options *options, const char *name,
                                size_t count, const char *manifest) {
  char array[64], cores[32], ranks[32], nodes[32];
  int64_t rank_count = count_ranks(options);
  snprintf(array, sizeof array, "0-%zu%%%zu", count - 1, tasks->work->jobs);
  snprintf(cores, sizeof cores, "%" PRId64, options->cores);
  snprintf(ranks, sizeof ranks, "%" PRId64, rank_count);
  snprintf(nodes, sizeof nodes, "%" PRId64, options->nodes);
  const char *flags[][2] = {{"--job-name", name},
                            {"--array", array},
                            {"--output", "/dev/null"},
                            {"--ntasks", rank_count ? ranks : NULL},
                            {"--nodes", options->nodes ? nodes : NULL},
                            {"--cpus-per-task", cores},
                            {"--partition", options->partition},
                            {"--time", options->time},
                            {"--account", options->account},
                            {"--mem", options->memory},
                            {"--qos", options->qos}};
  const char *argv[MOST_WORDS] = {"sbatch"};
  size_t words = 1;
  for (size_t i = 0; i < sizeof flags / sizeof flags[0]; i++)
    for (size_t k = 0; k < 2 && flags[i][1]; k++)
      argv[words++] = flags[i][k];
  for (size_t i = 0; i < options->words.count; i++)
    argv[words++] = options->words.word[i];
  argv[words++] = "/dev/stdin";
  argv[words] = manifest;
  return slurm_call(tasks->client, argv, script, NULL);
}

brink_status tasks_submit(const tasks *tasks, const slurm_options *options, size_t most) {
  const brink_host *host = tasks->client->host;
  char name[NAME_SIZE], manifest[PATH_MAX] = "";
  uint64_t unique;
  size_t count = 0;
  tasks->client->failure = REFUSED;
  if (getrandom(&unique, sizeof unique, 0) != sizeof unique)
    return host->fail(host, BRINK_FAILED, "cannot name a job: %s", strerror(errno));
  snprintf(name, sizeof name, "brink-%016" PRIx64, unique);
  BRINK_TRY(enrol(tasks, name, most, &count, manifest));
  brink_status status = call_sbatch(tasks, options, name, count, manifest);
  for (size_t i = tasks->first; status != BRINK_OK && i < tasks->count; i++)
    if (strcmp(tasks->task[i].name, name) == 0) {
      tasks->task[i].unconfirmed = tasks->client->failure == UNANSWERED;
      tasks->task[i].stage = tasks->task[i].unconfirmed ? SENT : UNSENT;
    }
  if (status != BRINK_OK && tasks->client->failure != UNANSWERED)
    unlink(manifest);
  return status;
}
