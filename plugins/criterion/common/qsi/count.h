/* The counting kernel: on how many sample paths is a design in the set, once a run has given each
 * of several outcomes?
 *
 * Given the standardised outcome t, a path Y becomes Y + slope * (t - foreseen), where `foreseen`
 * is the outcome on that path. This meets a bound at one t, so one crossing serves all the
 * outcomes. */
#ifndef QSI_COUNT_H
#define QSI_COUNT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <brink/data.h>

enum { MOST_NODES = 64, PATH_GROUP = 32 };

/* The scenarios of one design whose labels are in doubt, each with mean 0 and variance 1. */
typedef struct undecided {
  size_t rows, outputs;
  bool any;             /* as brink_event */
  float *lower, *upper; /* outputs x rows */
  int16_t *units;       /* rows. Four of them and the allowance must come to less than 2^15. */
  int allowance;        /* of units in the event; not negative */
  size_t groups;        /* as brink_event, like the next */
  const brink_event_group *group;
} undecided;

typedef struct update {
  size_t paths;          /* a multiple of PATH_GROUP */
  const float *path;     /* outputs x rows x paths */
  const float *slope;    /* outputs x rows; NULL for no run at all */
  const float *foreseen; /* outputs x paths; NULL for zeros */
  size_t nodes;          /* at most MOST_NODES */
  const double *node;    /* nodes x outputs outcomes, within +-7; NULL for zeros */
} update;

/* Writes a number of paths for each node. Crossings are resolved to 1/4096. */
void count_inside(const undecided *undecided, const update *update, size_t *inside);

#endif
