#include "study/query.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "registry/part.h"

/* `numbers` holds the lower and upper bounds of all the outputs, then those of the query's event,
 * and then the move. */
static size_t outputs_of(const brink_query *query) {
  return query->study->problem->event.outputs;
}

static void leave_others_out(brink_query *query) {
  size_t outputs = outputs_of(query);
  double *lower = query->numbers + 2 * outputs, *upper = lower + outputs;
  memcpy(lower, query->numbers, 2 * outputs * sizeof *lower);
  for (size_t k = 0; k < outputs; k++)
    if (k < query->first || k >= query->end)
      lower[k] = upper[k] = INFINITY;
  bool part = query->end - query->first < outputs;
  query->event = event_part(&query->study->problem->event, query->first, query->end);
  query->event.lower = lower;
  query->event.upper = upper;
  query->event.any |= part;
}

brink_status brink_query_init(brink_query *query, brink_study *study, size_t first, size_t end) {
  const brink_event *event = &study->problem->event;
  *query = (brink_query){.study = study, .first = first, .end = end};
  brink_context_init_within(&query->context, &study->context);
  query->numbers =
      malloc((4 * event->outputs + 2 * study->context.host.space->dim) * sizeof(double));
  if (!query->numbers)
    return BRINK_OUT_OF_MEMORY();
  memcpy(query->numbers, event->lower, event->outputs * sizeof(double));
  memcpy(query->numbers + event->outputs, event->upper, event->outputs * sizeof(double));
  leave_others_out(query);
  return BRINK_OK;
}

void brink_query_clear(brink_query *query) {
  brink_part_free(query->criterion);
  free(query->numbers);
  free(query->columns);
  *query = (brink_query){0};
}

void brink_query_set_bound(brink_query *query, double bound) {
  for (size_t k = 0; k < 2 * outputs_of(query); k++)
    query->numbers[k] = isfinite(query->numbers[k]) ? bound : query->numbers[k];
  leave_others_out(query);
}

void brink_query_set_law(brink_query *query, const brink_inputs *law, const double *move) {
  double *own = query->numbers + 4 * outputs_of(query);
  if (move)
    memcpy(own, move, 2 * query->context.host.space->dim * sizeof *own);
  brink_other_law_init(&query->law, query->study->problem->inputs, law, move ? own : NULL);
  query->context.host.space = &query->law.space;
}

static brink_status label_runs(brink_query *query) {
  brink_data *data = &query->data;
  *data = *brink_evaluator_data(query->study->evaluator);
  data->count = query->study->fitted; /* those that verify a surrogate are not in it */
  double *margin = realloc(query->columns, (2 * data->count + 1) * sizeof *margin);
  if (!margin)
    return BRINK_OUT_OF_MEMORY();
  double *label = margin + data->count;
  for (size_t i = 0; i < data->count; i++) {
    margin[i] = brink_event_margin(&query->event, data->value + i * query->event.outputs);
    label[i] = margin[i] >= 0 ? 1 : -1;
  }
  data->event = &query->event;
  data->margin = query->columns = margin;
  data->label = label;
  return BRINK_OK;
}

static bool has_other_bounds(const brink_query *query) {
  const double *own = query->study->bounds;
  for (size_t k = 0; k < 2 * outputs_of(query); k++)
    if (own[k] != query->numbers[k])
      return true;
  return false;
}

brink_status brink_query_fit(brink_query *query) {
  if (has_other_bounds(query))
    brink_study_set_bounds(query->study, query->numbers);
  BRINK_TRY(brink_study_fit(query->study, false));
  return label_runs(query);
}

static brink_status make_model(brink_query *query, latent_model *m) {
  brink_study *study = query->study;
  const brink_host *host = &query->context.host;
  BRINK_TRY(study->fitted ? label_runs(query) : brink_query_fit(query));
  BRINK_TRY(latent_model_init(m, host, study->classifier, &query->data));
  if (!has_other_bounds(query))
    return BRINK_OK;
  bool holds = m->any_bounds;
  latent_model_clear(m);
  if (holds)
    return latent_model_at_other_bounds(m, host, study->classifier, &query->data);
  BRINK_TRY(brink_query_fit(query));
  return latent_model_init(m, host, study->classifier, &query->data);
}

brink_status brink_query_posterior(brink_query *query, event_posterior *b) {
  *b = (event_posterior){0};
  BRINK_TRY(make_model(query, &b->model));
  BRINK_TRY(posterior_of_model(b, &b->model));
  if (query->least_p > 0)
    posterior_flip(b, b->rough_p > 0.5);
  return BRINK_OK;
}

brink_status brink_query_aim(brink_query *query, double tolerance, brink_aim *aim) {
  const brink_study *study = query->study;
  BRINK_TRY(brink_query_fit(query));
  if (study->criterion && !query->criterion)
    BRINK_TRY(
        brink_context_make(&query->context, brink_part_spec(study->criterion), &query->criterion));
  *aim = (brink_aim){&query->context.host,
                     query->criterion,
                     &query->data,
                     .is_part = query->end - query->first < outputs_of(query),
                     .design = query->law.design,
                     .tolerance = tolerance,
                     .least_p = query->least_p};
  return BRINK_OK;
}
