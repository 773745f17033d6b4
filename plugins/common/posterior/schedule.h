/* When to learn, when to check the surrogate, and when to stop.
 *
 * A narrow interval is only the surrogate's own opinion. Before a study stops, two kinds of run
 * must leave the estimate where it is: audits, chosen without the criterion, and probes, which the
 * criterion chooses under a posterior several times as wide. */
#ifndef PLUGINS_COMMON_POSTERIOR_SCHEDULE_H
#define PLUGINS_COMMON_POSTERIOR_SCHEDULE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct streak {
  size_t runs;
  double p; /* the estimate when they began */
} streak;

typedef struct schedule {
  double audits; /* the option; NaN if unset */
  streak audited, probed;
  size_t learned; /* the size of the data when the interval was last too wide */
  size_t plain;   /* runs since the last check */
  bool probe_next;
} schedule;

typedef struct situation {
  size_t runs, dim, wanted;
  double p, noise; /* the estimate, and its relative sampling error */
  double tolerance;
  bool narrow, one_class;
} situation;

/* What the criterion does not choose of a batch goes to audits. */
typedef struct plan {
  bool converged;
  size_t by_rule;
  bool probing;
  bool inward; /* one of the audits lies inside the event */
} plan;

/* Counts the batch as run. */
plan schedule_next(schedule *s, const situation *now);

#endif
