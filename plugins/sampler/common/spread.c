#include "sampler/common/spread.h"

#include <math.h>

void spread_points(const spread *spread, const brink_space *space, size_t count, double *x) {
  if (!space->normal)
    return;
  bool boxed = !isnan(spread->reach);
  if (!boxed)
    space->from_unit(space, count, x, x);
  for (size_t i = 0; i < count; i++) {
    double *point = x + i * space->dim;
    for (size_t k = space->design; k < space->dim; k++)
      point[k] = boxed ? spread->reach * (2 * point[k] - 1) : spread->factor * point[k];
  }
}
