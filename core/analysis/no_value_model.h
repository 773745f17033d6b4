/* Where Q gives no value, as a Bayesian logistic regression on the runs.
 *
 * The log odds are a constant plus three terms: a plane, the surrogate's score, and smooth waves.
 * Each has an amplitude of its own, so the posterior covers failures at random (all are small),
 * past some value of an input, past some level of Q, and in regions of any other shape. */
#ifndef BRINK_ANALYSIS_NO_VALUE_MODEL_H
#define BRINK_ANALYSIS_NO_VALUE_MODEL_H

#include <brink/plugin.h>

enum { BRINK_NO_VALUE_DRAWS = 256 };

typedef struct brink_no_value_model {
  size_t dim, width;
  double score_mean, score_sd;
  double *frequency; /* of each wave, and then its phase */
  double *weight;    /* BRINK_NO_VALUE_DRAWS x width */
} brink_no_value_model;

/* Points are in standard normal space, and the first `failures` of them gave no value. Clear the
 * model even if this fails. */
brink_status brink_no_value_model_fit(brink_no_value_model *model, const brink_host *host,
                                      size_t count, size_t failures, const double *u,
                                      const double *score);
void brink_no_value_model_clear(brink_no_value_model *model);

/* Writes count x BRINK_NO_VALUE_DRAWS chances of no value, one for each draw from the posterior. */
brink_status brink_no_value_model_chances(const brink_no_value_model *model, size_t count,
                                          const double *u, const double *score, double *chance);

#endif
