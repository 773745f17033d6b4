#include "sampler/darts/balls.h"

#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

#include <stdlib.h>
#include <string.h>

/* A shorter part of a line counts as covered: it may be no more than rounding in the chords. */
static const double resolution = 1e-7;

void balls_clear(balls *b) {
  free(b->centre);
}

static bool grow(balls *b) {
  size_t capacity = 2 * b->capacity + 40;
  double *block = malloc((b->dim + 4) * capacity * sizeof *block);
  if (!block)
    return false;
  for (size_t k = 0; b->count && k < b->dim + 2; k++)
    memcpy(block + k * capacity, b->centre + k * b->capacity, b->count * sizeof *block);
  free(b->centre);
  b->capacity = capacity;
  b->centre = block;
  b->radius = block + b->dim * capacity;
  b->margin = b->radius + capacity;
  b->squared = b->margin + capacity;
  b->work = b->squared + capacity;
  return true;
}

/* Two balls of opposite labels may reach as far as the secant's zero. A run without a value claims
 * half the way to one with a value, and takes nothing from it. */
static void repair(balls *b, size_t i, size_t j, double distance) {
  bool no_value_i = isnan(b->margin[i]);
  bool no_value_j = isnan(b->margin[j]);
  if (no_value_i != no_value_j) {
    size_t failed = no_value_i ? i : j;
    b->radius[failed] = fmin(b->radius[failed], distance / 2);
  } else if (!no_value_i && (b->margin[i] >= 0) != (b->margin[j] >= 0)) {
    if (b->dim == 1)
      distance *= 2.0 / 3; /* on a line, balls that touch would hide the crossing for good */
    b->radius[i] = fmin(b->radius[i], distance / (1 + fabs(b->margin[j] / b->margin[i])));
    b->radius[j] = fmin(b->radius[j], distance / (1 + fabs(b->margin[i] / b->margin[j])));
  }
}

bool balls_add(balls *b, const double *centre, double margin, double radius) {
  if (b->count == b->capacity && !grow(b))
    return false;
  balls_aim(b, centre);
  size_t added = b->count++;
  for (size_t k = 0; k < b->dim; k++)
    b->centre[k * b->capacity + added] = centre[k];
  b->radius[added] = radius;
  b->margin[added] = margin;
  for (size_t i = 0; i < added; i++) {
    double reach = b->radius[i] + b->radius[added];
    if (reach * reach > b->squared[i])
      repair(b, i, added, sqrt(b->squared[i]));
  }
  return true;
}

void balls_aim(balls *b, const double *point) {
  if (b->count)
    brink_squared_distances(b->dim, point, b->count, b->centre, b->capacity, b->squared);
}

/* The square of half of each ball's chord on the line; not positive if the line misses it. */
BRINK_VECTORISED static void chords(const balls *b, const double *centre, double at,
                                    double *restrict chord) {
  const double *radius = b->radius;
  const double *squared = b->squared;
  size_t count = b->count;
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    chord[i] = radius[i] * radius[i] - (squared[i] - (centre[i] - at) * (centre[i] - at));
}

/* Takes `cover` out of the sorted parts. Returns their new number. */
static size_t subtract(size_t count, interval *part, interval cover) {
  size_t first = 0;
  while (first < count && part[first].high <= cover.low)
    first++;
  size_t end = first;
  while (end < count && part[end].low < cover.high)
    end++;
  if (first == end)
    return count;
  interval rest[2];
  size_t kept = 0;
  if (cover.low - part[first].low > resolution)
    rest[kept++] = (interval){part[first].low, cover.low};
  if (part[end - 1].high - cover.high > resolution)
    rest[kept++] = (interval){cover.high, part[end - 1].high};
  memmove(part + first + kept, part + end, (count - end) * sizeof *part);
  memcpy(part + first, rest, kept * sizeof *part);
  return count - (end - first) + kept;
}

/* The oldest balls tend to be the largest, so few parts are left at any time and none need sorting.
 */
size_t balls_uncovered(balls *b, size_t axis, double at, interval edge, interval *part) {
  size_t count = 1;
  part[0] = edge;
  if (!b->count)
    return count;
  const double *centre = b->centre + axis * b->capacity;
  chords(b, centre, at, b->work);
  for (size_t i = 0; i < b->count && count; i++)
    if (b->work[i] > 0) {
      double half = sqrt(b->work[i]);
      count = subtract(count, part, (interval){centre[i] - half, centre[i] + half});
    }
  return count;
}
