/* A fit as a formula of latents: processes, their pieces and gates. */
#ifndef PLUGINS_GP_LATENTS_H
#define PLUGINS_GP_LATENTS_H

#include "classifier/gp/fit.h"
#include "posterior/formula.h"

typedef struct gp_latent {
  const gp_gate *gate;       /* or else: */
  const gp_process *process; /* what predicts */
  const gp_process *own;     /* through its own runs alone */
} gp_latent;

typedef struct gp_latents {
  const brink_host *host;
  const gp_coordinates *coordinates;
  latent_model model; /* but for its tables */
  brink_event event;
  gp_latent *latent;
  latent_runs *runs;
  formula_node *node;
  size_t *first_node; /* for each output and one more, where its formula starts; NULL for a field */
  double *bounds;     /* the lower ones, then the upper */
  double unit;        /* a usual margin in Q's units, which a gate's is multiplied by in a score */
} gp_latents;

/* Borrows from the fit. `latents` must be zeroed or made. Returns false without memory. */
bool gp_latents_make(gp_latents *latents, const gp_fit *fit, const gp_task *task);
void gp_latents_clear(gp_latents *latents);

/* The contracts are those of brink_classifier and brink_posterior. */
brink_status gp_latents_score(const gp_latents *latents, size_t count, const double *x,
                              double *score);
/* The score of one output alone. It needs `first_node`. */
brink_status gp_latents_score_output(const gp_latents *latents, size_t output, size_t count,
                                     const double *x, double *score);
brink_status gp_latent_predict(const gp_latents *latents, size_t latent, size_t count,
                               const double *x, double *mean, double *variance);
brink_status gp_latent_covariance(const gp_latents *latents, size_t latent, size_t rows,
                                  const double *a, size_t columns, const double *b,
                                  double *covariance);
brink_status gp_latent_paths(const gp_latents *latents, size_t latent, size_t count,
                             const double *x, size_t paths, brink_rng *rng, double *draws);
double gp_latent_noise(const gp_latents *latents, size_t latent);

#endif
