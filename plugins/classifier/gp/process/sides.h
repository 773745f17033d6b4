/* The quantities that gp fits. Each is an output, or the two outputs of brink.outside(a, b): the
 * same values, once up to a and once from b. Such a pair has the crossed bounds of gp_is_outside.
 */
#ifndef PLUGINS_GP_SIDES_H
#define PLUGINS_GP_SIDES_H

#include "classifier/gp/process/warp.h"

typedef struct gp_sides {
  size_t outputs;
  size_t *quantity; /* for each output; it rises from 0 in steps of at most 1 */
  brink_data data;  /* the runs, with a value for each quantity; good as long as the given ones */
  brink_event event;
  double *memory;
} gp_sides;

static inline size_t gp_quantities(const gp_sides *sides) {
  return sides->quantity[sides->outputs - 1] + 1;
}

static inline bool gp_is_second_side(const gp_sides *sides, size_t output) {
  return output && sides->quantity[output] == sides->quantity[output - 1];
}

/* Starts with a quantity for each output. Returns false without memory. */
bool gp_sides_init(gp_sides *sides, size_t outputs);
void gp_sides_clear(gp_sides *sides);

/* Finds the pairs, and tells whether they differ from the last ones. Unless the values are fitted
 * `as_given`, sides stay apart where they would be moved about a bound or reduced to labels. */
bool gp_pair_sides(gp_sides *sides, const brink_data *data, bool as_given);
/* Sets `sides->data`. Returns false without memory. */
bool gp_join_sides(gp_sides *sides, const brink_data *data);

/* A warp of the output's quantity, with the output's own bounds. */
gp_warp gp_side_warp(const gp_sides *sides, size_t output, gp_warp warp);

#endif
