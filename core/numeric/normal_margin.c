#include <brink/numeric/rare.h>

#include <math.h>
#include <stdlib.h>

brink_status brink_normal_margin(const brink_host *host, const brink_limit_state *limit,
                                 size_t count, const double *u, double *margin, double *gradient) {
  const brink_space *space = host->space;
  size_t dim = space->dim;
  size_t uniform = space->normal ? space->design : dim;
  if (uniform == 0 || count == 0)
    return limit->margin(limit, count, u, margin, gradient);
  double *x = malloc(count * dim * sizeof *x);
  if (!x)
    return brink_no_memory(host);
  space->from_normal(space, count, u, x);
  brink_status status = limit->margin(limit, count, x, margin, gradient);
  free(x);
  for (size_t i = 0; gradient && status == BRINK_OK && i < count; i++)
    for (size_t k = i * dim; k < i * dim + uniform; k++)
      gradient[k] *= exp(-0.5 * u[k] * u[k]) / sqrt(2 * M_PI);
  return status;
}
