/* Runs a model of one output on LANES points at a time, so that its loops vectorise. */
#ifndef PLUGINS_MODEL_COMMON_LANES_H
#define PLUGINS_MODEL_COMMON_LANES_H

#include <brink/model.h>
#include <brink/numeric/simd.h>

enum { LANES = 16, LANES_MAX_INPUTS = 9 };

typedef double lanes[LANES];

#define EACH_LANE(i) _Pragma("omp simd") for (int i = 0; i < LANES; i++)

/* x[k] and gradient[k] belong to input k. `gradient` is NULL, or zeroed. No lane's result may
 * depend on its neighbours. */
typedef void lanes_solver(const void *state, lanes *x, double *value, lanes *gradient);

brink_status lanes_evaluate(const brink_part *self, lanes_solver *solve, size_t count,
                            size_t inputs, const double *x, double *value, double *gradient);

/* Defines `methods`, the table of a model with a gradient. `arity` may refer to `self`. */
#define LANES_MODEL(solve, arity)                                                                  \
  static void shape(const brink_part *self, brink_shape *out) {                                    \
    (void)self;                                                                                    \
    out->inputs = (arity);                                                                         \
    out->gradient = true;                                                                          \
  }                                                                                                \
  static brink_status evaluate(const brink_part *self, size_t count, size_t inputs,                \
                               const double *x, double *value, double *gradient) {                 \
    if (inputs != (size_t)(arity))                                                                 \
      return self->host->fail(self->host, BRINK_INVALID, "%s takes %d inputs, not %zu",            \
                              self->plugin->name, (arity), inputs);                                \
    return lanes_evaluate(self, solve, count, inputs, x, value, gradient);                         \
  }                                                                                                \
  static const brink_model methods = {.size = sizeof methods, .shape = shape, .evaluate = evaluate}

#endif
