/* Subset simulation goes where the margin leads, and a margin can mislead. The radial check samples
 * all directions instead. It sees far in a few dimensions, and little in many. */
#ifndef PLUGINS_ESTIMATOR_SUBSET_RADIAL_CHECK_H
#define PLUGINS_ESTIMATOR_SUBSET_RADIAL_CHECK_H

#include <brink/estimator.h>

typedef struct radial_check {
  double p, low, high;
} radial_check;

/* Spends `count` points on the radii where an event as likely as `p` could lie. */
brink_status radial_check_run(const brink_host *host, const brink_limit_state *limit, size_t count,
                              double p, radial_check *seen);
/* Widens an estimate that the radial check refutes, and says so. */
void radial_check_judge(const brink_host *host, const radial_check *seen, brink_estimate *estimate);

#endif
