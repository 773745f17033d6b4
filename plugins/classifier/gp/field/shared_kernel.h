/* The kernel that a field's outputs share: that of a plain process through one combination of them.
 */
#ifndef PLUGINS_GP_SHARED_KERNEL_H
#define PLUGINS_GP_SHARED_KERNEL_H

#include <math.h>

#include "classifier/gp/process/process.h"

typedef struct gp_shared_kernel {
  gp_process aligned; /* with the inputs as its axes */
  /* A surrogate of format 3 or 4 may have other axes, which stand until it is fitted again. */
  bool is_rotated;
  gp_process rotated;
  double *rotation; /* dim x dim axes in standardised working coordinates, then their log ranges */
} gp_shared_kernel;

/* `value` is the combination at each of the task's runs. With `restore`, `aligned` has its form and
 * theta, and the rotation is there if it is in use. */
brink_status gp_shared_kernel_fit(gp_shared_kernel *kernel, gp_task task, const double *value,
                                  bool restore);
/* Gives the aligned process's error at each run that is left out, outputs x runs, for the caller to
 * free; or NULL without memory. */
double *gp_aligned_errors(const gp_shared_kernel *kernel, const brink_data *data);

/* The error at a run that is left out, from its weight and its variance. */
static inline double gp_left_out_error(const gp_factor *factor, double weight, double variance) {
  return isfinite(variance) ? weight * variance / factor->variance : 0;
}

void gp_shared_kernel_clear(gp_shared_kernel *kernel);

#endif
