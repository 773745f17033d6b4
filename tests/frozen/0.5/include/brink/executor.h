/* An executor runs the programs of an external simulator, here or on a cluster. The host writes
 * each job's files before, and reads its results after. The host's space may be NULL. */
#ifndef BRINK_EXECUTOR_H
#define BRINK_EXECUTOR_H

#include <brink/plugin.h>

/* An executor may create this file in a job's directory once the program has exited with status 0.
 * If brink is killed before it hears so, the result is then still collected. */
#define BRINK_DONE_FILE "brink.done"

/* One run of a program. Its standard input is empty. */
typedef struct brink_job {
  size_t size;
  const char *directory;       /* an absolute path: where the program starts */
  const char *const *argv;     /* ends with NULL; argv[0] is found as execvp finds it, there */
  const char *output, *errors; /* absolute paths of files to create for its two streams */
  double timeout;              /* seconds, after which it and its children are ended; 0 for none */
  const char *ticket; /* what `remember` was told of this job before brink stopped, or NULL */
} brink_job;

typedef struct brink_work brink_work;

/* A batch of jobs, numbered from 0. Call its functions only on the thread that called `run`. When
 * one fails, end the jobs under way and return its status. Report no job that you ended early;
 * those that had already succeeded may still be reported. */
struct brink_work {
  size_t size;
  size_t count; /* `finish` may raise it, if the executor is BRINK_ASYNCHRONOUS */
  size_t jobs;  /* the most that may run at once; at least 1 */
  /* Sets up a job's directory. Call it once for each job, when about to start it. The job stays
   * valid until its `finish`. */
  brink_status (*prepare)(const brink_work *work, size_t index, const brink_job **job);
  /* Reports a job as soon as it has ended, in any order. `failure` is NULL if the program exited
   * with status 0. Otherwise it completes "the program ...", as in "exited with status 3". */
  brink_status (*finish)(const brink_work *work, size_t index, const char *failure);
  /* Call it a few times a second while waiting: it fails once the user wants to stop. */
  brink_status (*check)(const brink_work *work);
  /* For jobs that can outlive brink: stores one line of text by which to find the job again. An
   * empty one says that the job is gone. */
  brink_status (*remember)(const brink_work *work, size_t index, const char *ticket);
  void *context; /* belongs to whoever made this table */
  /* Gives a job that must start again a clean directory. Test for it with BRINK_HAS. */
  brink_status (*renew)(const brink_work *work, size_t index);
};

typedef struct brink_executor {
  size_t size;
  /* Returns once every job is finished. A program that fails is no failure of the call, though one
   * that cannot be started at all may be. */
  brink_status (*run)(brink_part *self, const brink_work *work);
} brink_executor;

static inline brink_status brink_execute(brink_part *executor, const brink_work *work) {
  return ((const brink_executor *)executor->plugin->methods)->run(executor, work);
}

#endif
