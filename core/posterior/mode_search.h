/* The search for failure modes that no run has met.
 *
 * A mode is taken as a half-space v . u > b of standard normal space, slightly curved. A run on the
 * common side that lies in it rules it out. Directions v are drawn half over all the inputs, and
 * half over one to five of them. The share that is neither ruled out nor already on the surrogate's
 * rare side is the chance that a mode of probability Phi(-b) still hides. */
#ifndef BRINK_POSTERIOR_MODE_SEARCH_H
#define BRINK_POSTERIOR_MODE_SEARCH_H

#include <brink/plugin.h>

typedef struct mode_search mode_search;

struct mode_search {
  const brink_host *host; /* its space has the law of the inputs */
  const brink_data *data;
  /* The leading coordinates that hold a design. The space's to_normal gives how far from the
   * present design a run was made, in quarters of each range. */
  size_t design;
  double reach; /* the most standard deviations at which an input is run; 0 for no limit */
  /* Writes the surrogate's scores, and whether Q is expected to give a value. */
  brink_status (*predict)(const mode_search *self, size_t count, const double *x, double *score,
                          bool *has_value);
  size_t pending; /* runs under way, which are expected to fall on the common side */
  const double *pending_x;
  double alpha; /* if it is not NaN, only modes that could carry P across it are sought */
};

/* What the runs cannot rule out. */
typedef struct brink_unseen {
  double p;            /* the probability of a failure mode, */
  double chance;       /* and the chance that no run would have met it */
  double beyond_reach; /* the probability of the inputs beyond the reach */
} brink_unseen;

/* What could hide beside an event of probability `p`. It writes nothing if that is 0 or 1. */
brink_status brink_find_unseen(const mode_search *of, double p, brink_unseen *unseen);

/* As brink_step.search. */
brink_status brink_search_modes(const mode_search *of, double p, size_t wanted, double *x,
                                size_t *count, bool *complete);

/* The most standard deviations at which the search runs an input, beside a probability `p`. */
double brink_search_reach(double p);

/* Writes `count` unit directions, drawn as the search draws them. */
void brink_mode_directions(brink_rng *rng, size_t dim, size_t count, double *direction);

#endif
