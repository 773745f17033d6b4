/* When a sampling estimator stops, and how it states what it found. */
#ifndef PLUGINS_ESTIMATOR_COMMON_PRECISION_H
#define PLUGINS_ESTIMATOR_COMMON_PRECISION_H

#include <brink/estimator.h>
#include <brink/numeric/interval.h>

/* An estimator's own tolerance, and its cap on points. */
typedef struct brink_effort {
  double tolerance;
  size_t most;
} brink_effort;

typedef struct brink_precision {
  double tolerance; /* the width to aim for */
  double enough;    /* the width that counts as converged */
  bool eager;       /* stop as soon as the tolerance is met */
  size_t most;      /* points */
  const char *stop; /* what sets `most`: "budget" or "samples" */
} brink_precision;

/* `samples` is the user's number of points, or 0. Such a number, or a budget, is spent in full
 * unless the user also gives a tolerance. */
brink_precision brink_precision_of(const brink_limit_state *limit, int64_t samples,
                                   brink_effort on_q, brink_effort on_surrogate);
bool brink_precision_met(const brink_precision *precision, const brink_estimate *estimate);
/* Sets `converged`, `stop` and `sampling_only`, and warns of an estimate of 0 or 1. */
void brink_conclude(const brink_host *host, const brink_limit_state *limit,
                    const brink_precision *precision, size_t used, brink_estimate *estimate);
void brink_record(const brink_limit_state *limit, const brink_estimate *estimate);

/* The factor of a standard error that gives a 95% interval. */
double brink_student_factor(double freedom);

#endif
