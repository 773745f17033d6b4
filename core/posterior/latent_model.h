/* A classifier's latents, and the event as a formula of conditions on them. */
#ifndef BRINK_POSTERIOR_LATENT_MODEL_H
#define BRINK_POSTERIOR_LATENT_MODEL_H

#include <math.h>

#include <brink/latents.h>

#include "posterior/formula.h"

typedef struct latent {
  size_t index; /* the classifier's number for it */
  brink_latent about;
} latent;

/* Latents are numbered here in the order in which the formula meets them. */
typedef struct latent_model {
  const brink_host *host;
  const brink_part *classifier;
  const brink_data *data;
  brink_latents table; /* the classifier's own, or else made from its posterior */
  size_t count;
  latent *latent;
  formula formula;
  formula_node *node;
  struct host_gate *gate; /* of the no-value region, where the classifier has none */
  bool any_bounds;        /* the fit holds for other bounds than its own */
  bool has_no_value;      /* it allows for the runs that gave no value */
  bool has_branches;      /* some output is the least or the greatest of several pieces */
  bool has_gradients;     /* gradients vouch for every output */
} latent_model;

/* Whether the classifier has latents or a posterior. */
bool has_latents(const brink_part *classifier);

/* The event is data->event, with the bounds of the fit. It leaves out each output whose lower bound
 * is +infinity. Clear the model afterwards, even if this fails. */
brink_status latent_model_init(latent_model *m, const brink_host *host,
                               const brink_part *classifier, const brink_data *data);
/* As latent_model_init, for bounds that differ from those of the fit. That needs `any_bounds`. */
brink_status latent_model_at_other_bounds(latent_model *m, const brink_host *host,
                                          const brink_part *classifier, const brink_data *data);
/* As latent_model_init, from brink.posterior/1 even if the classifier has latents too, and without
 * a no-value region. */
brink_status latent_model_of_posterior(latent_model *m, const brink_host *host,
                                       const brink_part *classifier, const brink_data *data);
void latent_model_clear(latent_model *m);

/* Runs that fail at random and yet have a label are left out of the formula, since no run could
 * settle where they fall. This puts them in, as a gate that is all blur, for a mere reading. */
brink_status latent_model_count_lost_runs(latent_model *m);

static inline bool is_left_out(const brink_event *event, size_t output) {
  return event->lower[output] > 0 && isinf(event->lower[output]);
}

/* As the members of brink_latents, whether the classifier has them or not. Safe on any thread. */
brink_status latent_predict(const latent_model *m, size_t k, size_t count, const double *x,
                            double *mean, double *variance);
brink_status latent_paths(const latent_model *m, size_t k, size_t count, const double *x,
                          size_t paths, brink_rng *rng, double *draws);
brink_status latent_unwarp(const latent_model *m, size_t k, size_t count, double *values);
/* Only where the table has `covariance`. */
brink_status latent_covariance(const latent_model *m, size_t k, size_t rows, const double *a,
                               size_t columns, const double *b, double *covariance);

typedef brink_status latent_unwarping(const brink_part *self, size_t index, size_t count,
                                      double *values);

/* Replaces each finite value by the least latent one that `unwarp` takes to it or beyond. */
brink_status warp_by_bisection(const brink_part *classifier, latent_unwarping *unwarp, size_t index,
                               size_t count, double *values);

#endif
