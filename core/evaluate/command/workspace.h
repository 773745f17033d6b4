/* The directory that holds a study's run directories. A run's is named run-POINT-XXXXXX, where
 * POINT is a digest of the model and the point. One that is kept is renamed. */
#ifndef BRINK_EVALUATE_COMMAND_WORKSPACE_H
#define BRINK_EVALUATE_COMMAND_WORKSPACE_H

#include <glob.h>
#include <stdbool.h>

#include "evaluate/command/files.h"

enum { BRINK_TICKET_SIZE = 256 };

/* Beside the runs' directories, a command may hold its files under this name while a study lasts.
 */
#define BRINK_SNAPSHOT "snapshot"

typedef struct brink_workspace {
  char root[PATH_MAX];
  bool lasting; /* it belongs to a journal, so a later process will come back to it */
  bool made;
  glob_t left; /* what an earlier process left; a path is emptied once it is dealt with */
} brink_workspace;

/* `directory` and `journal` may be NULL. Close it even if this fails. */
brink_status brink_workspace_open(brink_workspace *workspace, const char *directory,
                                  const char *journal);
void brink_workspace_close(brink_workspace *workspace);

/* Gives a new directory and an empty ticket, or the directory and the ticket of a job at this point
 * that an earlier process left with its executor. The caller frees `directory`. */
brink_status brink_workspace_enter(brink_workspace *workspace, uint64_t point, char **directory,
                                   char ticket[BRINK_TICKET_SIZE]);
/* Gives the directory of a run at this point that had succeeded, or NULL. The caller frees it. */
char *brink_workspace_take_done(brink_workspace *workspace, uint64_t point, uint64_t model);
/* A run's directory records its model and its point. The second tells whether it has them. */
brink_status brink_workspace_label(const char *directory, uint64_t model, size_t inputs,
                                   const double *x);
bool brink_workspace_read_label(const char *directory, uint64_t model, size_t inputs, double *x);
brink_status brink_workspace_remember(const char *directory, const char *ticket);
/* The name `label`-XXXXXX, under which no later process clears a run's directory away. */
void brink_workspace_kept_name(const char *directory, const char *label, char kept[PATH_MAX]);
/* Gives the directory that name, or else leaves its present one in `kept`. */
void brink_workspace_keep(const char *directory, const char *label, char kept[PATH_MAX]);

#endif
