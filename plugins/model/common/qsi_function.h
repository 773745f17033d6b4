/* Defines `methods` for a model of one output, no options and no gradient, from
 * `double function(const double *x)`. */
#ifndef PLUGINS_MODEL_COMMON_QSI_FUNCTION_H
#define PLUGINS_MODEL_COMMON_QSI_FUNCTION_H

#include <brink/model.h>

#define QSI_CITATION                                                                               \
  "Ait Abdelmalek-Lomenech, Bect, Chabridon and Vazquez, \"Bayesian sequential design of "         \
  "computer experiments for quantile set inversion\", arXiv:2211.01008"

#define FUNCTION_MODEL(function, arity)                                                            \
  static void shape(const brink_part *self, brink_shape *out) {                                    \
    (void)self;                                                                                    \
    out->inputs = (arity);                                                                         \
  }                                                                                                \
  static brink_status evaluate(const brink_part *self, size_t count, size_t inputs,                \
                               const double *x, double *value, double *gradient) {                 \
    (void)gradient;                                                                                \
    if (inputs != (arity))                                                                         \
      return self->host->fail(self->host, BRINK_INVALID, "%s takes %d inputs, not %zu",            \
                              self->plugin->name, (arity), inputs);                                \
    for (size_t i = 0; i < count; i++)                                                             \
      value[i] = (function)(x + i * inputs);                                                       \
    return BRINK_OK;                                                                               \
  }                                                                                                \
  static const brink_model methods = {.size = sizeof methods, .shape = shape, .evaluate = evaluate}

#endif
