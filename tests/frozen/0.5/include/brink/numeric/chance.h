/* The chance of the event: over the random inputs at one design, and under a Gaussian posterior. */
#ifndef BRINK_NUMERIC_CHANCE_H
#define BRINK_NUMERIC_CHANCE_H

#include <brink/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Scenarios are weighted values of the random inputs, made to tell whether a probability exceeds
 * `alpha`. They are scrambled Sobol points, or a shifted lattice. For a small alpha they are spread
 * wider than the inputs and weighted back; for alpha = 0 they cover the support, faces included,
 * with equal weights.
 *
 * Writes `count` working points, whose design coordinates are the caller's to fill in, and weights
 * that sum to 1. A null `rng` gives the plain sequence, less its origin. Returns false without
 * memory. */
bool brink_scenarios(const brink_space *space, double alpha, brink_rng *rng, size_t count,
                     double *x, double *weight);

/* How many independent scenarios give the lesser of alpha and 1 - alpha with a standard error as
 * large as itself, if the boundary is a plane in standard normal space. 1 for alpha = 0. */
double brink_scenarios_needed(const brink_space *space, double alpha);

/* For points whose outputs are independent normals, writes the z with Phi(z) = P(event). Unlike the
 * probability it keeps its order far from the boundary, where it is the distance in standard
 * deviations. `mean` and `variance` are outputs x count. */
void brink_event_probits(const brink_event *event, size_t count, const double *mean,
                         const double *variance, double *probit);

/* Phi of each probit. `chance` may be `probit`. */
void brink_probit_chances(size_t count, const double *probit, double *chance);

#ifdef __cplusplus
}
#endif
#endif
