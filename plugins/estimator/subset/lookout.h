/* Subset simulation goes where the margin leads, and a margin can mislead. The lookout samples all
 * directions instead. It sees far in a few dimensions, and little in many. */
#ifndef BRINK_SUBSET_LOOKOUT_H
#define BRINK_SUBSET_LOOKOUT_H

#include <brink/estimator.h>

typedef struct lookout {
  double p, low, high;
} lookout;

/* Spends `count` points on the radii where an event as likely as `p` could lie. */
brink_status lookout_run(const brink_host *host, const brink_limit_state *limit, size_t count,
                         double p, lookout *seen);
/* Widens an estimate that the lookout refutes, and says so. */
void lookout_judge(const brink_host *host, const lookout *seen, brink_estimate *estimate);

#endif
