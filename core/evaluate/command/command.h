/* An external simulator: how to write a run's files, and how to read its results. */
#ifndef BRINK_EVALUATE_COMMAND_COMMAND_H
#define BRINK_EVALUATE_COMMAND_COMMAND_H

#include "base/text.h"
#include "evaluate/source/rows.h"
#include "evaluate/source/run_options.h"
#include "evaluate/source/source.h"
#include "problem/problem.h"

/* The files, in a run's directory, that receive the program's two streams. */
#define BRINK_STDOUT_FILE "brink.stdout"
#define BRINK_STDERR_FILE "brink.stderr"

/* Which runs keep their directories. */
typedef enum brink_keep { BRINK_KEEP_FAILED, BRINK_KEEP_NONE, BRINK_KEEP_ALL } brink_keep;

struct brink_command {
  double timeout; /* 0 for none */
  size_t retries;
  bool gradient;
  const char *directory; /* where runs go; NULL for the default */
  brink_keep keep;
  const char *patterns; /* NULL, or the files that a run with a value keeps: see brink_prune_tree */
  /* Refuses a problem that it does not fit. Writes a fingerprint, as brink_identity_write takes. */
  brink_status (*bind)(const brink_command *command, const brink_problem *problem,
                       const brink_host *host, brink_text *fingerprint);
  /* Writes why no run can be set up at this point, or nothing. */
  brink_status (*object)(const brink_command *command, const brink_problem *problem,
                         const double *x, brink_text *reason);
  /* Fills an empty directory, unless it is NULL, and writes the program's words, each ended by a
   * zero byte. */
  brink_status (*write)(const brink_command *command, const brink_problem *problem, const double *x,
                        const char *directory, brink_text *words);
  /* Call it as each run ends. Fails if a file of the model has changed. From the first run that
   * `succeeded` on, it may write the fingerprint without the files that the runs themselves write.
   */
  brink_status (*verify)(const brink_command *command, const brink_host *host, bool succeeded,
                         brink_text *fingerprint);
  /* Writes what failed in this directory: "the program", or one of its steps. */
  brink_status (*blame)(const brink_command *command, const char *directory, brink_text *name);
  /* BRINK_FAILED means that this run gave no value. `gradient` may be NULL. */
  brink_status (*read)(const brink_command *command, const brink_problem *problem,
                       const brink_host *host, const char *directory, double *value,
                       double *gradient);
};

/* `journal` is the absolute path of a journal that this process holds, or NULL. */
brink_status brink_command_source(brink_context *context, const brink_problem *problem,
                                  const brink_run_options *options, const char *fingerprint,
                                  const char *journal, brink_source **source);

/* Adds the points of the runs that an earlier process left finished, or with its executor. */
brink_status brink_command_left_runs(const brink_source *source, brink_rows *x);
/* Treats such a run, if it had finished, as one that the journal holds. */
void brink_command_clear_left_run(brink_source *source, const double *x);

#endif
