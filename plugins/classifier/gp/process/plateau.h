/* Runs on a plateau tell only that the latent value lies beyond a level. Expectation propagation
 * puts a value with a noise of its own in the place of each (Minka, "Expectation propagation for
 * approximate Bayesian inference"). */
#ifndef PLUGINS_GP_PLATEAU_H
#define PLUGINS_GP_PLATEAU_H

#include "classifier/gp/process/selection.h"

/* Gives the output's censored runs a first stand-in. */
void gp_start_censored(const gp_output *output, const gp_warp *warp);

/* One damped sweep, from a process that is conditioned on the stand-ins. Returns false without
 * memory. */
bool gp_update_censored(const gp_output *output, const gp_process *process);

/* Turns the cost of a process through settled stand-ins into that of the runs: the density of each
 * stand-in gives way to the chance of censoring. Returns false without memory. */
bool gp_cost_censored(const gp_output *output, gp_process *process);

#endif
