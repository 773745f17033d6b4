/* A fit as a formula of latents: processes, their pieces and gates. The two sides of a quantity
 * have latents of their own, which differ only in their bounds. */
#ifndef PLUGINS_GP_LATENTS_H
#define PLUGINS_GP_LATENTS_H

#include <brink/latents.h>

#include "classifier/gp/fit.h"
#include "posterior/formula.h"

typedef struct gp_latent {
  int32_t role;
  const gate_model *gate;        /* or else: */
  const gp_process *process;     /* what predicts */
  const gp_process *own;         /* through its own runs alone */
  const gp_piece *piece;         /* NULL if those are all the runs */
  const gp_enhanced *gradients;  /* of its output; NULL in a field */
  gp_warp warp;                  /* the process's, with its output's bounds */
  const gp_forecasts *forecasts; /* of its output */
} gp_latent;

typedef struct gp_latents {
  const brink_host *host;
  const coordinate_systems *coordinates;
  size_t count;
  gp_latent *latent; /* a field's start with its margin and its envelope */
  size_t nodes;
  brink_node *value_node; /* the outputs' formulas, one after the other */
  formula_node *node;     /* the same places: the formulas of their conditions */
  size_t *first_node;     /* for each output and one more, where its formula starts */
  formula event;
  formula_node *event_node;
  double unit; /* a usual margin in Q's units, which a gate's is multiplied by in a score */
} gp_latents;

enum { GP_MARGIN_LATENT, GP_ENVELOPE_LATENT };

/* The one that stands for a field's event. */
static inline size_t gp_margin_latent(const gp_fit *fit) {
  return fit->envelope.chosen ? GP_ENVELOPE_LATENT : GP_MARGIN_LATENT;
}

/* The formula of one output's condition. */
static inline formula gp_output_formula(const gp_latents *l, size_t output) {
  size_t first = l->first_node[output];
  return (formula){l->first_node[output + 1] - first, l->node + first, 0};
}

/* Borrows from the fit. `latents` must be zeroed or made. Returns false without memory. */
bool gp_latents_make(gp_latents *latents, const gp_fit *fit, const gp_task *task);
void gp_latents_clear(gp_latents *latents);

/* The contracts are those of brink_classifier and brink_latents. */
brink_status gp_latents_score(const gp_latents *latents, size_t count, const double *x,
                              double *score);
/* The score of one output alone. */
brink_status gp_latents_score_output(const gp_latents *latents, size_t output, size_t count,
                                     const double *x, double *score);
brink_status gp_latent_predict(const gp_latents *latents, size_t latent, size_t count,
                               const double *x, double *mean, double *variance);
brink_status gp_latent_covariance(const gp_latents *latents, size_t latent, size_t rows,
                                  const double *a, size_t columns, const double *b,
                                  double *covariance);
brink_status gp_latent_paths(const gp_latents *latents, size_t latent, size_t count,
                             const double *x, size_t paths, brink_rng *rng, double *draws);
void gp_latent_describe(const gp_latents *latents, size_t latent, brink_latent *about);

#endif
