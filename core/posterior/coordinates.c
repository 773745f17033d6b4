#include "posterior/coordinates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

static bool is_uniform(const brink_space *space, size_t coordinate) {
  return !space->normal || coordinate < space->design;
}

/* The physical point that lies `offset` standard deviations along one axis. */
static void probe(const coordinate_systems *coordinates, size_t axis, double offset,
                  double *point) {
  const brink_space *space = coordinates->space;
  memcpy(point, coordinates->centre[WORKING_SYSTEM], space->dim * sizeof *point);
  point[axis] += offset * coordinates->spread[WORKING_SYSTEM][axis];
  space->to_physical(space, 1, point, point);
}

/* The medians, and the spreads of the map's linear part. The systems are the same if each axis
 * moves its own input alone, and in proportion. */
static void measure_physical(coordinate_systems *coordinates, double *above, double *below) {
  size_t dim = coordinates->space->dim;
  double *centre = coordinates->centre[PHYSICAL_SYSTEM],
         *spread = coordinates->spread[PHYSICAL_SYSTEM];
  probe(coordinates, 0, 0, centre);
  for (size_t axis = 0; axis < dim; axis++) {
    probe(coordinates, axis, 1, above);
    probe(coordinates, axis, -1, below);
    /* An input that seldom leaves one value gets its scale from farther out. */
    for (int offset = 2; offset <= 8 && above[axis] == below[axis]; offset++) {
      probe(coordinates, axis, offset, above);
      probe(coordinates, axis, -offset, below);
    }
    for (size_t k = 0; k < dim; k++)
      spread[k] = hypot(spread[k], (above[k] - below[k]) / 2);
    double step = (above[axis] - below[axis]) / 2;
    probe(coordinates, axis, 1.7, above);
    for (size_t k = 0; k < dim; k++) {
      double bend = above[k] - centre[k] - (k == axis ? 1.7 * step : 0);
      coordinates->differ |= fabs(bend) > 1e-6 * spread[k];
    }
  }
  for (size_t k = 0; k < dim; k++)
    if (!(spread[k] > 0 && isfinite(spread[k])))
      spread[k] = 1;
}

bool coordinates_init(coordinate_systems *coordinates, const brink_space *space) {
  size_t dim = space->dim;
  double *memory = calloc(6 * dim + 1, sizeof *memory);
  if (!memory)
    return false;
  *coordinates = (coordinate_systems){
      space, {memory, memory + dim}, {memory + 2 * dim, memory + 3 * dim}, false};
  for (size_t k = 0; k < dim; k++) {
    coordinates->centre[WORKING_SYSTEM][k] = is_uniform(space, k) ? 0.5 : 0;
    coordinates->spread[WORKING_SYSTEM][k] = is_uniform(space, k) ? sqrt(1.0 / 12) : 1;
  }
  if (dim)
    measure_physical(coordinates, memory + 4 * dim, memory + 5 * dim);
  return true;
}

void coordinates_clear(coordinate_systems *coordinates) {
  free(coordinates->centre[0]);
  *coordinates = (coordinate_systems){0};
}

void standardise_points(const coordinate_systems *coordinates, int system, size_t count,
                        const double *x, double *standard) {
  const double farthest = 1e8; /* heavy tails must not overflow a square */
  const brink_space *space = coordinates->space;
  if (system == PHYSICAL_SYSTEM) {
    space->to_physical(space, count, x, standard);
    x = standard;
  } else if (BRINK_HAS(space, merge_atoms)) {
    space->merge_atoms(space, count, x, standard);
    x = standard;
  }
  const double *centre = coordinates->centre[system], *spread = coordinates->spread[system];
  for (size_t i = 0, dim = space->dim; i < count; i++) {
#pragma omp simd
    for (size_t k = 0; k < dim; k++) {
      double value = (x[i * dim + k] - centre[k]) / spread[k];
      value = value < farthest ? value : farthest;
      standard[i * dim + k] = value > -farthest ? value : -farthest;
    }
  }
}

brink_status central_slope(const brink_host *host, const coordinate_systems *coordinates,
                           point_function f, double *slope) {
  size_t dim = coordinates->space->dim;
  double *x = malloc((dim + 1) * (dim + 1) * sizeof *x);
  if (!x)
    return brink_no_memory(host);
  double *value = x + (dim + 1) * dim;
  for (size_t i = 0; i <= dim; i++)
    for (size_t k = 0; k < dim; k++)
      x[i * dim + k] = coordinates->centre[WORKING_SYSTEM][k] +
                       (i == k) * coordinates->spread[WORKING_SYSTEM][k] / 2;
  brink_status status = f.at(f.context, dim + 1, x, value);
  for (size_t k = 0; status == BRINK_OK && k < dim; k++)
    slope[k] = value[k] - value[dim];
  double norm = status == BRINK_OK ? cblas_dnrm2(dim, slope, 1) : 0;
  cblas_dscal(dim, norm > 1e-300 ? 1 / norm : 0, slope, 1);
  free(x);
  return status;
}
