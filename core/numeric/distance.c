#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

void brink_transpose(size_t rows, size_t columns, const double *from, double *to) {
  for (size_t i = 0; i < rows; i++)
    for (size_t k = 0; k < columns; k++)
      to[k * rows + i] = from[i * columns + k];
}

BRINK_VECTORISED static void sum_squares(size_t dim, const double *point, size_t count,
                                         const double *others, size_t stride,
                                         double *restrict squared) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    squared[i] = 0;
  for (size_t k = 0; k < dim; k++) {
    const double *column = others + k * stride;
    double at = point[k];
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      squared[i] += (column[i] - at) * (column[i] - at);
  }
}

void brink_squared_distances(size_t dim, const double *point, size_t count, const double *others,
                             size_t stride, double *squared) {
  enum { BLOCK = 1024 }; /* keeps the sums in the first cache */
  for (size_t done = 0; done < count; done += BLOCK)
    sum_squares(dim, point, count - done < BLOCK ? count - done : BLOCK, others + done, stride,
                squared + done);
}
