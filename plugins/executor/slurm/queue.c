/* Finding the tasks in Slurm's queue, and cancelling them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "executor/slurm/tasks.h"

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
  task->unconfirmed = job->ticket && read_place(job->ticket, task->name, &task->place);
  task->stage = task->unconfirmed ? SENT : UNSENT;
}

static bool opens_array(const tasks *tasks, size_t index) {
  for (size_t i = index; tasks->task[index].stage == SENT && i-- > tasks->first;)
    if (tasks->task[i].stage == SENT && strcmp(tasks->task[i].name, tasks->task[index].name) == 0)
      return false;
  return tasks->task[index].stage == SENT;
}

static void note_state(const tasks *tasks, const char *line) {
  char name[NAME_SIZE];
  size_t place;
  const char *state = read_place(line, name, &place);
  for (size_t i = tasks->first; state && *state && i < tasks->count; i++) {
    task *task = &tasks->task[i];
    if (task->place == place && strcmp(task->name, name) == 0) {
      int length = (int)strcspn(state + 1, " ");
      snprintf(task->state, NAME_SIZE, "%.*s", length, state + 1);
      snprintf(task->reason, REASON_SIZE, "%s", state + 1 + length + (state[1 + length] != '\0'));
    }
  }
}

/* Only with one user named does squeue ask for less than the whole cluster's jobs. */
brink_status tasks_query(const tasks *tasks) {
  char user[32], *lines = NULL, *names = calloc(tasks->count - tasks->first + 1, NAME_SIZE),
                 *end = names;
  if (!names)
    return brink_no_memory(tasks->client->host);
  snprintf(user, sizeof user, "--user=%u", (unsigned)getuid());
  for (size_t i = tasks->first; i < tasks->count; i++) {
    tasks->task[i].state[0] = tasks->task[i].reason[0] = '\0';
    if (opens_array(tasks, i))
      end += snprintf(end, NAME_SIZE + 1, "%s%s", end > names ? "," : "", tasks->task[i].name);
  }
  const char *argv[] = {
      "squeue", "--noheader",           "--all", "--array", "--states=all", user, "--name",
      names,    "--format=%j %K %T %r", NULL};
  brink_status status = slurm_call(tasks->client, argv, NULL, &lines);
  for (char *rest = lines; rest;)
    note_state(tasks, strsep(&rest, "\n"));
  free(lines);
  free(names);
  return status;
}

/* A job that Slurm has cancelled needs no ticket any more. */
void tasks_cancel(const tasks *tasks) {
  char user[32];
  snprintf(user, sizeof user, "--user=%u", (unsigned)getuid());
  for (size_t i = tasks->first; i < tasks->count; i++) {
    const char *name = tasks->task[i].name;
    if (tasks->task[i].stage == UNSENT)
      tasks->work->remember(tasks->work, i, "");
    if (tasks->task[i].stage != SENT)
      continue;
    if (slurm_call(tasks->client, (const char *[]){"scancel", user, "--name", name, NULL}, NULL,
                   NULL) != BRINK_OK)
      return;
    for (size_t k = tasks->count; k-- > i;)
      if (tasks->task[k].stage == SENT && strcmp(tasks->task[k].name, name) == 0) {
        tasks_leave_array(tasks, k);
        tasks->task[k].stage = DONE;
        tasks->work->remember(tasks->work, k, "");
      }
  }
}
