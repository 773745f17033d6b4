/* The baseline of inversion that runs the point whose label is most in doubt. */
#include <brink/numeric/random.h>

#include <math.h>

#include "criterion/common/qsi/population.h"
#include "criterion/common/qsi/ranking.h"

typedef struct state {
  common_state common;
  int64_t candidates;
} state;

static brink_status answer(question *q, const void *options, double *x, brink_advice *advice) {
  const state *state = options;
  BRINK_TRY(population_survey(q, (size_t)state->common.designs, advice));
  size_t count = (size_t)state->candidates;
  double *point = TAKE(&q->memory, count * q->dim, double);
  double *mean = TAKE(&q->memory, count * q->outputs, double);
  double *variance = TAKE(&q->memory, count * q->outputs, double);
  double *distance = TAKE(&q->memory, count, double);
  size_t *order = TAKE(&q->memory, count, size_t);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  brink_random_points(&q->rng, q->host->space, count, point);
  BRINK_TRY(question_predict(q, count, point, mean, variance, distance));
  for (size_t i = 0; i < count; i++)
    distance[i] = fabs(distance[i]);
  ranking_order(count, distance, order);
  for (size_t i = 0; i < count && advice->count < q->step->wanted; i++)
    question_propose(q, point + order[i] * q->dim, x, advice);
  return BRINK_OK;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return question_ask(self, step, x, advice, answer);
}

static const brink_option options[] = {
    {"candidates", BRINK_INTEGER, offsetof(state, candidates), "1500", "[1, 1e6]", NULL,
     "Draws of a uniform design and the random inputs, of which the most doubtful are run."},
    SURVEY_OPTION,
    SCENARIOS_OPTION,
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "misclassification",
    .summary = "Inversion baseline: the point most likely to be on the wrong side of the boundary",
    .options = options,
    .flags = BRINK_INVERSION | BRINK_READS_GROUPS,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .methods = &(const brink_criterion){sizeof(brink_criterion), choose}};
