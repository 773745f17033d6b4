#include "classifier/gp/field/components.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

/* An output is left out if it has decided no run, and lies this many times as many of its sds from
 * its bound as the deciding one, and one more. */
static const double FAR = 1.7;
/* Weaker components, beside the strongest, are left out. The second share is for what a trend
 * leaves, which is small and has many. */
static const double WEAKEST = 1e-4, WEAKEST_UNDER_TREND = 0.01;

static double margin_of(const brink_event *event, size_t k, double value) {
  double margin = fmin(value - event->lower[k], event->upper[k] - value);
  return event->any ? margin : -margin;
}

size_t gp_deciding_output(const brink_data *data, size_t run) {
  const double *value = data->value + run * data->event->outputs;
  size_t best = 0;
  for (size_t k = 1; k < data->event->outputs; k++)
    best =
        margin_of(data->event, k, value[k]) > margin_of(data->event, best, value[best]) ? k : best;
  return best;
}

static void measure(const brink_data *data, gp_components *c) {
  size_t outputs = data->event->outputs;
  memset(c->mean, 0, 2 * outputs * sizeof *c->mean);
  for (size_t i = 0; i < data->count; i++)
    cblas_daxpy(outputs, 1 / (double)data->count, data->value + i * outputs, 1, c->mean, 1);
  for (size_t i = 0; i < data->count; i++)
    for (size_t k = 0; k < outputs; k++)
      c->sd[k] += pow(data->value[i * outputs + k] - c->mean[k], 2) / (double)data->count;
  for (size_t k = 0; k < outputs; k++)
    c->sd[k] = fmax(sqrt(c->sd[k]), 1e-6 * fabs(margin_of(data->event, k, c->mean[k])) + 1e-100);
}

static void choose_outputs(const brink_data *data, gp_components *c) {
  size_t outputs = data->event->outputs;
  double nearest = INFINITY;
  for (size_t k = 0; k < outputs; k++)
    nearest = fmin(nearest, -margin_of(data->event, k, c->mean[k]) / c->sd[k]);
  for (size_t i = 0; i < data->count; i++)
    c->output[gp_deciding_output(data, i)] = true;
  for (size_t k = 0; k < outputs; k++)
    if (c->output[k] ||
        -margin_of(data->event, k, c->mean[k]) / c->sd[k] <= FAR * fmax(nearest, 0) + 1)
      c->output[c->near++] = k;
}

/* `standard` is near x runs, and `gram` has room for the runs squared. */
static bool decompose(const brink_data *data, double weakest, gp_components *c, double *standard,
                      double *gram) {
  size_t runs = data->count;
  for (size_t j = 0; j < c->near; j++)
    for (size_t i = 0, k = c->output[j]; i < runs; i++)
      standard[j * runs + i] = (data->value[i * data->event->outputs + k] - c->mean[k]) / c->sd[k];
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, runs, c->near, -1, standard, runs, 0, gram,
              runs);
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', runs, gram, runs, c->strength) != 0)
    return false;
  for (size_t k = 0; k < runs; k++) {
    c->strength[k] = sqrt(fmax(-c->strength[k], 0));
    c->rank += k == 0 || c->strength[k] > weakest * c->strength[0];
  }
  c->score = malloc(c->rank * (runs + c->near) * sizeof *c->score);
  if (!c->score)
    return false;
  c->loading = c->score + c->rank * runs;
  memcpy(c->score, gram, c->rank * runs * sizeof *gram);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, c->near, c->rank, runs, 1, standard, runs,
              c->score, runs, 0, c->loading, c->rank);
  return true;
}

bool gp_find_components(const brink_data *data, const double *fitted, gp_components *c) {
  size_t outputs = data->event->outputs, runs = data->count;
  *c = (gp_components){.output = calloc(outputs, sizeof(size_t)),
                       .mean = calloc(2 * outputs + runs, sizeof(double))};
  if (!c->output || !c->mean)
    return false;
  c->sd = c->mean + outputs;
  c->strength = c->sd + outputs;
  measure(data, c);
  choose_outputs(data, c);
  brink_data rest = *data;
  rest.value = fitted;
  if (fitted != data->value)
    measure(&rest, c);
  double *standard = malloc((c->near + runs) * runs * sizeof *standard);
  bool done = standard && decompose(&rest, fitted == data->value ? WEAKEST : WEAKEST_UNDER_TREND, c,
                                    standard, standard + c->near * runs);
  free(standard);
  return done;
}

void gp_components_clear(gp_components *c) {
  free(c->output);
  free(c->mean);
  free(c->score);
}
