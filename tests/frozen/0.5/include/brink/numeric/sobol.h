/* Sobol points with the direction numbers of Joe and Kuo, "Constructing Sobol sequences with better
 * two-dimensional projections", under a random linear scramble and digital shift. */
#ifndef BRINK_NUMERIC_SOBOL_H
#define BRINK_NUMERIC_SOBOL_H

#include <brink/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BRINK_SOBOL_DIMENSIONS = 1111 };

typedef struct brink_sobol brink_sobol;

/* A null `rng` leaves the sequence unscrambled. Returns NULL without memory or past
 * BRINK_SOBOL_DIMENSIONS. The caller frees the result with free(). */
brink_sobol *brink_sobol_new(size_t dim, brink_rng *rng);

/* Writes the points first .. first + count - 1, in the open unit cube. Safe on any thread. */
void brink_sobol_points(const brink_sobol *sobol, uint64_t first, size_t count, double *x);

#ifdef __cplusplus
}
#endif
#endif
