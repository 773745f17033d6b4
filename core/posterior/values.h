/* What a model of latents says of Q itself, point by point. */
#ifndef BRINK_POSTERIOR_VALUES_H
#define BRINK_POSTERIOR_VALUES_H

#include "posterior/latent_model.h"

/* The margin of the latents' means, which is >= 0 in the model's event. Safe on any thread. */
brink_status latent_scores(const latent_model *m, size_t count, const double *x, double *score);
/* The same sign, with each latent's margin over its usual one, so that no unit is left. */
brink_status latent_relative_scores(const latent_model *m, size_t count, const double *x,
                                    double *score);

typedef struct value_band {
  double median, low, high; /* in the output's units */
  bool no_value;            /* the point lies in the region where Q gives none */
} value_band;

/* For a model of one output. The band reaches `sds` standard deviations of each latent, times its
 * `sd_factor` unless that is NULL. It takes in both sides of a gate that is in doubt. */
brink_status latent_values(const latent_model *m, double sds, const double *sd_factor, size_t count,
                           const double *x, value_band *value);

#endif
