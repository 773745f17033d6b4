/* A gate: a region known only by which runs fell in it, as beyond a jump or where Q gives no value.
 *
 * The region is where h = w . (features - anchor) - 1 >= 0. The anchor is a central point among the
 * runs outside; fixing h there removes the scale that labels cannot tell. The weights' posterior
 * is averaged over hypotheses: one input decides, or a few, or all, or the direction in which Q
 * changes; the edge is flat or curved, sharp or blurred; or the labels fall at random. */
#ifndef BRINK_POSTERIOR_GATE_H
#define BRINK_POSTERIOR_GATE_H

#include <brink/plugin.h>

#include "posterior/coordinates.h"

typedef struct gate_model {
  const brink_host *host;
  const coordinate_systems *coordinates;
  size_t width;          /* of the features */
  double *anchor;        /* owns the memory */
  double *mean, *factor; /* of the weights, whose covariance is factor' factor */
  size_t rank;           /* the rows of the factor */
  double blur;           /* the variance of h that no feature explains */
  double cost;           /* minus the log evidence of the labels */
  double at_random;      /* the posterior probability that they do not depend on the inputs */
} gate_model;

typedef struct gate_labels {
  size_t count;
  const double *x;         /* working points */
  const signed char *side; /* +1 inside, -1 outside, 0 not known; both sides occur */
  const double *slope;     /* the direction in which Q changes, in standardised coordinates */
  bool sharp;              /* chance has no part in them */
} gate_labels;

/* The gate must be zeroed or fitted. Clear it even if this fails. */
brink_status gate_fit(gate_model *gate, const brink_host *host,
                      const coordinate_systems *coordinates, const gate_labels *labels);
void gate_clear(gate_model *gate);

/* The contracts are brink_posterior's. */
brink_status gate_predict(const gate_model *gate, size_t count, const double *x, double *mean,
                          double *variance);
brink_status gate_covariance(const gate_model *gate, size_t rows, const double *a, size_t columns,
                             const double *b, double *covariance);
brink_status gate_paths(const gate_model *gate, size_t count, const double *x, size_t paths,
                        brink_rng *rng, double *draws);

/* How much a run counts in finding the centre of the runs, from its standardised working point. */
double gate_centrality(size_t dim, const double *point);

#endif
