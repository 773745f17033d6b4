/* The numbers that, with the data, give the processes back. */
#ifndef PLUGINS_GP_WEIGHTS_H
#define PLUGINS_GP_WEIGHTS_H

#include "classifier/gp/process.h"

/* Gives `count` numbers, which the caller frees; NULL without memory. */
double *gp_save(const gp_process *process, size_t outputs, size_t dim, size_t *count);

/* Sets the form, nugget and theta of zeroed processes. */
brink_status gp_load(const brink_host *host, brink_list weights, size_t outputs, size_t dim,
                     gp_process *process);

#endif
