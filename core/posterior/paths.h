/* Joint draws of a process. */
#ifndef BRINK_POSTERIOR_PATHS_H
#define BRINK_POSTERIOR_PATHS_H

#include <brink/latents.h>

/* Writes count x paths draws. `moments` has the points' means, and then their covariance, which is
 * overwritten. Its rounding noise is judged by `prior_variance`, which may be 0. Returns false
 * without memory. */
bool draw_paths(size_t count, double *moments, double prior_variance, size_t paths, brink_rng *rng,
                double *draws);

/* As brink_latents.paths, from the table's `predict` and `covariance`. Safe on any thread. */
brink_status paths_from_covariance(const brink_part *classifier, const brink_latents *table,
                                   size_t latent, size_t count, const double *x, size_t paths,
                                   brink_rng *rng, double *draws);

#endif
