/* Slurm's own programs: sbatch, squeue, scancel and scontrol. */
#ifndef BRINK_SLURM_CLIENT_H
#define BRINK_SLURM_CLIENT_H

#include <brink/plugin.h>

/* Runs one to its end, and fails with its complaint unless it succeeds. Unless `output` is NULL it
 * receives what the program printed, which the caller frees. */
brink_status slurm_call(const brink_host *host, const char *const *argv, const char *input,
                        char **output);

/* The most tasks that one job array may have on this cluster. */
brink_status slurm_array_limit(const brink_host *host, size_t *limit);

#endif
