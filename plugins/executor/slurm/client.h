/* Slurm's own programs: sbatch, squeue, scancel and scontrol. */
#ifndef BRINK_SLURM_CLIENT_H
#define BRINK_SLURM_CLIENT_H

#include <brink/executor.h>

typedef struct client {
  const brink_host *host;
  const brink_work *work; /* whose `check` says when the user wants to stop */
  const char *clusters;   /* for --clusters; may be NULL */
  enum { REFUSED, UNANSWERED, OVER_LIMIT, TURNED_AWAY } failure; /* of the last call that failed */
} client;

/* Runs one to its end, and fails with its complaint unless it succeeds. Unless `output` is NULL it
 * receives what the program printed, which the caller frees. The user's settings for the other
 * three programs are hidden from them, and so is any allocation that brink itself runs in. A call
 * that a busy controller turns away is repeated for some seconds before it fails. */
brink_status slurm_call(client *c, const char *const *argv, const char *input, char **output);

/* Whether Slurm's text holds one of the phrases, in any case. The list ends with NULL. */
bool holds_any(const char *text, const char *const *phrases);

/* The most tasks that one job array may have on this cluster. */
brink_status slurm_array_limit(client *c, size_t *limit);

#endif
