#include "model/common/lanes.h"

#include <string.h>

brink_status lanes_evaluate(const brink_part *self, lanes_solver *solve, size_t count,
                            size_t inputs, const double *x, double *value, double *gradient) {
  for (size_t first = 0; first < count; first += LANES) {
    size_t used = count - first < LANES ? count - first : LANES;
    _Alignas(64) lanes block[LANES_MAX_INPUTS];
    _Alignas(64) lanes slope[LANES_MAX_INPUTS];
    _Alignas(64) lanes result;
    for (size_t i = 0; i < LANES; i++)
      for (size_t k = 0; k < inputs; k++)
        block[k][i] = x[(first + (i < used ? i : 0)) * inputs + k];
    if (gradient)
      memset(slope, 0, inputs * sizeof *slope);
    solve(self->state, block, result, gradient ? slope : NULL);
    memcpy(value + first, result, used * sizeof *value);
    for (size_t i = 0; gradient && i < used; i++)
      for (size_t k = 0; k < inputs; k++)
        gradient[(first + i) * inputs + k] = slope[k][i];
  }
  return BRINK_OK;
}
