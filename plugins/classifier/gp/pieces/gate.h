/* A gate: a region known only by which runs fell in it, as beyond a jump or where Q gives no value.
 *
 * The region is where h = w . (features - anchor) - 1 >= 0. The anchor is a central point among the
 * runs outside; fixing h there removes the scale that labels cannot tell. The weights' posterior
 * is averaged over hypotheses: one input decides, or a few, or all, or the direction in which Q
 * changes; the edge is flat or curved, sharp or blurred; or the labels fall at random. */
#ifndef PLUGINS_GP_GATE_H
#define PLUGINS_GP_GATE_H

#include <brink/plugin.h>

#include "classifier/gp/process/coordinates.h"

typedef struct gp_gate {
  const brink_host *host;
  const gp_coordinates *coordinates;
  size_t width;          /* of the features */
  double *anchor;        /* owns the memory */
  double *mean, *factor; /* of the weights, whose covariance is factor' factor */
  size_t rank;           /* the rows of the factor */
  double blur;           /* the variance of h that no feature explains */
  double cost;           /* minus the log evidence of the labels */
  double at_random;      /* the posterior probability that they do not depend on the inputs */
} gp_gate;

typedef struct gp_labels {
  size_t count;
  const double *x;         /* working points */
  const signed char *side; /* +1 inside, -1 outside, 0 not known; both sides occur */
  const double *slope;     /* the direction in which Q changes, in standardised coordinates */
  bool sharp;              /* chance has no part in them */
} gp_labels;

/* The gate must be zeroed or fitted. Clear it even if this fails. */
brink_status gp_gate_fit(gp_gate *gate, const brink_host *host, const gp_coordinates *coordinates,
                         const gp_labels *labels);
void gp_gate_clear(gp_gate *gate);

/* The contracts are brink_posterior's. */
brink_status gp_gate_predict(const gp_gate *gate, size_t count, const double *x, double *mean,
                             double *variance);
brink_status gp_gate_covariance(const gp_gate *gate, size_t rows, const double *a, size_t columns,
                                const double *b, double *covariance);
brink_status gp_gate_paths(const gp_gate *gate, size_t count, const double *x, size_t paths,
                           brink_rng *rng, double *draws);

/* How much a run counts in finding the centre of the runs, from its standardised working point. */
double gp_centrality(size_t dim, const double *point);

#endif
