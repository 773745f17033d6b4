/* The search among forms for the one with the best likelihood. */
#ifndef PLUGINS_GP_SELECTION_H
#define PLUGINS_GP_SELECTION_H

#include "classifier/gp/process/optimise.h"
#include "classifier/gp/process/process.h"

/* One output's part of a task. */
typedef struct gp_output {
  const gp_task *task;
  size_t index;
  double noise;         /* its sd: 0 for none, NaN for unknown */
  const double *values; /* one for each run */
  bool labels;          /* the values tell only the side of the bounds */
  /* NULL without a plateau. Else for each run the latent value that stands in for it, and the
   * variance of that, which is 0 unless it is censored. */
  double *stand_in, *stand_in_noise;
} gp_output;

static inline double gp_latent_value(const gp_output *output, const gp_warp *warp, size_t run) {
  return output->stand_in && output->stand_in_noise[run] > 0
             ? output->stand_in[run]
             : gp_warp_apply(warp, output->values[run]);
}

/* The simplest form that the options and the data allow. */
gp_form gp_first_form(const gp_output *output);
bool gp_form_allowed(const gp_output *output, gp_form form);
/* Whether there are inputs enough for a kernel to leave some out. */
bool gp_may_be_sparse(size_t dim);
bool gp_form_exists(gp_form form);

/* Gives a model the bounds about which its noise grows, if the form has that. Its latent values are
 * less `offset`. */
void gp_place_far_noise(gp_form form, const gp_warp *warp, double offset, gp_model *model);
/* The model of all the runs under a form, but for its latent values. */
gp_model gp_model_of(const gp_output *output, gp_form form, const gp_warp *warp);
gp_search gp_search_of(const gp_output *output);

/* What the search minimises, for a process that is conditioned on this model. */
double gp_cost_of(const gp_process *process, const gp_output *output, const gp_model *model);

/* Brings the process's theta up to date, and with `reselect` its form too. */
brink_status gp_select(gp_process *process, const gp_output *output, bool reselect);

#endif
