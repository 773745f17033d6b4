/* A criterion chooses where Q runs next, and says when more runs would not help. */
#ifndef BRINK_CRITERION_H
#define BRINK_CRITERION_H

#include <brink/classifier.h>

/* What an inversion asks of a design, for the event C. */
enum {
  BRINK_QUANTILE = 1, /* P(Q in C) <= alpha; the worst case is alpha = 0 */
  BRINK_MEAN          /* the mean of Q over the random inputs is not in C */
};

typedef struct brink_step brink_step;

struct brink_step {
  size_t size;
  const brink_data *data;       /* may hold one class only */
  const brink_part *classifier; /* fitted to `data` */
  size_t wanted;                /* the size of the batch; 0 asks for the advice alone */
  size_t remaining;             /* the points that the budget can still pay for */
  double tolerance;             /* the user's; NaN for the criterion's own; 0 never to stop */
  int32_t goal;                 /* 0 unless the study is an inversion */
  /* Outside an inversion, a target for P if it is above 0: the study may stop once it knows P's
   * side. */
  double alpha;
  /* NULL while every run has given a value. Otherwise it writes, for each point, whether Q is
   * expected to give one there. Propose no other point. Safe on any thread. */
  void (*allowed)(const brink_step *step, size_t count, const double *x, bool *allowed);
  /* The search for failure modes that no run has met, given the estimate `p`. It writes up to
   * `wanted` points at which to look, and whether none is left to look at. Test for it with
   * BRINK_HAS. */
  brink_status (*search)(const brink_step *step, double p, size_t wanted, double *x, size_t *count,
                         bool *complete);
  /* The working points of runs under way. There are some only if it is BRINK_ASYNCHRONOUS. */
  size_t pending;
  const double *pending_x;
  /* Above 0, it makes the tolerance a share of the lesser of P and 1 - P, or of this if it is more:
   * smaller probabilities need not be told apart. Test for it with BRINK_HAS. */
  double least_p;
};

/* The host sets `size`, and starts the rest at 0, false and NaN. */
typedef struct brink_advice {
  size_t size;
  size_t count;   /* points written; 0 ends the study */
  bool converged; /* the tolerance is met; the study stops, and any points go unused */
  /* Optional, for the history: the probability (in an inversion, the volume) with its interval,
   * and the criterion's own measure of what is still unknown. */
  double p, low, high;
  double uncertainty;
} brink_advice;

typedef struct brink_criterion {
  size_t size;
  /* Writes up to step->wanted distinct working points to `x`. */
  brink_status (*choose)(brink_part *self, const brink_step *step, double *x, brink_advice *advice);
} brink_criterion;

static inline brink_status brink_choose(brink_part *criterion, const brink_step *step, double *x,
                                        brink_advice *advice) {
  return ((const brink_criterion *)criterion->plugin->methods)->choose(criterion, step, x, advice);
}

#endif
