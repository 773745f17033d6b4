/* A mixture of round normal distributions in standard normal space. */
#ifndef BRINK_IMPORTANCE_MIXTURE_H
#define BRINK_IMPORTANCE_MIXTURE_H

#include "estimator/common/design_points.h"

enum { MOST_COMPONENTS = BRINK_MOST_STARTS + 2 };

typedef struct mixture {
  size_t dim, count;
  double share[MOST_COMPONENTS], sd[MOST_COMPONENTS];
  double *centre; /* room for MOST_COMPONENTS rows */
} mixture;

/* Adds a component with that share, taken evenly from the others. NULL centres it on the origin. */
void mixture_add(mixture *m, double share, const double *centre, double sd);
/* Writes points and their weights: the standard normal density over the mixture's. */
void mixture_draw(const mixture *m, brink_rng *rng, size_t count, double *u, double *weight);
/* Replaces the mixture by one fitted to weighted points, with as many components as they justify.
 * Alters the weights. */
brink_status mixture_fit(const brink_host *host, mixture *m, size_t count, const double *u,
                         double *weight);

#endif
