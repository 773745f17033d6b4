/* The outputs that come near their bounds, and their principal components over the runs. */
#ifndef PLUGINS_GP_COMPONENTS_H
#define PLUGINS_GP_COMPONENTS_H

#include <brink/data.h>

typedef struct gp_components {
  size_t near, rank;
  size_t *output;    /* near: their numbers */
  double *mean, *sd; /* of each output over the runs; `mean` owns the memory */
  double *score;     /* rank x runs: orthonormal, the strongest first */
  double *strength;  /* rank: the singular values */
  double *loading;   /* near x rank: an output is its mean, plus its sd times these of the scores */
} gp_components;

/* The data's values choose the outputs, and `fitted`, which is laid out as they are, gives the
 * rest. Returns false without memory. Clear it even then. */
bool gp_find_components(const brink_data *data, const double *fitted, gp_components *found);
void gp_components_clear(gp_components *found);

/* The output whose margin decides a run's side. */
size_t gp_deciding_output(const brink_data *data, size_t run);

#endif
