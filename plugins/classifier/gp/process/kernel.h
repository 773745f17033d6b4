/* Correlations as functions of the squared scaled distance h^2. */
#ifndef PLUGINS_GP_KERNEL_H
#define PLUGINS_GP_KERNEL_H

#include <stddef.h>

enum { GP_MATERN12, GP_MATERN32, GP_MATERN52, GP_GAUSSIAN, GP_KERNELS };

/* Rows are padded to whole vectors, so that no loop ends in scalar code. */
static inline size_t gp_padded(size_t count) {
  return (count + 7) / 8 * 8;
}

/* Writes h^2 between `point` and the first `count` of the points whose coordinate k starts at
 * columns + k * stride. `count` is padded. */
void gp_distances(size_t dim, const double *point, const double *columns, size_t stride,
                  size_t count, double *squared);

/* Turns each h^2 into r(h), in place. Unless NULL, `slope` receives -2 dr/d(h^2): times a scaled
 * coordinate's squared difference, it is the derivative in the logarithm of that range. */
void gp_correlate(int kernel, size_t count, double *values, double *slope);

#endif
