#include "study/feature.h"

#include <stdlib.h>

#include <gsl/gsl_statistics_double.h>

#include "base/error.h"
#include "posterior/values.h"

/* The first runs are spread over the space. */
enum { USUAL_RUNS = 24 };

void brink_feature_clear(brink_feature *f) {
  brink_deciding_clear(&f->deciding);
  posterior_clear(&f->posterior);
  brink_query_clear(&f->query);
  f->is_fitted = false;
}

bool brink_feature_is_uncertain(const brink_feature *f) {
  return f->is_fitted && !f->is_final;
}

static const brink_posterior *margin_of(const brink_feature *f) {
  return brink_extension(&f->deciding.part, BRINK_POSTERIOR);
}

static brink_status predict_margin(const brink_feature *f, size_t count, const double *x,
                                   double *mean, double *sd) {
  BRINK_TRY(margin_of(f)->predict(&f->deciding.part, 0, count, x, mean, sd));
  for (size_t i = 0; sd && i < count; i++)
    sd[i] = sqrt(sd[i]);
  return BRINK_OK;
}

/* Where the coarse model gives no value, no run of it can change the prediction. */
static brink_status predict_value(const brink_feature *f, size_t count, const double *x,
                                  double *median, double *sd) {
  value_band *band = malloc((count + 1) * sizeof *band);
  if (!band)
    return BRINK_OUT_OF_MEMORY();
  brink_status status =
      latent_values(&f->posterior.model, sd ? 1 : 0, f->posterior.sd_inflation, count, x, band);
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    median[i] = band[i].median;
    if (sd)
      sd[i] = band[i].no_value ? 0 : band[i].high / 2 - band[i].low / 2;
  }
  free(band);
  return status;
}

static brink_status predict(const brink_feature *f, size_t count, const double *x, double *median,
                            double *sd) {
  return (f->by_margin ? predict_margin : predict_value)(f, count, x, median, sd);
}

static brink_status standardise(brink_feature *f) {
  double value[USUAL_RUNS], work[USUAL_RUNS];
  size_t count = f->query.data.count < USUAL_RUNS ? f->query.data.count : USUAL_RUNS;
  BRINK_TRY(predict(f, count, f->query.data.x, value, NULL));
  double spread = gsl_stats_mad(value, 1, count, work);
  spread = spread > 0 ? spread : gsl_stats_absdev(value, 1, count);
  f->centre = gsl_stats_median(value, 1, count);
  f->spread = isnormal(spread) ? spread : 1;
  return BRINK_OK;
}

brink_status brink_feature_update(brink_feature *f) {
  brink_feature_clear(f);
  if (!f->study->fitted)
    return BRINK_OK;
  BRINK_TRY(brink_query_init(&f->query, f->study, f->first, f->end));
  BRINK_TRY(brink_query_posterior(&f->query, &f->posterior));
  BRINK_TRY(brink_deciding_init(&f->deciding, &f->query.context.host, f->study->classifier,
                                &f->query.data));
  f->by_margin = f->end - f->first > 1 ||
                 (!f->posterior.model.any_bounds && posterior_pass_fail(&f->posterior, f->first));
  f->is_fitted = true;
  return f->spread > 0 ? BRINK_OK : standardise(f);
}

brink_status brink_feature_predict(const brink_feature *f, size_t count, const double *x,
                                   double *median, double *sd) {
  const double farthest = 1e4; /* a warp's inverse can overflow far from the runs */
  bool uncertain = sd && brink_feature_is_uncertain(f);
  if (f->is_fitted)
    BRINK_TRY(predict(f, count, x, median, uncertain ? sd : NULL));
  for (size_t i = 0; i < count; i++) {
    median[i] =
        f->is_fitted ? fmax(-farthest, fmin((median[i] - f->centre) / f->spread, farthest)) : 0;
    if (sd)
      sd[i] = uncertain ? fmin(sd[i] / f->spread, farthest) : 0;
  }
  return BRINK_OK;
}

static double over(double number, double sd) {
  return sd > 0 ? number / sd : 0;
}

brink_status brink_feature_correlation(const brink_feature *f, size_t rows, const double *a,
                                       size_t columns, const double *b, double *correlation) {
  double *sd = malloc((2 * (rows + columns) + 1) * sizeof *sd);
  if (!sd)
    return BRINK_OUT_OF_MEMORY();
  double *mean = sd + rows + columns;
  brink_status status = predict_margin(f, rows, a, mean, sd);
  if (status == BRINK_OK)
    status = predict_margin(f, columns, b, mean, sd + rows);
  if (status == BRINK_OK)
    status = margin_of(f)->covariance(&f->deciding.part, 0, rows, a, columns, b, correlation);
  for (size_t i = 0; status == BRINK_OK && i < rows; i++)
    for (size_t j = 0, at = i * columns; j < columns; j++, at++)
      correlation[at] = fmax(-1, fmin(over(correlation[at], sd[i] * sd[rows + j]), 1));
  free(sd);
  return status;
}
