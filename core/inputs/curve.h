/* A fast form of brink_law_from_normal: closed forms, or polynomial pieces made on first use. A
 * piece that misses full accuracy is not used, and a value never depends on its batch. */
#ifndef BRINK_INPUTS_CURVE_H
#define BRINK_INPUTS_CURVE_H

#include "inputs/law.h"

enum { BRINK_CURVE_BLOCK = 128 };

typedef struct brink_curve brink_curve;

/* Borrows the law. NULL without memory; free it with free(). */
brink_curve *brink_curve_new(const brink_law *law);
/* Turns up to a block of normal scores into values, in place, on any thread. The array must be a
 * whole block long. */
void brink_curve_apply(brink_curve *curve, size_t count, double *z);

#endif
