#include "estimator/subset/radial_check.h"

#include <brink/numeric/interval.h>
#include <brink/numeric/rare.h>
#include <math.h>
#include <stdlib.h>

brink_status radial_check_run(const brink_host *host, const brink_limit_state *limit, size_t count,
                              double p, radial_check *seen) {
  size_t dim = host->space->dim;
  double *margin = calloc(count, (dim + 1) * sizeof *margin);
  if (!margin)
    return brink_no_memory(host);
  double *u = margin + count;
  brink_rng rng = host->stream(host, "lookout", 0); /* a label fixes the numbers */
  brink_shell_points(&rng, dim, p, count, u);
  brink_status status = brink_normal_margin(host, limit, count, u, margin, NULL);
  brink_weighted_count hits = {0};
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    if (margin[i] >= 0)
      brink_count_weight(&hits, 1 / ((double)count * brink_shell_ratio(dim, p, u + i * dim)));
  free(margin);
  seen->p = hits.sum;
  seen->low = brink_gamma_bound(hits, INFINITY, false);
  brink_count_weight(&hits, hits.largest);
  seen->high = fmin(brink_gamma_bound(hits, INFINITY, true), 1);
  return status;
}

void radial_check_judge(const brink_host *host, const radial_check *seen,
                        brink_estimate *estimate) {
  if (!(seen->low > (estimate->p > 0 ? estimate->high : 0)))
    return;
  estimate->high = fmax(estimate->high, seen->high);
  estimate->converged = false;
  estimate->stop = "misled";
  host->log(host, BRINK_LOG_WARNING,
            "the margin has led subset simulation past a part of the event: points in all "
            "directions suggest a probability near %.1g; try the method importance",
            seen->p);
}
