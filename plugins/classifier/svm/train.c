/* Training, by libsvm. */
#ifdef HAVE_SVM_H
#include <svm.h>
#else
#include <libsvm/svm.h>
#endif
#include <stdlib.h>
#include <string.h>

#include "classifier/svm/machine.h"

static void say_nothing(const char *text) {
  (void)text;
}

/* libsvm has one print function for the process, so it is set before any thread trains. */
__attribute__((constructor)) static void silence_libsvm(void) {
  svm_set_print_string_function(say_nothing);
}

void machine_clear(machine *model) {
  free(model->vector);
  free(model->weight);
  *model = (machine){0};
}

bool machine_resize(machine *model, size_t count, size_t dim) {
  machine_clear(model);
  model->vector = malloc((count * dim + 1) * sizeof *model->vector);
  model->weight = malloc((count + 1) * sizeof *model->weight);
  if (!model->vector || !model->weight)
    return false;
  model->count = count;
  model->dim = dim;
  return true;
}

static bool adopt(machine *model, const struct svm_model *trained, size_t dim, const double *x) {
  if (!machine_resize(model, (size_t)trained->l, dim))
    return false;
  /* libsvm's decision value is positive for its first label, and unset if there is no second. */
  double sign = trained->label[0];
  model->offset = trained->nr_class == 2 ? -sign * trained->rho[0] : sign;
  for (size_t j = 0; j < model->count; j++) {
    model->weight[j] = sign * trained->sv_coef[0][j];
    memcpy(model->vector + j * dim, x + (size_t)(trained->sv_indices[j] - 1) * dim,
           dim * sizeof *x);
  }
  return true;
}

bool machine_train(machine *model, kernel with, double cost, size_t count, size_t dim,
                   const double *x, const double *label) {
  static const int kinds[] = {
      [KERNEL_RBF] = RBF, [KERNEL_POLYNOMIAL] = POLY, [KERNEL_LINEAR] = LINEAR};
  struct svm_node *nodes = malloc(count * (dim + 1) * sizeof *nodes);
  struct svm_node **rows = malloc(count * sizeof(struct svm_node *));
  bool done = nodes && rows;
  if (done) {
    for (size_t i = 0; i < count; i++) {
      rows[i] = nodes + i * (dim + 1);
      for (size_t k = 0; k < dim; k++)
        rows[i][k] = (struct svm_node){(int)k + 1, x[i * dim + k]};
      rows[i][dim] = (struct svm_node){-1, 0};
    }
    struct svm_problem problem = {(int)count, (double *)label, rows};
    struct svm_parameter settings = {.svm_type = C_SVC,
                                     .kernel_type = kinds[with.kind],
                                     .degree = with.degree,
                                     .gamma = with.gamma,
                                     .coef0 = with.coef0,
                                     .cache_size = 200,
                                     .eps = 1e-3,
                                     .C = cost,
                                     .shrinking = 1};
    struct svm_model *trained = svm_train(&problem, &settings);
    done = adopt(model, trained, dim, x);
    model->kernel = with;
    svm_free_and_destroy_model(&trained);
  }
  free(nodes);
  free(rows);
  return done;
}
