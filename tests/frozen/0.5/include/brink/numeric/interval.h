/* The ends of 95% intervals for counts. */
#ifndef BRINK_NUMERIC_INTERVAL_H
#define BRINK_NUMERIC_INTERVAL_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Clopper and Pearson's bound on a probability, from `hits` among `count` trials. Neither need be
 * whole. */
double brink_binomial_bound(double hits, double count, bool upper);

/* The weights of the hits in importance sampling. Start it zeroed. */
typedef struct brink_weighted_count {
  double sum, squares, largest;
} brink_weighted_count;

static inline void brink_count_weight(brink_weighted_count *hits, double weight) {
  hits->sum += weight;
  hits->squares += weight * weight;
  hits->largest = weight > hits->largest ? weight : hits->largest;
}

/* A bound on the expected sum of the weights in `draws` draws, which may be INFINITY (Fay and
 * Feuer, "Confidence intervals for directly standardized rates: a method based on the gamma
 * distribution"). Before asking for the upper one, count one more hit of a large weight. */
double brink_gamma_bound(brink_weighted_count hits, double draws, bool upper);

#ifdef __cplusplus
}
#endif
#endif
