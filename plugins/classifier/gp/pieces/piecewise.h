/* When, and how long, to search for pieces. */
#ifndef PLUGINS_GP_PIECEWISE_H
#define PLUGINS_GP_PIECEWISE_H

#include "classifier/gp/pieces/search.h"

/* Brings a zeroed or fitted search up to date. `whole` is already fitted to all the runs. */
brink_status gp_piecewise_fit(gp_piecewise *search, gp_runs runs, const gp_process *whole);

#endif
