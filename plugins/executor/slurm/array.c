#include "executor/slurm/array.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "executor/slurm/client.h"

enum { MOST_FLAGS = 24 };

/* The same text for every job. Its arguments are the jobs' directories, and each holds its job's
 * words in a file, so that no user's text is ever parsed by the shell. */
static const char script[] = "#!/bin/bash\n"
                             "shift \"$SLURM_ARRAY_TASK_ID\" && cd \"$1\" || exit 1\n"
                             "words=()\n"
                             "while IFS= read -r -d '' word; do words+=(\"$word\"); done "
                             "<brink.job\n"
                             "trap 'exit 143' TERM\n"
                             "timeout -k 2 -- \"${words[@]:2}\" </dev/null >\"${words[0]}\" "
                             "2>\"${words[1]}\"\n"
                             "status=$?\n"
                             "echo $status >brink.exiting && mv brink.exiting brink.exit\n"
                             "exit $status\n";

static const char *path_in(const task *task, const char *name, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%s/%s", task->job->directory, name);
  return path;
}

/* Reads "name place", and gives what follows, or NULL. */
static const char *read_place(const char *text, char name[NAME_SIZE], size_t *place) {
  size_t length = strcspn(text, " ");
  if (length >= NAME_SIZE || text[length] != ' ')
    return NULL;
  snprintf(name, NAME_SIZE, "%.*s", (int)length, text);
  char *end;
  *place = strtoul(text + length, &end, 10);
  return end == text + length ? NULL : end;
}

void task_init(task *task, const brink_job *job) {
  *task = (struct task){.job = job};
  task->inherited = job->ticket && read_place(job->ticket, task->name, &task->place);
  task->stage = task->inherited ? SENT : UNSENT;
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

static brink_status write_words(const brink_host *host, const task *task) {
  const brink_job *job = task->job;
  char path[PATH_MAX];
  unlink(path_in(task, "brink.exit", path));
  FILE *file = fopen(path_in(task, "brink.job", path), "we");
  if (file) {
    fprintf(file, "%s%c%s%c%.0fe-3%c", job->output, 0, job->errors, 0,
            job->timeout > 0 ? 1e3 * job->timeout + 0.5 : 0, 0);
    for (const char *const *word = job->argv; *word; word++)
      fprintf(file, "%s%c", *word, 0);
    bool written = !ferror(file);
    if (fclose(file) == 0 && written)
      return BRINK_OK;
  }
  return host->fail(host, BRINK_FAILED, "cannot write %s: %s", path, strerror(errno));
}

/* Tickets are stored before the array is submitted, so no moment leaves a job unaccounted for. */
static brink_status enrol(const tasks *tasks, const char *name, const char **directory,
                          size_t *count) {
  for (size_t i = 0; i < tasks->count; i++) {
    task *task = &tasks->task[i];
    if (task->stage != UNSENT)
      continue;
    *task = (struct task){task->job, SENT, .place = *count};
    snprintf(task->name, NAME_SIZE, "%s", name);
    char ticket[2 * NAME_SIZE];
    snprintf(ticket, sizeof ticket, "%s %zu", name, task->place);
    BRINK_TRY(write_words(tasks->host, task));
    BRINK_TRY(tasks->work->remember(tasks->work, tasks->first + i, ticket));
    directory[(*count)++] = task->job->directory;
  }
  return BRINK_OK;
}

static brink_status submit(const tasks *tasks, const slurm_options *options, const char **argv) {
  char name[NAME_SIZE];
  char array[64];
  char cores[32];
  uint64_t unique;
  if (getrandom(&unique, sizeof unique, 0) != sizeof unique)
    return tasks->host->fail(tasks->host, BRINK_FAILED, "cannot name a job: %s", strerror(errno));
  snprintf(name, sizeof name, "brink-%016" PRIx64, unique);
  snprintf(cores, sizeof cores, "%" PRId64, options->cores);
  const char *flags[][2] = {{"--job-name", name},       {"--array", array},
                            {"--output", "/dev/null"},  {"--ntasks", "1"},
                            {"--cpus-per-task", cores}, {"--partition", options->partition},
                            {"--time", options->time},  {"--account", options->account},
                            {"--mem", options->memory}, {"--qos", options->qos}};
  size_t words = 0;
  argv[words++] = "sbatch";
  for (size_t i = 0; i < sizeof flags / sizeof flags[0]; i++) {
    if (flags[i][1]) {
      argv[words++] = flags[i][0];
      argv[words++] = flags[i][1];
    }
  }
  argv[words++] = "/dev/stdin";
  size_t count = 0;
  BRINK_TRY(enrol(tasks, name, argv + words, &count));
  snprintf(array, sizeof array, "0-%zu%%%zu", count - 1, tasks->work->jobs);
  return count ? slurm_call(tasks->host, argv, script, NULL) : BRINK_OK;
}

brink_status tasks_submit(const tasks *tasks, const slurm_options *options) {
  const char **argv = calloc(MOST_FLAGS + tasks->count, sizeof *argv);
  brink_status status = argv ? submit(tasks, options, argv) : brink_no_memory(tasks->host);
  free(argv);
  return status;
}

static bool opens_array(const tasks *tasks, size_t index) {
  for (size_t i = index; i-- > 0;)
    if (tasks->task[i].stage == SENT && strcmp(tasks->task[i].name, tasks->task[index].name) == 0)
      return false;
  return tasks->task[index].stage == SENT;
}

static void note_state(const tasks *tasks, const char *line) {
  char name[NAME_SIZE];
  size_t place;
  const char *state = read_place(line, name, &place);
  for (size_t i = 0; state && *state && i < tasks->count; i++)
    if (tasks->task[i].place == place && strcmp(tasks->task[i].name, name) == 0)
      snprintf(tasks->task[i].state, NAME_SIZE, "%s", state + 1);
}

brink_status tasks_query(const tasks *tasks) {
  for (size_t i = 0; i < tasks->count; i++)
    tasks->task[i].state[0] = '\0';
  for (size_t i = 0; i < tasks->count; i++) {
    if (!opens_array(tasks, i))
      continue;
    const char *argv[] = {"squeue",
                          "--noheader",
                          "--all",
                          "--array",
                          "--states=all",
                          "--name",
                          tasks->task[i].name,
                          "--format=%j %K %T",
                          NULL};
    char *lines = NULL;
    BRINK_TRY(slurm_call(tasks->host, argv, NULL, &lines));
    for (char *rest = lines; rest;)
      note_state(tasks, strsep(&rest, "\n"));
    free(lines);
  }
  return BRINK_OK;
}

void tasks_cancel(const tasks *tasks) {
  for (size_t i = 0; i < tasks->count; i++)
    if (opens_array(tasks, i))
      slurm_call(tasks->host, (const char *[]){"scancel", "--name", tasks->task[i].name, NULL},
                 NULL, NULL);
}
