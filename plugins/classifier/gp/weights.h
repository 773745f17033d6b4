/* The numbers that, with the data, give a fit back. */
#ifndef PLUGINS_GP_WEIGHTS_H
#define PLUGINS_GP_WEIGHTS_H

#include "classifier/gp/fit.h"

/* Gives `count` numbers, which the caller frees; NULL without memory. */
double *gp_save(const gp_fit *fit, size_t dim, size_t *count);

/* Sets the choices of a fit that gp_fit_init has just made ready. */
brink_status gp_load(const brink_host *host, brink_list weights, const brink_data *data,
                     gp_fit *fit);

#endif
