/* The hyperparameters of one model, by restricted likelihood. */
#ifndef PLUGINS_GP_OPTIMISE_H
#define PLUGINS_GP_OPTIMISE_H

#include <brink/plugin.h>

#include "classifier/gp/process/factor.h"

typedef struct gp_search {
  const double *log_range; /* fixes the ranges; may be NULL */
  double variance;         /* fixes the variance; may be NaN */
  bool prior;              /* on the ranges */
  const double *starts[2]; /* earlier thetas; may be NULL */
  bool cold;               /* tries equal ranges of several sizes too */
  const double *screened;  /* a screening model's theta, by which a sparse one chooses its inputs
                              anew; may be NULL */
  bool afresh;             /* it also tries the screening's choice in place of its own */
  double bar;              /* gives up once the cost is unlikely to fall below this */
} gp_search;

/* Writes a theta that suits any data. */
void gp_default_theta(const gp_model *model, const gp_search *search, double *theta);

/* Minus the log of the prior on theta. Unless NULL, `gradient` gains its derivatives. */
double gp_prior_cost(const gp_model *model, const gp_search *search, const double *theta,
                     double *gradient);

/* Writes the best theta found, and its deviance plus the prior's penalty: infinite if no theta
 * could be factorised. */
brink_status gp_optimise(const brink_host *host, const gp_model *model, const gp_search *search,
                         double *theta, double *cost);

#endif
