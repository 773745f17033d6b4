/* Subset simulation of the surrogate. A few conditions get a simulation each. Many share that
 * of the event, in which those under a thousandth of it are lost. */
#include "analysis/by_output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/rare.h>
#include <brink/posterior.h>

#include "analysis/balanced_margin.h"
#include "base/error.h"
#include "evaluate/source/rows.h"
#include "posterior/formula.h"

enum { FEW_CONDITIONS = 16, LEVEL_FOR_FEW = 120000, LEVEL_FOR_MANY = 16000, MOST_LEVELS = 20 };
/* Of the points outside the event, which matter only in a parallel system, one in so many is kept.
 */
enum { THINNING = 8 };
/* The first runs are spread over the space, so their margins are usual ones. */
enum { USUAL_RUNS = 8 };

typedef struct survey {
  brink_study *study;
  const brink_host *host;
  const brink_conditions *conditions;
  const size_t *end;
  size_t first, last; /* the conditions whose union is simulated */
  brink_rows x, weight;
  size_t seen;
  brink_status status;
} survey;

/* An output's margins over those of the first runs, so that outputs in unlike units compare. */
static brink_status output_margins(const survey *s, size_t output, size_t count, const double *x,
                                   double *margin) {
  const brink_data *data = brink_evaluator_data(s->study->evaluator);
  size_t runs = data->count < USUAL_RUNS ? data->count : USUAL_RUNS;
  double at_run[USUAL_RUNS];
  BRINK_TRY(s->conditions->score(s->study->classifier, output, runs, data->x, at_run));
  BRINK_TRY(s->conditions->score(s->study->classifier, output, count, x, margin));
  double usual = cblas_dasum((int)runs, at_run, 1);
  for (size_t i = 0; isnormal(usual) && i < count; i++)
    margin[i] /= usual;
  return BRINK_OK;
}

typedef struct points {
  const survey *s;
  size_t count;
  const double *x;
} points;

static brink_status margins_at(void *context, size_t output, formula_values values) {
  const points *at = context;
  return output_margins(at->s, output, at->count, at->x, values.margin);
}

static brink_status condition_margins(const survey *s, size_t condition, size_t count,
                                      const double *x, double *margin) {
  size_t first = condition ? s->end[condition - 1] : 0, end = s->end[condition], nodes = 0;
  brink_event event = event_part(&s->study->problem->event, first, end);
  formula_joiner joiner = {.event = &event};
  formula_node *node = malloc(2 * (end - first) * sizeof *node);
  if (!node)
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = first; k < end; k++) {
    node[nodes++] = (formula_node){FORMULA_CONDITION, .latent = k};
    nodes += formula_join_output(&joiner, k, node + nodes);
  }
  nodes += formula_join_rest(&joiner, node + nodes);
  brink_status status =
      formula_evaluate(s->host, &(formula){nodes, node, 0}, count, margins_at,
                       &(points){s, count, x}, (formula_values){.margin = margin});
  free(node);
  return status;
}

static brink_status single_margins(const brink_limit_state *limit, size_t count, const double *x,
                                   double *margin, double *gradient) {
  const survey *s = limit->context;
  BRINK_TRY(condition_margins(s, s->last, count, x, margin));
  return brink_surrogate_gradients(limit, count, x, gradient);
}

static void keep(void *context, const double *u, double margin, double weight) {
  survey *s = context;
  const brink_space *space = s->host->space;
  if (s->status != BRINK_OK ||
      (margin < 0 && (s->first == s->last || s->study->problem->event.any || s->seen++ % THINNING)))
    return;
  weight *= margin < 0 ? THINNING : 1;
  if ((s->status = brink_rows_add(&s->x, u)) == BRINK_OK) {
    double *x = brink_row(&s->x, s->x.count - 1);
    space->from_normal(space, 1, x, x);
    s->status = brink_rows_add(&s->weight, &weight);
  }
}

static brink_status simulate(survey *s, const brink_limit_state *limit, size_t count) {
  const brink_host *host = s->host;
  brink_rng rng = host->stream(host, "by output", s->last);
  brink_subset run = {sizeof run, count, 0.1, count * MOST_LEVELS, keep, .context = s};
  s->x.count = s->weight.count = 0;
  BRINK_TRY(brink_balanced_subset_run(host, limit, &rng, &run));
  return s->status;
}

/* Adds up the sample's weight in each of its conditions, and in it but in no earlier one. */
static brink_status count(const survey *s, double *alone, double *added) {
  size_t size = s->x.count;
  double *margin = calloc(2 * size + 1, sizeof *margin), *met = margin + size;
  brink_status status = margin ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; status == BRINK_OK && k <= s->last; k++) {
    status = condition_margins(s, k, size, s->x.cell, margin);
    for (size_t i = 0; i < size; i++) {
      double weight = margin[i] >= 0 && k >= s->first ? s->weight.cell[i] : 0;
      alone[k] += weight;
      added[k] += met[i] ? 0 : weight;
      met[i] += margin[i] >= 0;
    }
  }
  free(margin);
  return status;
}

static brink_status run(survey *s, size_t conditions, double *alone, double *added) {
  brink_limit_state limit = brink_study_surrogate(s->study);
  if (conditions > FEW_CONDITIONS) {
    s->last = conditions - 1;
    BRINK_TRY(simulate(s, &limit, LEVEL_FOR_MANY));
    return count(s, alone, added);
  }
  limit.margin = single_margins;
  limit.context = s;
  for (; s->last < conditions; s->first = ++s->last) {
    BRINK_TRY(simulate(s, &limit, LEVEL_FOR_FEW));
    BRINK_TRY(count(s, alone, added));
  }
  return BRINK_OK;
}

brink_status brink_by_output(brink_study *study, const brink_host *host, double p,
                             size_t conditions, const size_t *end, double *alone,
                             double *cumulative) {
  survey s = {study,
              host,
              brink_extension(study->classifier, BRINK_CONDITIONS),
              end,
              .x.width = study->context.host.space->dim,
              .weight.width = 1};
  memset(alone, 0, conditions * sizeof *alone);
  memset(cumulative, 0, conditions * sizeof *cumulative);
  brink_status status = run(&s, conditions, alone, cumulative);
  brink_rows_clear(&s.x);
  brink_rows_clear(&s.weight);
  for (size_t k = 1; k < conditions; k++)
    cumulative[k] += cumulative[k - 1];
  /* A series system's curve ends at the estimate itself, which is the more precise. */
  bool is_estimate = study->problem->event.any && cumulative[conditions - 1] > 0 &&
                     !brink_evaluator_no_value(study->evaluator, NULL);
  double scale = is_estimate ? p / cumulative[conditions - 1] : 1;
  for (size_t k = 0; k < conditions; k++) {
    alone[k] = fmin(scale * alone[k], 1);
    cumulative[k] = fmin(scale * cumulative[k], 1);
  }
  return status;
}
