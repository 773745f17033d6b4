/* One job array: a task for each job. */
#ifndef BRINK_SLURM_ARRAY_H
#define BRINK_SLURM_ARRAY_H

#include <brink/executor.h>

enum { NAME_SIZE = 32 };

typedef struct slurm_options {
  const char *partition, *account, *qos, *time, *memory;
  int64_t cores, array_size;
} slurm_options;

typedef struct task {
  const brink_job *job;
  enum { UNSENT, SENT, DONE } stage;
  bool inherited;        /* sent before brink last stopped */
  char name[NAME_SIZE];  /* its array's job name, which is unique */
  size_t place;          /* in that array */
  char state[NAME_SIZE]; /* as squeue last gave it; empty if it did not */
  double missed;         /* when it was first seen to be over with no exit status; else 0 */
} task;

/* The jobs of `work` from `first` on. */
typedef struct tasks {
  const brink_host *host;
  const brink_work *work;
  size_t first, count;
  task *task;
} tasks;

/* Takes up the job's ticket, if it has one of ours. */
void task_init(task *task, const brink_job *job);
/* The status that the task's program exited with, or -1 if none is recorded. */
int task_exit_status(const task *task);

/* Submits the unsent tasks, if there are any, as one array. */
brink_status tasks_submit(const tasks *tasks, const slurm_options *options);
/* Updates the state of each task that is sent. */
brink_status tasks_query(const tasks *tasks);
void tasks_cancel(const tasks *tasks);

#endif
