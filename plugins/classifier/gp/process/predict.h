/* The posterior of one process, on its latent scale. The contracts are brink_posterior's. */
#ifndef PLUGINS_GP_PREDICT_H
#define PLUGINS_GP_PREDICT_H

#include "classifier/gp/process/process.h"

typedef struct gp_view {
  const brink_host *host;
  const coordinate_systems *coordinates;
  const gp_process *process;
} gp_view;

/* The first member of a model that stands in for a process. */
struct gp_variant {
  brink_status (*predict)(gp_view view, size_t count, const double *x, double *mean,
                          double *variance);
  brink_status (*covariance)(gp_view view, size_t rows, const double *a, size_t columns,
                             const double *b, double *covariance);
  const double *error, *variance; /* of each run when it is left out */
};

/* As gp_leave_out. */
bool gp_errors(const gp_process *process, size_t first, size_t count, double *error,
               double *variance);

/* Writes the means under several sets of weights, count x sets, in the place of the factor's own.
 */
brink_status gp_predict_sets(gp_view view, size_t count, const double *x, size_t sets,
                             const double *weights, double *means, double *variance);

/* As gp_simulate, at working points. Returns false without memory. */
bool gp_predict_history(gp_view view, const struct gp_dynamics *model, size_t count,
                        const double *x, size_t steps, double *history);

brink_status gp_predict(gp_view view, size_t count, const double *x, double *mean,
                        double *variance);
brink_status gp_covariance(gp_view view, size_t rows, const double *a, size_t columns,
                           const double *b, double *covariance);
brink_status gp_paths(gp_view view, size_t count, const double *x, size_t paths, brink_rng *rng,
                      double *draws);

#endif
