/* Extension of a classifier: a Gaussian posterior for each output, independent of the others.
 *
 * The processes may model a monotone warp of Q. All figures here are on that latent scale, the
 * event's bounds included. Several threads may call these functions at once.
 *
 * The default method needs only `predict`. Without `event` the scale is that of Q, without `noise`
 * there is none, and brink/latents.h tells what stands in for the rest. A part that `needs` this
 * extension may call any member, so it is refused a classifier that lacks one, unless it is a
 * criterion with the options of brink/merit.h. */
#ifndef BRINK_POSTERIOR_H
#define BRINK_POSTERIOR_H

#include <brink/classifier.h>

#define BRINK_POSTERIOR "brink.posterior/1"

typedef struct brink_posterior {
  size_t size;
  /* The event on the latent scale. The part owns it until the next fit. It need not have the groups
   * of the data's event, so take those from there. */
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

/* Extension of a classifier with a posterior: the way back from the latent scale. */
#define BRINK_WARP "brink.warp/1"

typedef struct brink_warp {
  size_t size;
  /* Replaces latent values by those in the output's own units. The map is increasing. Fails if the
   * latent scale keeps no units, as when only labels were fitted. */
  brink_status (*invert)(const brink_part *self, size_t output, size_t count, double *values);
} brink_warp;

/* Extension of a classifier: each output's condition alone. */
#define BRINK_CONDITIONS "brink.conditions/1"

typedef struct brink_conditions {
  size_t size;
  /* As brink_classifier.score, for the event that this output lies within its bounds. */
  brink_status (*score)(const brink_part *self, size_t output, size_t count, const double *x,
                        double *scores);
} brink_conditions;

/* Extension of any classifier: what its last fit chose, under names of its own. */
#define BRINK_FORM "brink.form/1"

/* The value is `text` unless that is NULL, then `list` unless its value is NULL, then `number`. */
typedef struct brink_form_entry {
  const char *name;
  const char *text;
  brink_list list;
  double number;
} brink_form_entry;

typedef struct brink_form {
  size_t size;
  /* The entries end with one whose name is NULL. The part owns them until the next call or fit.
   * Only one thread may call this at a time. */
  brink_status (*describe)(brink_part *self, size_t output, const brink_form_entry **entries);
} brink_form;

#endif
