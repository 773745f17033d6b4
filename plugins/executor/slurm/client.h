/* Slurm's own programs: sbatch, squeue, scancel and scontrol. */
#ifndef BRINK_SLURM_CLIENT_H
#define BRINK_SLURM_CLIENT_H

#include <brink/plugin.h>

typedef struct client {
  const brink_host *host;
  const char *clusters;                             /* for --clusters; may be NULL */
  enum { REFUSED, UNANSWERED, OVER_LIMIT } failure; /* of the last call that failed */
} client;

/* Runs one to its end, and fails with its complaint unless it succeeds. Unless `output` is NULL it
 * receives what the program printed, which the caller frees. The user's settings for the other
 * three programs are hidden from them, and so is any allocation that brink itself runs in. */
brink_status slurm_call(client *c, const char *const *argv, const char *input, char **output);

/* The most tasks that one job array may have on this cluster. */
brink_status slurm_array_limit(client *c, size_t *limit);

#endif
