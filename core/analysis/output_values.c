#include "analysis/output_values.h"

#include <stdlib.h>

#include "base/error.h"
#include "study/query.h"

static const double BAND_SDS = 1.96;
/* A value outside the range of a warp is put this far from the bound, where a logarithm has come
 * within rounding of its limit. */
static const double OUT_OF_RANGE = 40;

/* A fit to runs that were clipped at a bound goes on beyond it, and Q does not. */
static void clip(const brink_data *data, size_t output, size_t count, value_band *value) {
  double lower = data->event->lower[output], upper = data->event->upper[output];
  double least = INFINITY, most = -INFINITY;
  for (size_t i = 0; i < data->count; i++) {
    least = fmin(least, data->value[i * data->event->outputs + output]);
    most = fmax(most, data->value[i * data->event->outputs + output]);
  }
  least = least == upper ? least : -INFINITY;
  most = most == lower ? most : INFINITY;
  for (value_band *v = value; v < value + count; v++)
    *v = (value_band){fmax(least, fmin(v->median, most)), fmax(least, fmin(v->low, most)),
                      fmax(least, fmin(v->high, most)), v->no_value};
}

/* An output that has taken one value on each side of its bounds is fitted by its side alone. */
static brink_status pass_fail_values(const event_posterior *b, size_t output, size_t count,
                                     const double *x, value_band *value) {
  const brink_data *data = b->data;
  double level[2] = {NAN, NAN};
  for (size_t i = 0; i < data->count; i++)
    level[data->label[i] > 0] = data->value[i * data->event->outputs + output];
  latent_model by_side = b->model;
  by_side.table.unwarp = NULL;
  BRINK_TRY(latent_values(&by_side, BAND_SDS, b->sd_inflation, count, x, value));
  double least = fmin(level[0], level[1]), most = fmax(level[0], level[1]);
  for (value_band *v = value; v < value + count; v++) {
    bool inside = posterior_margin(b, 0, v->median) >= 0;
    bool sure = (posterior_margin(b, 0, v->low) >= 0) == (posterior_margin(b, 0, v->high) >= 0);
    double median = isnan(level[inside]) ? least : level[inside];
    *v = (value_band){median, sure ? median : least, sure ? median : most, v->no_value};
  }
  return BRINK_OK;
}

static brink_status values(const event_posterior *b, size_t output, size_t count, const double *x,
                           value_band *value) {
  bool adjusted = !b->model.any_bounds;
  if (adjusted && posterior_pass_fail(b, output))
    return pass_fail_values(b, output, count, x, value);
  BRINK_TRY(latent_values(&b->model, BAND_SDS, b->sd_inflation, count, x, value));
  if (adjusted)
    clip(b->data, output, count, value);
  return BRINK_OK;
}

typedef struct view {
  brink_query query;
  event_posterior posterior;
} view;

static brink_status open_view(view *v, brink_study *study, size_t output) {
  v->posterior = (event_posterior){0};
  BRINK_TRY(brink_query_init(&v->query, study, output, output + 1));
  return brink_query_posterior(&v->query, &v->posterior);
}

static void close_view(view *v) {
  posterior_clear(&v->posterior);
  brink_query_clear(&v->query);
}

brink_status brink_output_values(brink_study *study, size_t output, size_t count, const double *x,
                                 value_band *value) {
  view v;
  brink_status status = open_view(&v, study, output);
  if (status == BRINK_OK)
    status = values(&v.posterior, output, count, x, value);
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    if (value[i].no_value)
      value[i] = (value_band){NAN, NAN, NAN, true};
  close_view(&v);
  return status;
}

/* Takes the pieces' median and band to the one scale. `work` has room for three numbers a point. */
static brink_status warp_pieces(const latent_model *m, size_t output, double bound, size_t count,
                                const double *x, value_band *value, double *work) {
  const brink_warp *warp = brink_extension(m->classifier, BRINK_WARP);
  BRINK_TRY(latent_values(m, BAND_SDS, NULL, count, x, value));
  for (size_t i = 0; i < count; i++) {
    work[i] = value[i].median;
    work[count + i] = value[i].low;
    work[2 * count + i] = value[i].high;
  }
  if (!warp)
    return BRINK_OK;
  BRINK_TRY(warp_by_bisection(m->classifier, warp->invert, output, 3 * count, work));
  for (size_t i = 0; i < 3 * count; i++)
    work[i] = fabs(work[i]) < 1e140 ? work[i] : bound + copysign(OUT_OF_RANGE, work[i]);
  return BRINK_OK;
}

static brink_status moments_of_pieces(const latent_model *m, size_t output, double bound,
                                      size_t count, const double *x, double *mean, double *sd) {
  value_band *value = malloc((count + 1) * sizeof *value);
  double *work = calloc(3 * count + 1, sizeof *work);
  brink_status status =
      value && work ? warp_pieces(m, output, bound, count, x, value, work) : BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    mean[i] = work[i];
    sd[i] = fmax(work[i] - work[count + i], work[2 * count + i] - work[i]) / BAND_SDS;
  }
  free(value);
  free(work);
  return status;
}

/* Where Q gives no value and that counts as a label, a mean on the other side is mirrored. */
static brink_status follow_no_value(const latent_model *m, double lower, double upper, size_t count,
                                    const double *x, double *mean) {
  double *gate = malloc((count + 1) * sizeof *gate);
  brink_status status =
      gate ? latent_predict(m, m->count - 1, count, x, gate, NULL) : BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    bool inside = lower <= mean[i] && mean[i] <= upper;
    if (gate[i] < 0 || inside == (m->formula.no_value > 0))
      continue;
    double mirrored = 2 * (mean[i] - lower < upper - mean[i] ? lower : upper) - mean[i];
    mean[i] = inside ? mirrored : fmax(lower, fmin(mirrored, upper));
  }
  free(gate);
  return status;
}

static brink_status moments(const latent_model *m, size_t output, size_t count, const double *x,
                            double *mean, double *sd) {
  const brink_posterior *posterior = brink_extension(m->classifier, BRINK_POSTERIOR);
  const brink_event *event =
      posterior && BRINK_HAS(posterior, event) ? posterior->event(m->classifier) : m->data->event;
  double lower = event->lower[output], upper = event->upper[output];
  bool has_region = m->node[m->formula.count - 1].op == FORMULA_NO_VALUE;
  if (posterior && m->count == 1U + has_region) {
    BRINK_TRY(posterior->predict(m->classifier, output, count, x, mean, sd));
    for (size_t i = 0; i < count; i++)
      sd[i] = sqrt(sd[i]);
  } else {
    BRINK_TRY(moments_of_pieces(m, output, isfinite(lower) ? lower : upper, count, x, mean, sd));
  }
  return has_region && m->formula.no_value ? follow_no_value(m, lower, upper, count, x, mean)
                                           : BRINK_OK;
}

brink_status brink_output_moments(brink_study *study, size_t output, size_t count, const double *x,
                                  double *mean, double *sd) {
  view v;
  brink_status status = open_view(&v, study, output);
  if (status == BRINK_OK)
    status = moments(&v.posterior.model, output, count, x, mean, sd);
  close_view(&v);
  return status;
}
