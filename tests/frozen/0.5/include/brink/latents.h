/* Extension of a classifier: each output as a formula of independent Gaussian processes, the
 * latents. Every question reads its probabilities and intervals from these. A classifier with
 * brink.posterior/1 alone is the case of one latent for each output.
 *
 * A part that `needs` this extension is also given such a classifier, and tests for each member.
 *
 * The classifier numbers its latents as it likes. Only `predict` is required. Several threads may
 * call these functions at once. The part owns what it points to, until the next fit. */
#ifndef BRINK_LATENTS_H
#define BRINK_LATENTS_H

#include <brink/posterior.h>

#define BRINK_LATENTS "brink.latents/1"

/* A formula is a list of nodes in postfix order. The comments give each one's operands. */
enum {
  BRINK_LATENT = 1, /* none: the node's latent, in the output's units */
  BRINK_LEAST,      /* a, b; only for an output with one bound, as is the next */
  BRINK_GREATEST,   /* a, b */
  BRINK_SWITCH      /* a, b, gate: b where the gate, a single latent, is >= 0, and a elsewhere */
};

/* These stand in arrays, so the struct never grows. */
typedef struct brink_node {
  int32_t op;
  size_t latent;
} brink_node;

/* What a run tells of a latent. */
enum {
  BRINK_WHOLE = 1, /* its value, always */
  BRINK_PIECE,     /* its value, where the gates choose it */
  BRINK_BRANCH,    /* its value, where it is the least or the greatest */
  BRINK_GATE       /* its sign */
};

/* The host sets `size`, and starts the rest as for an exact process of the output itself through
 * all the runs. For a gate or a margin it starts the bounds at 0 and infinity. */
typedef struct brink_latent {
  size_t size;
  int32_t role;
  double lower, upper; /* the output's bounds, on the latent's scale */
  bool any_bounds;     /* it holds for other bounds too; if not, the host fits again for those */
  double noise;        /* the variance of a new run's noise */
  size_t runs;         /* that gave its value, as `leave_out` numbers them */
  const double *x;     /* their working points */
  bool has_gradients;  /* the runs' gradients vouch for it, so a few runs will do */
  double least, most;  /* a run shows its value only between these; they start infinite */
  /* The errors of the latest runs near the bounds, oldest first, each as its output was predicted
   * before the run was made: in standard deviations, and positive towards the event. They calibrate
   * the interval. Where they are few, errors from `leave_out` stand in. */
  size_t forecasts;
  const double *forecast_error;
} brink_latent;

typedef struct brink_latents {
  size_t size;
  /* As in brink_posterior, for a latent. */
  brink_status (*predict)(const brink_part *self, size_t latent, size_t count, const double *x,
                          double *mean, double *variance);
  /* Gives the number of nodes of an output's formula, in which no latent stands twice. Without it
   * output k is latent k. */
  size_t (*formula)(const brink_part *self, size_t output, const brink_node **nodes);
  void (*describe)(const brink_part *self, size_t latent, brink_latent *about);
  /* As brink_warp.invert, and defined for all finite values. Without it the latents are in the
   * outputs' units. */
  brink_status (*unwarp)(const brink_part *self, size_t latent, size_t count, double *values);
  /* As in brink_posterior. Without `paths` the host draws them from the covariance. Without both
   * an interval takes the errors at all points as fully correlated. */
  brink_status (*covariance)(const brink_part *self, size_t latent, size_t rows, const double *a,
                             size_t columns, const double *b, double *covariance);
  brink_status (*paths)(const brink_part *self, size_t latent, size_t count, const double *x,
                        size_t paths, brink_rng *rng, double *draws);
  /* As brink_leave_out.errors. Without it the variances cannot be checked, and are widened. */
  brink_status (*leave_out)(const brink_part *self, size_t latent, size_t first, size_t count,
                            double *error, double *variance);
  /* Whether one latent, between its own bounds, stands for all the outputs' conditions. That
   * saves time where they are many, as in a field. With groups it takes BRINK_READS_GROUPS. */
  bool (*margin)(const brink_part *self, size_t *latent);
  /* Whether the runs without a value mark a region, rather than fall at random. If so, it writes
   * the gate that is >= 0 there, and the label that the scores give it, as in brink_data. Without
   * it the host fits such a gate itself. */
  bool (*no_value)(const brink_part *self, size_t *latent, int *label);
} brink_latents;

#endif
