#include "study/wider_space.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include <brink/plugin.h>

/* In the unit cube they are scaled like a uniform input, and may leave it. */
double brink_wider_coordinate(const brink_wider_space *wider, double sds) {
  return wider->space.normal ? sds : 0.5 + sds / sqrt(12);
}

static double to_sds(const brink_wider_space *wider, double x) {
  return wider->space.normal ? x : (x - 0.5) * sqrt(12);
}

static double from_share(const brink_wider_space *wider, double share) {
  return brink_wider_coordinate(wider, gsl_cdf_ugaussian_Pinv(share));
}

static const brink_space *narrow_of(const brink_space *space) {
  return ((const brink_wider_space *)space)->narrow;
}

static void map(const brink_space *space, brink_map *inputs,
                double (*further)(const brink_wider_space *, double), size_t count,
                const double *from, double *to) {
  const brink_wider_space *wider = (const brink_wider_space *)space;
  for (size_t i = 0; i < count; i++, from += space->dim, to += space->dim) {
    inputs(wider->narrow, 1, from, to);
    for (size_t k = wider->narrow->dim; k < space->dim; k++)
      to[k] = further ? further(wider, from[k]) : from[k];
  }
}

#define MAP(name, further)                                                                         \
  static void name(const brink_space *space, size_t count, const double *from, double *to) {       \
    map(space, narrow_of(space)->name, further, count, from, to);                                  \
  }

MAP(from_unit, from_share)
MAP(from_normal, brink_wider_coordinate)
MAP(to_normal, to_sds)
MAP(to_physical, to_sds)
MAP(from_physical, brink_wider_coordinate)
MAP(merge_atoms, NULL)

void brink_wider_space_init(brink_wider_space *wider, const brink_space *narrow, size_t more) {
  *wider = (brink_wider_space){{.size = sizeof(brink_space),
                                .dim = narrow->dim + more,
                                .design = narrow->design,
                                .normal = narrow->normal,
                                .from_unit = from_unit,
                                .from_normal = from_normal,
                                .to_normal = to_normal,
                                .to_physical = to_physical,
                                .from_physical = from_physical,
                                .merge_atoms = BRINK_HAS(narrow, merge_atoms) ? merge_atoms : NULL,
                                .coarse = more},
                               narrow};
}
