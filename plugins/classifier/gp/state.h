/* One instance of gp. */
#ifndef PLUGINS_GP_STATE_H
#define PLUGINS_GP_STATE_H

#include "classifier/gp/latents.h"

typedef struct state {
  gp_options options;
  coordinate_systems coordinates;
  double *log_range;
  size_t count;     /* of the runs of the last fit; 0 if it failed */
  bool bounds_move; /* the same runs have been fitted for several bounds */
  gp_fit fit;
  gp_latents latents;
  double *record; /* what the last fit saw: bounds, noises, values and points */
  double *latent; /* the lower bounds, then the upper ones */
  brink_event event;
  double *weights;
  brink_form_entry *form;
} state;

/* As brink_weights.restore. */
brink_status gp_restore(brink_part *self, const brink_data *data, brink_list weights);
/* As brink_classifier.score. */
brink_status gp_score(const brink_part *self, size_t count, const double *x, double *scores);
const void *gp_extension(const char *id);

#endif
