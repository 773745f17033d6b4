/* The doubtful part of a population, and the bounds that posterior paths through it put on P. */
#ifndef BRINK_POSTERIOR_INTERVAL_H
#define BRINK_POSTERIOR_INTERVAL_H

#include "posterior/event_posterior.h"

/* Draws about `count` distinct points, favouring the doubtful ones, and weights them to stand for
 * all. Points of no weight are left out. The set has room for as many again. */
brink_status resample_uncertain(const event_posterior *b, const particles *all, size_t count,
                                brink_rng *rng, particles *few);

/* The 2.5%, 50% and 97.5% points of the probability over the paths, less that by the mean. */
typedef struct shifts {
  double low, median, high;
} shifts;

brink_status path_shifts(const event_posterior *b, const particles *few, size_t paths,
                         brink_rng *rng, shifts *shift);

/* What the probability gains if a noise that nobody declared is a part of Q, as a mesh's is. */
brink_status noise_shift(const event_posterior *b, const particles *all, double *shift);

/* The runs beyond those of a usual start, which are the ones that test a model. */
double spare_runs(const event_posterior *b);

typedef struct errors {
  double by_mean;  /* the probability that the posterior mean gives */
  double sampling; /* the half-width of its 95% interval */
  shifts shift;
  double noise_shift;
  double runs_to_come; /* checks that will have tested the form before the interval is shown */
} errors;

typedef struct interval {
  double p, low, high;
} interval;

/* The estimate and its 95% interval, with the allowance for a wrong form. */
interval join_errors(const event_posterior *b, errors of);

/* Widens the users' interval to the least width that the tolerance lets the runs vouch for.
 * `least_p` is as in brink_step. */
void pad_interval(const event_posterior *b, double tolerance, double least_p, double p, double *low,
                  double *high);

#endif
