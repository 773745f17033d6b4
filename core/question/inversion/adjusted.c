#include "question/inversion/adjusted.h"

#include <math.h>
#include <string.h>

#include <brink/posterior.h>

enum { BATCH = 256 };
/* The posterior takes its form and ranges as certain, though the best of many forms fits few runs
 * by luck. Its sd is doubled at this many runs for each coordinate, and the excess falls as the
 * square. */
static const double DOUBLING_RUNS = 15;

static const brink_part *inner(const brink_part *self) {
  return ((const brink_adjusted *)self->state)->classifier;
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
  const brink_adjusted *adjusted = self->state;
  BRINK_TRY(posterior(self)->predict(inner(self), output, count, x, mean, variance));
  for (size_t i = 0; variance && i < count; i++)
    variance[i] *= adjusted->sd_factor * adjusted->sd_factor;
  double sure =
      sure_value(event(self)->lower[output], event(self)->upper[output], adjusted->label > 0);
  bool allowed[BATCH];
  for (size_t i = 0; adjusted->label && i < count; i++) {
    if (i % BATCH == 0)
      brink_value_expected(adjusted->study, count - i < BATCH ? count - i : BATCH,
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
  double factor = ((const brink_adjusted *)self->state)->sd_factor;
  BRINK_TRY(posterior(self)->covariance(inner(self), output, rows, a, columns, b, result));
  for (size_t i = 0; i < rows * columns; i++)
    result[i] *= factor * factor;
  return BRINK_OK;
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t path_count, brink_rng *rng, double *draws) {
  double factor = ((const brink_adjusted *)self->state)->sd_factor;
  BRINK_TRY(posterior(self)->paths(inner(self), output, count, x, path_count, rng, draws));
  for (size_t i = 0; factor != 1 && i < count; i++) {
    double mean, *draw = draws + i * path_count;
    BRINK_TRY(posterior(self)->predict(inner(self), output, 1, x + i * self->host->space->dim,
                                       &mean, NULL));
    for (size_t path = 0; path < path_count; path++)
      draw[path] = mean + factor * (draw[path] - mean);
  }
  return BRINK_OK;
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

double brink_form_allowance(const brink_study *study) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  return 1 + pow(DOUBLING_RUNS * (double)data->dim / (double)data->count, 2);
}

bool brink_no_value_leans(const brink_study *study) {
  const double *x = NULL;
  return study->plan.goal != BRINK_MEAN && brink_evaluator_no_value(study->evaluator, &x) > 0;
}

const brink_part *brink_adjust(const brink_study *study, const brink_part *classifier, int lean,
                               double sd_factor, brink_adjusted *adjusted) {
  static const brink_plugin plugin = {BRINK_PLUGIN_HEAD, .kind = "classifier", .name = "adjusted",
                                      .extension = extension};
  brink_on_error policy = brink_evaluator_policy(study->evaluator);
  int label = lean + (policy == BRINK_ON_ERROR_FAIL) - (policy == BRINK_ON_ERROR_SAFE);
  label *= brink_no_value_leans(study);
  if (!label && sd_factor == 1)
    return classifier;
  *adjusted =
      (brink_adjusted){{classifier->host, &plugin, adjusted}, study, classifier, label, sd_factor};
  return &adjusted->part;
}
