/* The coordinates that a process sees: working or physical ones, with about unit spread. */
#ifndef BRINK_POSTERIOR_COORDINATES_H
#define BRINK_POSTERIOR_COORDINATES_H

#include <brink/plugin.h>

enum { WORKING_SYSTEM, PHYSICAL_SYSTEM, SYSTEM_COUNT };

typedef struct coordinate_systems {
  const brink_space *space;
  double *centre[SYSTEM_COUNT], *spread[SYSTEM_COUNT];
  bool differ; /* the two systems are not the same */
} coordinate_systems;

/* Returns false without memory. */
bool coordinates_init(coordinate_systems *coordinates, const brink_space *space);
void coordinates_clear(coordinate_systems *coordinates);

/* Maps working points to a system. Safe on any thread. */
void standardise_points(const coordinate_systems *coordinates, int system, size_t count,
                        const double *x, double *standard);

typedef struct point_function {
  brink_status (*at)(const void *context, size_t count, const double *x, double *value);
  const void *context;
} point_function;

/* Writes the unit direction in which a function of working points changes at the centre of the
 * inputs, in standardised working coordinates. */
brink_status central_slope(const brink_host *host, const coordinate_systems *coordinates,
                           point_function f, double *slope);

#endif
