/* The linear support vector machine, whose plane minimises
 *
 *     |normal|^2 / 2 + cost * sum_i max(0, 1 - label_i (normal . x_i + offset)).                */
#ifndef BRINK_NUMERIC_LINEAR_SVM_H
#define BRINK_NUMERIC_LINEAR_SVM_H

#include <brink/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Labels are +1 or -1; if all are equal, the normal is zero and the offset is that label. The time
 * is of order count * dim * min(count, dim), whatever the cost. Fails only with BRINK_NO_MEMORY,
 * and records no message. */
brink_status brink_linear_svm(size_t count, size_t dim, const double *x, const double *label,
                              double cost, double *normal, double *offset);

/* The middle of the offsets that are best for a fixed normal. `height` holds each normal . x_i, and
 * is overwritten. `count` is at least 1. */
double brink_linear_svm_offset(size_t count, double *height, const double *label);

#ifdef __cplusplus
}
#endif
#endif
