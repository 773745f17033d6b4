/* How the space-filling samplers turn points of the unit cube into working points. */
#ifndef SAMPLER_SPREAD_H
#define SAMPLER_SPREAD_H

#include <brink/sampler.h>

typedef struct spread {
  double factor;
  double reach; /* NaN if unset */
} spread;

/* The options of a state whose first member is a spread. */
#define SPREAD_OPTION                                                                              \
  {                                                                                                \
    .name = "spread", .type = BRINK_REAL, .offset = offsetof(spread, factor), .initial = "1",      \
    .range = "(0, 100]",                                                                           \
    .help = "Multiplies standard normal coordinates: above 1, more points fall in the tails. "     \
            "It has no effect if all inputs are uniform and independent."                          \
  }
#define REACH_OPTION                                                                               \
  {                                                                                                \
    .name = "reach", .type = BRINK_REAL, .offset = offsetof(spread, reach), .range = "(0, 37]",    \
    .help = "If set, standard normal coordinates are uniform between -reach and reach, and "       \
            "spread is ignored. It has no effect if all inputs are uniform and independent."       \
  }

/* Maps `count` points in place. */
void spread_points(const spread *spread, const brink_space *space, size_t count, double *x);

#endif
