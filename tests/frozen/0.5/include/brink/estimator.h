/* An estimator turns a limit state, Q itself or a surrogate, into a probability. */
#ifndef BRINK_ESTIMATOR_H
#define BRINK_ESTIMATOR_H

#include <brink/classifier.h>

typedef struct brink_limit_state brink_limit_state;

/* Call its functions only on the thread that called the estimator: they use the cores themselves,
 * so pass large batches. */
struct brink_limit_state {
  size_t size;
  /* Writes the margins of working points: >= 0 in the event, and NaN where Q gave no value (the
   * interval must then allow for either label). `gradient` is count x dim, or NULL. On Q, returns
   * BRINK_SPENT and runs nothing if the budget cannot pay for all the points. */
  brink_status (*margin)(const brink_limit_state *limit, size_t count, const double *x,
                         double *margin, double *gradient);
  /* The points that the budget can still pay for; SIZE_MAX on a surrogate or with no budget. */
  size_t (*remaining)(const brink_limit_state *limit, bool with_gradient);
  /* Optional to call, and may be NULL: adds the running estimate to the result's history. */
  void (*record)(const brink_limit_state *limit, double p, double low, double high);
  double tolerance;             /* on (high - low) / p; NaN for the estimator's own; 0 for none */
  const brink_part *classifier; /* the surrogate behind `margin`; NULL for Q itself */
  const brink_data *data;       /* what the surrogate was fitted to; NULL for Q itself */
  void *context;                /* belongs to whoever made this table */
  /* On a surrogate: the runs rule out the failure modes that matter, so it may be believed though
   * it finds no event. Test for it with BRINK_HAS. */
  bool searched;
  /* On Q, a target for P if it is above 0: an estimator may stop once it knows on which side P
   * lies, by a test that allows for its repeated looks. Test for it with BRINK_HAS. */
  double alpha;
};

/* The caller sets `size` and the two arrays (dim numbers each, filled with NaN). */
typedef struct brink_estimate {
  size_t size;
  double p, low, high; /* a 95% interval */
  /* The interval leaves out an error of the method: that of FORM's plane, or of a surrogate. On a
   * surrogate the host starts it true: clear it only if the interval counts that error too. */
  bool sampling_only;
  bool converged;
  const char *stop;     /* why it stopped, a static string: "tolerance", "budget", ... */
  double *design_point; /* optional: the most likely point of the event, in working coordinates */
  double *importance;   /* optional: each coordinate's share, summing to 1 */
  /* The interval allows for data->no_value_x. Otherwise the host widens it for them. Write it only
   * if `size` reaches it. */
  bool counts_no_value;
  const char *remedy; /* optional, likewise: a static warning, for if the study does not converge */
} brink_estimate;

typedef struct brink_estimator {
  size_t size;
  /* A spent budget is no failure: give the best estimate so far, not converged. */
  brink_status (*estimate)(brink_part *self, const brink_limit_state *limit,
                           brink_estimate *estimate);
} brink_estimator;

static inline brink_status brink_run_estimator(brink_part *estimator,
                                               const brink_limit_state *limit,
                                               brink_estimate *estimate) {
  return ((const brink_estimator *)estimator->plugin->methods)
      ->estimate(estimator, limit, estimate);
}

#endif
