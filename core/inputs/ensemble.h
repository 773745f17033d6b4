/* The laws that one input may have, and a sample's likelihood under any choice among them. */
#ifndef BRINK_INPUTS_ENSEMBLE_H
#define BRINK_INPUTS_ENSEMBLE_H

#include "inputs/law.h"

typedef struct brink_ensemble {
  size_t count;
  brink_law *law;
} brink_ensemble;

/* Of the laws mixed by `weight`: the probability below x and above it, both without an atom at 0,
 * and that atom. */
typedef struct brink_mixed_tails {
  double below, above, zero;
} brink_mixed_tails;

brink_mixed_tails brink_ensemble_tails(const brink_ensemble *ensemble, const double *weight,
                                       double x);

/* Points of some inputs. It borrows all that it points to. */
typedef struct brink_reweighting {
  size_t count, dim;
  const double *x;                /* count x dim, in physical units */
  const brink_ensemble *ensemble; /* for each input */
  const brink_inputs *dependence; /* NULL, or standard normal inputs that are joined as these are */
  double *reference;              /* room for count x dim, which brink_reweighting_refer fills */
} brink_reweighting;

/* Makes the reference that of independent inputs, input k with its law choice[k]. */
void brink_reweighting_refer(brink_reweighting *sample, const size_t *choice);
/* Writes each point's likelihood under the chosen laws, over that under the reference. */
void brink_reweighting_ratios(const brink_reweighting *sample, const size_t *choice,
                              bool independent, double *ratio);

#endif
