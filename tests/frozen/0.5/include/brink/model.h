/* A model is Q in native code. It sees physical units, with design variables first and constants in
 * their places. The host's space may be NULL. */
#ifndef BRINK_MODEL_H
#define BRINK_MODEL_H

#include <brink/plugin.h>

/* The host sets `size`, and starts with any number of inputs, one output and no gradient. */
typedef struct brink_shape {
  size_t size;
  size_t inputs; /* 0 for any number */
  size_t outputs;
  bool gradient;
} brink_shape;

typedef struct brink_model {
  size_t size;
  void (*shape)(const brink_part *self, brink_shape *shape);
  /* Writes count x outputs values and, unless `gradient` is NULL, count x outputs x inputs
   * derivatives. NaN marks a run that gave no value. Several threads may call it at once, unless
   * the plugin is BRINK_SERIAL. */
  brink_status (*evaluate)(const brink_part *self, size_t count, size_t inputs, const double *x,
                           double *value, double *gradient);
} brink_model;

#endif
