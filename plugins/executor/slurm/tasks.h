/* The jobs of a batch, as tasks of job arrays. */
#ifndef BRINK_SLURM_TASKS_H
#define BRINK_SLURM_TASKS_H

#include <brink/executor.h>

#include "executor/slurm/client.h"
#include "executor/slurm/words.h"

enum { NAME_SIZE = 32, REASON_SIZE = 64 };
/* What a job records in the place of an exit status if Slurm has started it a second time. */
enum { STATUS_REQUEUED = 1000 };

typedef struct slurm_options {
  const char *partition, *account, *qos, *time, *memory, *clusters, *more;
  int64_t cores, tasks, nodes, array_size; /* tasks and nodes are 0 if unset */
  user_words words;                        /* those of `more` */
} slurm_options;

typedef struct task {
  const brink_job *job;
  enum { UNSENT, SENT, DONE } stage;
  bool unconfirmed;     /* sent before brink last stopped, or with no answer from the controller */
  bool retried;         /* it once ended with no exit status, and was submitted again */
  char name[NAME_SIZE]; /* its array's job name, which is unique */
  size_t place;         /* in that array */
  char state[NAME_SIZE], reason[REASON_SIZE]; /* as squeue last gave them; empty if it did not */
  double missed; /* since when it has seemed to be over with no exit status; else 0 */
} task;

/* The prepared jobs of `work`. Those before `first` are done. */
typedef struct tasks {
  client *client;
  const brink_work *work;
  size_t first, count;
  task *task;
} tasks;

/* Takes up the job's ticket, if it has one of ours. */
void task_init(task *task, const brink_job *job);
/* The status that the task's program exited with, or -1 if none is recorded. */
int task_exit_status(const task *task);

/* Submits up to `most` of the unsent tasks as one array. They are left unconfirmed if the
 * controller does not answer, and unsent if it refuses. */
brink_status tasks_submit(const tasks *tasks, const slurm_options *options, size_t most);
/* Removes the list of the directories of a task's array, unless another task is still in it. */
void tasks_leave_array(const tasks *tasks, size_t index);
/* Updates the state of each task that is sent, with one call of squeue. */
brink_status tasks_query(const tasks *tasks);
void tasks_cancel(const tasks *tasks);

#endif
