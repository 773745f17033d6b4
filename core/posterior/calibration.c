/* A posterior takes its form and hyperparameters as certain. So its errors near the boundary, in
 * its own sds, are taken as normal with an unknown mean and variance, which the runs estimate. The
 * variance widens the sds. The mean is an error that all points share, and that does not cancel
 * over the boundary. */
#include "posterior/calibration.h"

#include <gsl/gsl_statistics_double.h>

/* The prior is worth this many errors of this many sds. No error counts for more than the last. */
static const double PRIOR_ERRORS = 2, PRIOR_ERROR = 2, LARGEST_ERROR = 4;
/* The fit changes as runs arrive, so an error's weight falls by e over this many later ones. */
static const double MEMORY = 20;
/* Before any run has tested it, the shared error is as sure as the mean of this many forecasts. A
 * left-out run has shaped the fit, and is worth the second number of one. */
static const double SHARED_PRIOR = 3, LEFT_OUT_WORTH = 0.25;
/* A run tells only the sign of a gate, so its shared error is not measured. In sds. */
static const double GATE_ERROR = 0.2;
/* A left-out run is near the boundary within this share of a usual margin. */
static const double NEAR = 0.3;

typedef struct tally {
  double count, weight, sum, squares;
} tally;

static void add_error(tally *t, double error) {
  double kept = 1 - 1 / MEMORY, size = fmax(-LARGEST_ERROR, fmin(error, LARGEST_ERROR));
  *t = (tally){t->count + 1, kept * t->weight + 1, kept * t->sum + size,
               kept * t->squares + size * size};
}

/* The first runs are spread over the space, so their median margin is a usual one. */
static brink_status measure_scale(event_posterior *b, size_t latent) {
  enum { MOST = 16 };
  double margin[MOST];
  size_t count = b->data->count < MOST ? b->data->count : MOST;
  BRINK_TRY(latent_predict(&b->model, latent, count, b->data->x, margin, NULL));
  for (size_t i = 0; i < count; i++)
    margin[i] = fabs(posterior_margin(b, latent, margin[i]));
  double median = gsl_stats_median(margin, 1, count);
  b->scale[latent] = median > 0 && isfinite(median) ? median : 1;
  return BRINK_OK;
}

/* For the runs that were not forecast, such as those that came all at once. */
static brink_status add_left_out(const event_posterior *b, size_t latent, tally *t) {
  enum { LATEST = 48 };
  double error[LATEST], variance[LATEST], mean[LATEST];
  const brink_latent *own = &b->model.latent[latent].about;
  size_t forecasts = own->forecasts;
  if (!b->model.table.leave_out || forecasts >= LATEST || forecasts >= own->runs)
    return BRINK_OK;
  size_t end = own->runs - forecasts, count = end < LATEST - forecasts ? end : LATEST - forecasts;
  BRINK_TRY(b->model.table.leave_out(b->classifier, b->model.latent[latent].index, end - count,
                                     count, error, variance));
  BRINK_TRY(latent_predict(&b->model, latent, count, own->x + (end - count) * b->dim, mean, NULL));
  for (size_t i = 0; i < count; i++) {
    double inward = mean[i] - own->lower < own->upper - mean[i] ? 1 : -1;
    if (fabs(posterior_margin(b, latent, mean[i])) <= NEAR * b->scale[latent] && variance[i] > 0)
      add_error(t, inward * error[i] / sqrt(variance[i]));
  }
  return BRINK_OK;
}

brink_status calibrate_latent(event_posterior *b, size_t latent) {
  const brink_latent *own = &b->model.latent[latent].about;
  BRINK_TRY(measure_scale(b, latent));
  tally t = {0};
  if (own->role != BRINK_GATE)
    BRINK_TRY(add_left_out(b, latent, &t));
  double tests = SHARED_PRIOR + LEFT_OUT_WORTH * t.count + (double)own->forecasts;
  for (size_t i = 0; i < own->forecasts; i++)
    add_error(&t, own->forecast_error[i]);
  double weight = t.weight + PRIOR_ERRORS;
  double variance = (t.squares + PRIOR_ERRORS * PRIOR_ERROR * PRIOR_ERROR) / weight;
  /* Weights that fall off are worth about twice their sum in equal ones. */
  double freedom = fmin(t.count, 2 * t.weight) + PRIOR_ERRORS, mean = t.sum / weight;
  double bias = fmax(mean * mean / variance - 1 / freedom, 0);
  bool gate = own->role == BRINK_GATE; /* it is an average over its forms already */
  b->sd_inflation[latent] = gate ? 1 : fmax(1, sqrt(variance));
  b->shared_error[latent] = gate ? GATE_ERROR : sqrt(1 / tests + bias);
  return BRINK_OK;
}
