/* The expected fall in a design's uncertainty, from reconditioned sample paths. */
#ifndef QSI_SUR_H
#define QSI_SUR_H

#include "criterion/common/qsi/grid.h"
#include "criterion/common/qsi/outcomes.h"

enum { MEASURE_MISCLASSIFICATION, MEASURE_VARIANCE, MEASURE_ENTROPY };

/* What all the designs and candidates of a step share, so that their differences are not noise. */
typedef struct sur {
  size_t paths;
  float *normal;   /* outputs x capacity x paths, for the paths */
  float *residual; /* outputs x paths, for what a design's paths leave open of an outcome */
  double *measure; /* the uncertainty of a design that is in the set on 0 .. paths of its paths */
  outcomes outcomes;
  bool inverse; /* weigh each design by 1 / its chance of being drawn */
} sur;

/* Rounds `paths` up to what the counting kernel takes. */
brink_status sur_new(question *q, size_t paths, size_t nodes, int measure, sur *sur);

/* The chance that a design is misclassified (any thread). */
brink_status sur_misclassification(const sur *sur, const question *q, const block *block,
                                   double *chance);

/* Its context is a sur. */
grid_gains sur_gains;

#endif
