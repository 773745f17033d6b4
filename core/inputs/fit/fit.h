/* One family fitted to measurements: its likeliest parameters, and draws from their posterior. */
#ifndef BRINK_INPUTS_FIT_FIT_H
#define BRINK_INPUTS_FIT_FIT_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

enum { BRINK_FIT_MOST = 3 }; /* parameters */

/* A value that was seen, or a limit that it is known to lie above or below. */
typedef enum brink_seen { BRINK_EXACT, BRINK_ABOVE, BRINK_BELOW, BRINK_SEEN_WAYS } brink_seen;

/* Each list rises, and the exact values are not all the same. */
typedef struct brink_measurements {
  size_t count[BRINK_SEEN_WAYS];
  const double *value[BRINK_SEEN_WAYS];
} brink_measurements;

/* Equal measurements, in the family's own variable, which has no unit. */
typedef struct brink_tie {
  double u, count;
  brink_seen seen;
} brink_tie;

/* Parameters as a brink_input takes them, with room for `absent`. The keys are static. */
typedef struct brink_fit_parameters {
  size_t count;
  const char *keys[BRINK_FIT_MOST + 1];
  double values[BRINK_FIT_MOST + 1];
} brink_fit_parameters;

typedef struct brink_fitted {
  const struct brink_fit_family *family;
  size_t dim; /* the number of parameters, or 0 if the family does not allow the measurements */
  brink_fit_parameters best;
  double log_likelihood;
  bool likeliest; /* false if the likelihood has no maximum, and `best` is the posterior's mode */

  /* The rest is private. */
  brink_tie *tie; /* owned */
  size_t ties;
  double exact;         /* how many values were seen */
  double origin, width; /* x, or its logarithm, is origin + width u */
  double median;        /* of u */
  double log_slope;     /* the sum of log(du/dx) over the exact values */
  double mode[BRINK_FIT_MOST];
  double factor[BRINK_FIT_MOST * BRINK_FIT_MOST]; /* Cholesky's, of the curvature at the mode */
} brink_fitted;

/* `located` frees the location of a lognormal or Weibull. Clear `fit` after a failure too. */
brink_status brink_fit_make(const char *family, bool located, const brink_measurements *measured,
                            brink_fitted *fit);
void brink_fit_clear(brink_fitted *fit);

typedef struct brink_fit_draw {
  brink_fit_parameters parameters;
  double weight; /* they sum to 1; one of 0 has no parameters */
} brink_fit_draw;

/* Fills `draw` for a `count` that is a power of 2. If there were `zeros` beside the measurements,
 * each draw has `absent`. */
brink_status brink_fit_draws(const brink_fitted *fit, size_t zeros, size_t count,
                             brink_fit_draw *draw);

#endif
