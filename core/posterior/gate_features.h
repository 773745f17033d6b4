/* The functions of a point that a gate is linear in. */
#ifndef BRINK_POSTERIOR_GATE_FEATURES_H
#define BRINK_POSTERIOR_GATE_FEATURES_H

#include "posterior/coordinates.h"

/* The working coordinates come first. Then, from these indices: the physical ones if they differ,
 * the squared radius, and products of two coordinates while those are few. */
typedef struct gate_features {
  size_t physical, radius, products, width;
} gate_features;

gate_features gate_features_of(const coordinate_systems *coordinates);

/* Gives count x width features of working points, less `anchor` unless that is NULL; or NULL
 * without memory. The caller frees them. */
double *gate_new_features(const coordinate_systems *coordinates, const double *anchor, size_t count,
                          const double *x);

#endif
