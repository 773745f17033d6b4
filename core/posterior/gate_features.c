#include "posterior/gate_features.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>

/* Labels carry at most a bit each, so a budget can only pay for a few dozen weights. */
enum { MOST_DIM_FOR_PRODUCTS = 5, MOST_DIM_FOR_SQUARES = 16, MOST_DIM_FOR_PHYSICAL = 30 };

gate_features gate_features_of(const coordinate_systems *coordinates) {
  size_t dim = coordinates->space->dim;
  size_t radius = coordinates->differ && dim <= MOST_DIM_FOR_PHYSICAL ? 2 * dim : dim;
  size_t products = dim <= MOST_DIM_FOR_PRODUCTS  ? dim * (dim + 1) / 2
                    : dim <= MOST_DIM_FOR_SQUARES ? dim
                                                  : 0;
  return (gate_features){dim, radius, radius + 1, radius + 1 + products};
}

static void write_products(gate_features at, size_t dim, double *row) {
  double *next = row + at.products;
  row[at.radius] = brink_dot(dim, row, row) / (double)dim;
  for (size_t lag = 0; next < row + at.width; lag++)
    for (size_t k = lag; k < dim; k++)
      *next++ = row[k] * row[k - lag];
}

double *gate_new_features(const coordinate_systems *coordinates, const double *anchor, size_t count,
                          const double *x) {
  gate_features at = gate_features_of(coordinates);
  size_t dim = coordinates->space->dim;
  double *features = calloc(count * (at.width + dim) + 1, sizeof *features);
  if (!features)
    return NULL;
  double *standard = features + count * at.width;
  for (int system = 0; system * dim < at.radius; system++) {
    standardise_points(coordinates, system, count, x, standard);
    for (size_t i = 0; i < count; i++)
      memcpy(features + i * at.width + system * dim, standard + i * dim, dim * sizeof *x);
  }
  for (size_t i = 0; i < count; i++) {
    double *row = features + i * at.width;
    write_products(at, dim, row);
    for (size_t k = 0; anchor && k < at.width; k++)
      row[k] -= anchor[k];
  }
  return features;
}
