#include "analysis/rare_side.h"

#include <float.h>

bool brink_rare_side_is_event(const brink_study *study) {
  return !(study->estimate.p > 0.5);
}

static brink_status opposite_margin(const brink_limit_state *limit, size_t count, const double *x,
                                    double *margin, double *gradient) {
  brink_limit_state event = brink_study_surrogate(limit->context);
  BRINK_TRY(event.margin(&event, count, x, margin, NULL));
  for (size_t i = 0; i < count; i++)
    margin[i] = margin[i] == 0 ? -DBL_MIN : -margin[i];
  return brink_surrogate_gradients(limit, count, x, gradient);
}

brink_limit_state brink_rare_side(brink_study *study) {
  brink_limit_state limit = brink_study_surrogate(study);
  if (!brink_rare_side_is_event(study))
    limit.margin = opposite_margin;
  return limit;
}
