/* When to learn, when to check the surrogate, and when to stop.
 *
 * A narrow interval is only the surrogate's own opinion. Before a study stops, the host's search
 * for unseen failure modes must be complete, and some more runs must leave the estimate where it
 * is. */
#ifndef BRINK_POSTERIOR_SCHEDULE_H
#define BRINK_POSTERIOR_SCHEDULE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct schedule {
  double audits;        /* the option; NaN if unset */
  size_t learning;      /* runs made while the interval was too wide */
  size_t plain;         /* learning runs since the last check */
  size_t checks;        /* made so far, of any kind */
  size_t passed;        /* those in a row that left the estimate near `p` */
  size_t passed_search; /* likewise, the runs of the search */
  double p;
  size_t searching; /* runs of the search since the estimate was last far from `searched_at` */
  double searched_at;
  bool searched_last; /* the last step was one of the search */
} schedule;

typedef struct situation {
  size_t runs, remaining, wanted;
  double p, width, noise; /* the estimate, its interval's width, and its relative sampling error */
  double tolerance;
  bool narrow, one_class;
} situation;

/* The runs of a batch, by kind. The rest are filling runs, far from all others. */
typedef struct plan {
  bool converged;
  size_t by_rule;
  bool probing; /* the criterion chooses under a posterior several times as wide */
  bool inward;  /* one lies inside the event */
} plan;

/* How many runs of this batch the search for unseen modes may have. */
size_t schedule_search(const schedule *s, const situation *now);

/* The checks that must still pass before the study may stop. */
size_t schedule_checks_left(const schedule *s);
/* Forgets those that have passed. */
void schedule_restart_checks(schedule *s);

/* Plans the rest of the batch, once the search has taken `searching` runs; `searched` tells that it
 * has nothing left to do. Counts the batch as run. */
plan schedule_next(schedule *s, const situation *now, size_t searching, bool searched);

#endif
