/* Euclidean geometry on rows of `dim` numbers. */
#ifndef BRINK_NUMERIC_DISTANCE_H
#define BRINK_NUMERIC_DISTANCE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

static inline double brink_dot(size_t dim, const double *a, const double *b) {
  double sum = 0;
  for (size_t k = 0; k < dim; k++)
    sum += a[k] * b[k];
  return sum;
}

static inline double brink_squared_distance(size_t dim, const double *a, const double *b) {
  double sum = 0;
  for (size_t k = 0; k < dim; k++)
    sum += (a[k] - b[k]) * (a[k] - b[k]);
  return sum;
}

/* Writes the columns x rows transpose of a rows x columns matrix. The two must not overlap. */
void brink_transpose(size_t rows, size_t columns, const double *from, double *to);

/* Writes the squared distances from `point` to `count` others, vectorised. The others are given
 * transposed: coordinate k of the i-th is others[k * stride + i]. */
void brink_squared_distances(size_t dim, const double *point, size_t count, const double *others,
                             size_t stride, double *squared);

#ifdef __cplusplus
}
#endif
#endif
