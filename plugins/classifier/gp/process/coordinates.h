/* The coordinates that a process sees: working or physical ones, with about unit spread. */
#ifndef PLUGINS_GP_COORDINATES_H
#define PLUGINS_GP_COORDINATES_H

#include <brink/data.h>

enum { GP_WORKING, GP_PHYSICAL, GP_SYSTEMS };

typedef struct gp_coordinates {
  const brink_space *space;
  double *centre[GP_SYSTEMS], *spread[GP_SYSTEMS];
  bool differ; /* the two systems are not the same */
} gp_coordinates;

/* Returns false without memory. */
bool gp_coordinates_init(gp_coordinates *coordinates, const brink_space *space);
void gp_coordinates_clear(gp_coordinates *coordinates);

/* Maps working points to a system. Safe on any thread. */
void gp_standardise(const gp_coordinates *coordinates, int system, size_t count, const double *x,
                    double *standard);

#endif
