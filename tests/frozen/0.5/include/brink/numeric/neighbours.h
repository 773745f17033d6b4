/* Exact nearest neighbours in a fixed set of points. */
#ifndef BRINK_NUMERIC_NEIGHBOURS_H
#define BRINK_NUMERIC_NEIGHBOURS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct brink_neighbours brink_neighbours;

/* Copies `count` finite rows. Returns NULL without memory. The caller frees the result with
 * free(). */
brink_neighbours *brink_neighbours_new(size_t count, size_t dim, const double *x);

/* For each of `count` points, writes the rows of its `k` nearest in the set and their squared
 * distances (count x k each), nearest first, and the lower row first in a tie. `k` is from 1 to the
 * size of the set. Vectorised: ask for many points at once. Safe on any thread. */
void brink_neighbours_find(const brink_neighbours *set, size_t count, const double *x, size_t k,
                           size_t *row, double *squared);

#ifdef __cplusplus
}
#endif
#endif
