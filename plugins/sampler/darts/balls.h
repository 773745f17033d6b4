/* The balls in which darts take the label as known. */
#ifndef DARTS_BALLS_H
#define DARTS_BALLS_H

#include <brink/plugin.h>

/* Start it zeroed but for `dim`. */
typedef struct balls {
  size_t dim, count, capacity;
  double *centre; /* transposed: dim x capacity */
  double *radius;
  double *margin;         /* NaN for a run that gave no value */
  double *squared, *work; /* scratch, a number for each ball */
} balls;

typedef struct interval {
  double low, high;
} interval;

void balls_clear(balls *b);

/* Adds a ball, and shrinks it and those of another label until they no longer overlap. Returns
 * false without memory. */
bool balls_add(balls *b, const double *centre, double margin, double radius);

/* Fixes the point through which balls_uncovered draws its lines. */
void balls_aim(balls *b, const double *point);
/* Writes, in order, the parts of `edge` that no ball covers on the line along `axis`, where the
 * point's own coordinate is `at`. Returns their number, which is at most b->count + 1. */
size_t balls_uncovered(balls *b, size_t axis, double at, interval edge, interval *part);

#endif
