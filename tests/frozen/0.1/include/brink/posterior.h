/* Extension of a classifier: a Gaussian posterior for each output, independent of the others.
 *
 * The processes may model a monotone warp of Q. All figures here are on that latent scale, the
 * event's bounds included. Several threads may call these functions at once. */
#ifndef BRINK_POSTERIOR_H
#define BRINK_POSTERIOR_H

#include <brink/classifier.h>

#define BRINK_POSTERIOR "brink.posterior/1"

typedef struct brink_posterior {
  size_t size;
  /* The event on the latent scale. The part owns it until the next fit. */
  const brink_event *(*event)(const brink_part *self);
  /* The variance of a new observation's noise, nugget included. */
  double (*noise)(const brink_part *self, size_t output);
  /* `variance` excludes the noise, is never negative, and may be NULL. */
  brink_status (*predict)(const brink_part *self, size_t output, size_t count, const double *x,
                          double *mean, double *variance);
  /* Writes the rows x columns covariances between the points `a` and the points `b`. */
  brink_status (*covariance)(const brink_part *self, size_t output, size_t rows, const double *a,
                             size_t columns, const double *b, double *covariance);
  /* Writes count x paths joint draws at the points, the path index innermost. */
  brink_status (*paths)(const brink_part *self, size_t output, size_t count, const double *x,
                        size_t paths, brink_rng *rng, double *draws);
} brink_posterior;

/* Extension of a classifier with a posterior: how well it predicts runs that it has not seen. */
#define BRINK_LEAVE_OUT "brink.leave_out/1"

typedef struct brink_leave_out {
  size_t size;
  /* For the runs first .. first + count - 1, writes each one's latent value less the mean that the
   * other runs alone give there, and the variance of that error, noise included. */
  brink_status (*errors)(const brink_part *self, size_t output, size_t first, size_t count,
                         double *error, double *variance);
} brink_leave_out;

#endif
