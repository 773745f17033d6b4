#include "question/inversion/assess.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/chance.h>

#include "base/error.h"
#include "question/inversion/margin.h"

/* Scenarios go in small batches, so that a design can be left as soon as it is decided. */
enum { BATCH = 32, DESIGNS_IN_TASK = 16 };

static brink_status posterior_moments(const brink_source *source, size_t count, const double *x,
                                      double *mean, double *variance) {
  const brink_posterior *posterior = brink_extension(source->part, BRINK_POSTERIOR);
  for (size_t k = 0; k < source->event->outputs; k++)
    BRINK_TRY(
        posterior->predict(source->part, k, count, x, mean + k * count, variance + k * count));
  return BRINK_OK;
}

brink_rng brink_fixed_stream(void) {
  brink_context context;
  brink_context_init(&context, NULL, NULL, 0);
  return context.host.stream(&context.host, "inversion result", 0);
}

double *brink_rule_scenarios(const brink_space *space, const brink_rule *rule) {
  size_t count = rule->scenarios;
  double *x = malloc(count * (space->dim + 1) * sizeof *x);
  brink_rng rng = brink_fixed_stream();
  double alpha = rule->goal == BRINK_MEAN ? 0.5 : rule->alpha;
  if (x &&
      brink_scenarios(space, alpha, rule->plain ? NULL : &rng, count, x, x + count * space->dim))
    return x;
  free(x);
  return NULL;
}

double brink_rule_step(const brink_space *space, const brink_rule *rule) {
  return fmin(rule->alpha, 1 - rule->alpha) * brink_scenarios_needed(space, rule->alpha) /
         (double)rule->scenarios;
}

typedef struct job {
  const brink_source *source;
  const brink_rule *rule;
  const double *scenarios;
  size_t count;
  const double *designs;
  double *excess, *chance;
} job;

/* What the scenarios so far say of one design. */
typedef struct totals {
  double weight, chance, worst;
  double *mean; /* for each output */
} totals;

/* `value` is scratch for the outputs of one scenario. */
static void add_batch(const brink_event *event, const double *weight, const double *mean,
                      const double *variance, double *value, totals *totals) {
  double chance[BATCH];
  brink_event_probits(event, BATCH, mean, variance, chance);
  brink_probit_chances(BATCH, chance, chance);
  for (size_t j = 0; j < BATCH; j++) {
    totals->weight += weight[j];
    totals->chance += weight[j] * chance[j];
    for (size_t k = 0; k < event->outputs; k++) {
      value[k] = mean[k * BATCH + j];
      totals->mean[k] += weight[j] * value[k];
    }
    double margin = brink_event_margin(event, value);
    totals->worst = margin > totals->worst ? margin : totals->worst;
  }
}

static double excess_of(const job *job, const totals *totals) {
  if (job->rule->goal == BRINK_MEAN)
    return brink_event_margin(job->source->event, totals->mean);
  if (job->rule->alpha == 0)
    return totals->worst;
  return totals->chance - job->rule->alpha * (1 + 8 * DBL_EPSILON);
}

static bool is_decided(const job *job, const totals *totals) {
  if (job->chance || job->rule->goal == BRINK_MEAN)
    return false;
  return excess_of(job, totals) >= 0 || totals->chance + 1 - totals->weight < job->rule->alpha;
}

static brink_status assess_one(const job *job, size_t index, double *work) {
  const brink_source *source = job->source;
  const brink_space *space = source->part->host->space;
  size_t outputs = source->event->outputs;
  const double *weight = job->scenarios + job->rule->scenarios * space->dim;
  double *x = work + 2 * outputs;
  double *mean = x + BATCH * space->dim;
  double *variance = mean + BATCH * outputs;
  totals totals = {.worst = -INFINITY, .mean = memset(work, 0, outputs * sizeof *work)};
  for (size_t first = 0; first < job->rule->scenarios && !is_decided(job, &totals);
       first += BATCH) {
    memcpy(x, job->scenarios + first * space->dim, BATCH * space->dim * sizeof *x);
    for (size_t j = 0; j < BATCH; j++)
      for (size_t k = 0; k < space->design; k++)
        x[j * space->dim + k] = job->designs[index * space->design + k];
    BRINK_TRY(source->moments(source, BATCH, x, mean, variance));
    add_batch(source->event, weight + first, mean, variance, work + outputs, &totals);
  }
  job->excess[index] = excess_of(job, &totals);
  if (job->chance)
    job->chance[index] = fmin(totals.chance, 1);
  return BRINK_OK;
}

static brink_status assess_task(void *context, size_t task) {
  const job *job = context;
  const brink_host *host = job->source->part->host;
  size_t first = task * DESIGNS_IN_TASK;
  BRINK_TRY(host->progress(host, "judging designs", (double)first, (double)job->count));
  size_t outputs = job->source->event->outputs;
  double *work = malloc((2 * outputs + BATCH * (host->space->dim + 2 * outputs)) * sizeof *work);
  brink_status status = work ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t i = first; status == BRINK_OK && i < job->count && i < first + DESIGNS_IN_TASK; i++)
    status = assess_one(job, i, work);
  free(work);
  return status;
}

brink_status brink_source_assess(const brink_source *source, const brink_rule *rule, size_t count,
                                 const double *designs, double *excess, double *chance) {
  const brink_host *host = source->part->host;
  double *scenarios = brink_rule_scenarios(host->space, rule);
  if (!scenarios)
    return BRINK_OUT_OF_MEMORY();
  job job = {source, rule, scenarios, count, designs, excess, chance};
  brink_status status =
      host->parallel(host, (count + DESIGNS_IN_TASK - 1) / DESIGNS_IN_TASK, assess_task, &job);
  free(scenarios);
  return status;
}

brink_status brink_fit_assess(const brink_part *classifier, const brink_data *data,
                              const brink_rule *rule, size_t count, const double *designs,
                              double *excess, double *chance) {
  brink_margin margin;
  brink_status status = brink_margin_init(&margin, classifier, data, rule->goal);
  if (status == BRINK_OK) {
    const brink_posterior *posterior = brink_extension(&margin.part, BRINK_POSTERIOR);
    brink_source source = {&margin.part, posterior->event(&margin.part), NULL, posterior_moments};
    status = brink_source_assess(&source, rule, count, designs, excess, chance);
  }
  brink_margin_clear(&margin);
  return status;
}

brink_status brink_designs_assess(const brink_study *study, const brink_rule *rule, size_t count,
                                  const double *designs, double *excess, double *chance) {
  return brink_fit_assess(study->classifier, brink_evaluator_data(study->evaluator), rule, count,
                          designs, excess, chance);
}
