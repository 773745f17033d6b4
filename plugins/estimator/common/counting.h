/* Estimates a probability by counting points of a sequence, in constant memory. */
#ifndef BRINK_ESTIMATOR_COUNTING_H
#define BRINK_ESTIMATOR_COUNTING_H

#include "common/monte_carlo.h"
#include "estimator/common/precision.h"

enum { BRINK_REPLICATES = 16 };

typedef struct brink_sequence {
  /* Writes the BRINK_BLOCK working points of a block, on any thread. */
  void (*block)(const brink_host *host, const void *context, size_t index, double *x);
  const void *context;
  /* The points are not independent, but the replicates are: point i belongs to replicate
   * i % BRINK_REPLICATES. */
  bool replicated;
} brink_sequence;

brink_status brink_count(const brink_host *host, const brink_limit_state *limit,
                         const brink_sequence *sequence, const brink_precision *precision,
                         brink_estimate *estimate);

#endif
