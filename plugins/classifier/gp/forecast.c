/* An error is the normal score of the run's value under its predictive law, which for an output in
 * pieces is a mixture (Dawid, "Statistical theory: the prequential approach"). */
#include "classifier/gp/forecast.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "classifier/gp/field/components.h"

/* A run tests the boundary if it was expected within this many sds of it, or on the other side. */
static const double IN_DOUBT = 5;

typedef struct forecast {
  const gp_latents *latents;
  const double *x;
  double value;
} forecast;

/* Gives the chance of a value deeper in the condition than the run's, and the expected margin in
 * sds. */
static brink_status forecast_latent(void *context, size_t latent, formula_values result) {
  const forecast *f = context;
  const gp_latent *of = &f->latents->latent[latent];
  double mean, variance, lower = 0, upper = INFINITY, observed = 0;
  BRINK_TRY(gp_latent_predict(f->latents, latent, 1, f->x, &mean, &variance));
  if (of->process) {
    variance += of->process->factor.variance * of->process->factor.ratio;
    gp_warp_bounds(&of->warp, &lower, &upper);
    observed = gp_warp_apply(&of->warp, f->value);
    if (gp_is_censored(&of->warp, f->value))
      observed = (of->warp.scale > 0 ? fmin : fmax)(mean, gp_censoring_level(&of->warp));
    if (!isfinite(observed)) /* beyond the warp's limit */
      observed = copysign(DBL_MAX, f->value - gp_warp_invert(&of->warp, mean));
  }
  double sd = sqrt(variance + DBL_MIN), inward = mean - lower < upper - mean ? 1 : -1;
  double error = fmax(-10, fmin(inward * (observed - mean) / sd, 10));
  *result.margin = fmin(mean - lower, upper - mean) / sd;
  *result.in = gsl_cdf_ugaussian_Q(error);
  *result.out = gsl_cdf_ugaussian_P(error);
  return BRINK_OK;
}

static void append(gp_forecasts *list, double error) {
  if (list->count == GP_MOST_FORECASTS)
    memmove(list->error, list->error + 1, --list->count * sizeof error);
  list->error[list->count++] = error;
}

static brink_status record(formula output, forecast f, gp_forecasts *list) {
  const gp_latent *first = &f.latents->latent[output.node->latent];
  if (first->own->adjusted) /* it does not predict the values as Q gives them */
    return BRINK_OK;
  double depth, deeper, shallower;
  BRINK_TRY(formula_evaluate(f.latents->host, &output, 1, forecast_latent, &f,
                             (formula_values){&depth, &deeper, &shallower}));
  if (fabs(depth) < IN_DOUBT || (depth >= 0) != (gp_warp_margin(&first->warp, f.value) >= 0))
    append(list, deeper < shallower ? gsl_cdf_ugaussian_Qinv(deeper + DBL_MIN)
                                    : gsl_cdf_ugaussian_Pinv(shallower + DBL_MIN));
  return BRINK_OK;
}

static brink_status record_run(gp_fit *fit, const gp_latents *l, const brink_data *data,
                               size_t run) {
  const double *x = data->x + run * data->dim, *value = data->value + run * fit->outputs;
  for (size_t k = 0; !fit->field.combination && k < fit->outputs; k++)
    BRINK_TRY(record(gp_output_formula(l, k), (forecast){l, x, value[k]}, &fit->forecasts[k]));
  if (!fit->field.combination)
    return BRINK_OK;
  size_t k = gp_deciding_output(data, run);
  BRINK_TRY(record(gp_output_formula(l, k), (forecast){l, x, value[k]}, &fit->forecasts[0]));
  if (!fit->envelope.process.theta)
    return BRINK_OK;
  formula envelope = {1, &(formula_node){FORMULA_CONDITION, .latent = GP_ENVELOPE_LATENT}, 0};
  return record(envelope, (forecast){l, x, gp_envelope_value(data->event, value)},
                &fit->forecasts[1]);
}

brink_status gp_record_forecasts(gp_fit *fit, const gp_latents *latents, const brink_data *data,
                                 size_t first) {
  for (size_t run = first; run < data->count; run++)
    BRINK_TRY(record_run(fit, latents, data, run));
  return BRINK_OK;
}
