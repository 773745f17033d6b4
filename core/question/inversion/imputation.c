#include "question/inversion/imputation.h"

#include <math.h>
#include <string.h>

#include <brink/posterior.h>

enum { BATCH = 256 };

static const brink_part *inner(const brink_part *self) {
  return ((const brink_imputation *)self->state)->classifier;
}

static const brink_posterior *posterior(const brink_part *self) {
  return brink_extension(inner(self), BRINK_POSTERIOR);
}

static const brink_event *event(const brink_part *self) {
  return posterior(self)->event(inner(self));
}

static double noise(const brink_part *self, size_t output) {
  return posterior(self)->noise(inner(self), output);
}

static double sure_value(double lower, double upper, bool in_event) {
  if (in_event && isfinite(lower) && isfinite(upper))
    return lower / 2 + upper / 2;
  double bound = isfinite(lower) ? lower : upper;
  return bound + (isfinite(lower) == in_event ? 1 : -1) * (1 + fabs(bound));
}

static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  const brink_imputation *imputation = self->state;
  BRINK_TRY(posterior(self)->predict(inner(self), output, count, x, mean, variance));
  double sure =
      sure_value(event(self)->lower[output], event(self)->upper[output], imputation->in_event);
  bool allowed[BATCH];
  for (size_t i = 0; i < count; i++) {
    if (i % BATCH == 0)
      brink_value_expected(imputation->study, count - i < BATCH ? count - i : BATCH,
                           x + i * self->host->space->dim, allowed);
    if (allowed[i % BATCH])
      continue;
    mean[i] = sure;
    if (variance)
      variance[i] = 0;
  }
  return BRINK_OK;
}

/* Covariances and paths are asked only of points in doubt, which no imputed point is. */
static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *b, double *result) {
  return posterior(self)->covariance(inner(self), output, rows, a, columns, b, result);
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t path_count, brink_rng *rng, double *draws) {
  return posterior(self)->paths(inner(self), output, count, x, path_count, rng, draws);
}

static const void *extension(const char *id) {
  static const brink_posterior table = {.size = sizeof table,
                                        .event = event,
                                        .noise = noise,
                                        .predict = predict,
                                        .covariance = covariance,
                                        .paths = paths};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

bool brink_imputation_leans(const brink_study *study) {
  const double *x = NULL;
  return study->plan.goal != BRINK_MEAN && brink_evaluator_no_value(study->evaluator, &x) > 0;
}

const brink_part *brink_imputed(const brink_study *study, const brink_part *classifier, int lean,
                                brink_imputation *imputation) {
  static const brink_plugin plugin = {BRINK_PLUGIN_HEAD, .kind = "classifier", .name = "imputed",
                                      .extension = extension};
  brink_on_error policy = brink_evaluator_policy(study->evaluator);
  int label = lean + (policy == BRINK_ON_ERROR_FAIL) - (policy == BRINK_ON_ERROR_SAFE);
  if (!label || !brink_imputation_leans(study))
    return classifier;
  *imputation =
      (brink_imputation){{classifier->host, &plugin, imputation}, study, classifier, label > 0};
  return &imputation->part;
}
