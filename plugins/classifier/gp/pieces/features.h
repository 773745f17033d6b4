/* The functions of a point that a gate is linear in. */
#ifndef PLUGINS_GP_FEATURES_H
#define PLUGINS_GP_FEATURES_H

#include "classifier/gp/process/coordinates.h"

/* The working coordinates come first. Then, from these indices: the physical ones if they differ,
 * the squared radius, and products of two coordinates while those are few. */
typedef struct gp_features {
  size_t physical, radius, products, width;
} gp_features;

gp_features gp_features_of(const gp_coordinates *coordinates);

/* Gives count x width features of working points, less `anchor` unless that is NULL; or NULL
 * without memory. The caller frees them. */
double *gp_new_features(const gp_coordinates *coordinates, const double *anchor, size_t count,
                        const double *x);

#endif
