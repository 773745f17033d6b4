/* Joint draws of a process, for a classifier that gives its covariance and no paths. */
#ifndef BRINK_POSTERIOR_PATHS_H
#define BRINK_POSTERIOR_PATHS_H

#include <brink/latents.h>

/* As brink_latents.paths, from the table's `predict` and `covariance`. Safe on any thread. */
brink_status paths_from_covariance(const brink_part *classifier, const brink_latents *table,
                                   size_t latent, size_t count, const double *x, size_t paths,
                                   brink_rng *rng, double *draws);

#endif
