/* A trained support vector machine: score(x) = offset + sum_j weight_j K(vector_j, x). */
#ifndef PLUGINS_CLASSIFIER_SVM_MACHINE_H
#define PLUGINS_CLASSIFIER_SVM_MACHINE_H

#include <stdbool.h>
#include <stddef.h>

enum { KERNEL_RBF, KERNEL_POLYNOMIAL, KERNEL_LINEAR };

typedef struct kernel {
  int kind;
  int degree;
  double gamma, coef0;
} kernel;

/* Start it zeroed. It owns its arrays. */
typedef struct machine {
  kernel kernel;
  size_t count, dim;
  double *vector; /* count x dim */
  double *weight; /* label times multiplier */
  double offset;
} machine;

/* These return false without memory. */
bool machine_resize(machine *model, size_t count, size_t dim);
/* With one label only, the machine is that constant. */
bool machine_train(machine *model, kernel with, double cost, size_t count, size_t dim,
                   const double *x, const double *label);
/* A hard margin under the smoothest rbf kernel, from `gamma` up, that suits the runs. Unless one
 * separates them, the machine stays as it was. */
bool machine_separate(machine *model, double gamma, double cost, size_t count, size_t dim,
                      const double *x, const double *label, bool *separated);
bool machine_score(const machine *model, size_t count, const double *x, double *score);
void machine_clear(machine *model);

#endif
