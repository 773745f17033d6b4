/* The baseline of inversion that learns the event over designs and random inputs alike: it
 * minimises the expected probability of a wrong label, whether or not that label bears on the set.
 */
#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>

#include <math.h>
#include <string.h>

#include "criterion/common/qsi/outcomes.h"
#include "criterion/common/qsi/population.h"
#include "criterion/common/qsi/ranking.h"

enum { ROUND = 1024, CHUNK = 50 };

/* A point whose squared correlation with a run is below this gains nothing from it. */
static const double UNRELATED = 4e-4;

typedef struct state {
  common_state common;
  int64_t pool, kept, candidates, nodes;
} state;

/* The integration points, of which the first are the candidates. */
typedef struct joint {
  const question *q;
  size_t count, candidates;
  double *x, *uncertainty;
  double *mean, *variance; /* outputs x count */
  double *covariance;      /* outputs x candidates x count */
  outcomes outcomes;
  double *loss; /* for each candidate, the change that it brings */
} joint;

static brink_status find_uncertainties(const question *q, size_t count, const double *x,
                                       double *mean, double *variance, double *uncertainty) {
  BRINK_TRY(question_predict(q, count, x, mean, variance, uncertainty));
  for (size_t i = 0; i < count; i++)
    uncertainty[i] = -fmin(fabs(uncertainty[i]), 30);
  brink_probit_chances(count, uncertainty, uncertainty);
  return BRINK_OK;
}

/* Draws the integration points from the pool, with chances in proportion to their uncertainty. */
static brink_status thin(question *q, size_t pool, joint *joint) {
  double *x = TAKE(&q->memory, pool * q->dim, double);
  double *key = TAKE(&q->memory, pool, double);
  double *uncertainty = TAKE(&q->memory, pool, double);
  double *moments = TAKE(&q->memory, 2 * q->outputs * ROUND, double);
  size_t *order = TAKE(&q->memory, pool, size_t);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  ranking_clocks(&q->rng, pool, key);
  size_t seen = 0;
  while (seen < pool && !ranking_settled(seen, key, uncertainty, joint->count)) {
    size_t count = pool - seen < ROUND ? pool - seen : ROUND;
    brink_random_points(&q->rng, q->host->space, count, x + seen * q->dim);
    BRINK_TRY(find_uncertainties(q, count, x + seen * q->dim, moments, moments + q->outputs * ROUND,
                                 uncertainty + seen));
    seen += count;
  }
  for (size_t i = 0; i < seen; i++)
    key[i] /= uncertainty[i];
  ranking_order(seen, key, order);
  for (size_t i = 0; i < joint->count; i++)
    memcpy(joint->x + i * q->dim, x + order[i] * q->dim, q->dim * sizeof *x);
  return find_uncertainties(q, joint->count, joint->x, joint->mean, joint->variance,
                            joint->uncertainty);
}

/* The arrays are scratch for outputs x count numbers. */
static double expected_change(const joint *joint, size_t c, size_t *related, double *slope,
                              double *mean, double *variance, double *uncertainty) {
  const question *q = joint->q;
  size_t all = joint->count;
  size_t count = 0;
  for (size_t k = 0; k < q->outputs; k++) {
    double noise = q->posterior->noise(q->step->classifier, k);
    double scale = 1 / fmax(sqrt(joint->variance[k * all + c] + noise), 1e-150);
    for (size_t i = 0; i < all; i++)
      slope[k * all + i] = joint->covariance[(k * joint->candidates + c) * all + i] * scale;
  }
  for (size_t i = 0; i < all; i++) {
    bool moved = false;
    for (size_t at = i; at < q->outputs * all; at += all)
      moved = moved || slope[at] * slope[at] > UNRELATED * joint->variance[at];
    related[count] = i;
    count += moved;
  }
  double change = 0;
  for (size_t node = 0; node < joint->outcomes.count; node++) {
    for (size_t k = 0; k < q->outputs; k++)
      for (size_t i = 0; i < count; i++) {
        size_t at = k * all + related[i];
        mean[k * count + i] =
            joint->mean[at] + slope[at] * joint->outcomes.node[node * q->outputs + k];
        variance[k * count + i] = joint->variance[at] - slope[at] * slope[at];
      }
    brink_event_probits(&q->event, count, mean, variance, uncertainty);
    for (size_t i = 0; i < count; i++)
      uncertainty[i] = -fabs(uncertainty[i]);
    brink_probit_chances(count, uncertainty, uncertainty);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
      sum += uncertainty[i] / joint->uncertainty[related[i]] - 1;
    change += joint->outcomes.weight[node] * sum;
  }
  return change;
}

static brink_status weigh_chunk(void *context, size_t chunk) {
  const joint *joint = context;
  size_t values = joint->q->outputs * joint->count;
  arena memory = {0};
  size_t *related = TAKE(&memory, joint->count + 1, size_t);
  double *work = TAKE(&memory, 4 * values, double);
  for (size_t c = chunk * CHUNK; !memory.failed && c < joint->candidates && c / CHUNK == chunk; c++)
    joint->loss[c] = expected_change(joint, c, related, work, work + values, work + 2 * values,
                                     work + 3 * values);
  arena_free(&memory);
  return memory.failed ? brink_no_memory(joint->q->host) : BRINK_OK;
}

static brink_status answer(question *q, const void *options, double *x, brink_advice *advice) {
  const state *state = options;
  BRINK_TRY(population_survey(q, (size_t)state->common.designs, advice));
  if (!q->step->wanted)
    return BRINK_OK;
  size_t count = (size_t)(state->kept < state->pool ? state->kept : state->pool);
  size_t candidates = (size_t)state->candidates < count ? (size_t)state->candidates : count;
  joint joint = {.q = q, .count = count, .candidates = candidates};
  joint.x = TAKE(&q->memory, count * q->dim, double);
  joint.uncertainty = TAKE(&q->memory, count, double);
  joint.mean = TAKE(&q->memory, q->outputs * count, double);
  joint.variance = TAKE(&q->memory, q->outputs * count, double);
  joint.covariance = TAKE(&q->memory, q->outputs * candidates * count, double);
  joint.loss = TAKE(&q->memory, candidates, double);
  size_t *order = TAKE(&q->memory, candidates, size_t);
  BRINK_TRY(thin(q, (size_t)state->pool, &joint));
  BRINK_TRY(outcomes_new(q, (size_t)state->nodes, &joint.outcomes));
  for (size_t k = 0; k < q->outputs; k++)
    BRINK_TRY(q->posterior->covariance(q->step->classifier, k, candidates, joint.x, count, joint.x,
                                       joint.covariance + k * candidates * count));
  BRINK_TRY(q->host->parallel(q->host, (candidates + CHUNK - 1) / CHUNK, weigh_chunk, &joint));
  ranking_order(candidates, joint.loss, order);
  for (size_t c = 0; c < candidates && advice->count < q->step->wanted; c++)
    question_propose(q, joint.x + order[c] * q->dim, x, advice);
  return BRINK_OK;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return question_ask(self, step, x, advice, answer);
}

static const brink_option options[] = {
    {"pool", BRINK_INTEGER, offsetof(state, pool), "25000", "[1, 1e6]", NULL,
     "Draws of a uniform design and the random inputs at each step."},
    {"kept", BRINK_INTEGER, offsetof(state, kept), "1500", "[1, 2e4]", NULL,
     "Points of the pool that the criterion sums over, drawn by their chance of a wrong label and "
     "weighted by its inverse."},
    {"candidates", BRINK_INTEGER, offsetof(state, candidates), "200", "[1, 4000]", NULL,
     "Kept points at which the criterion is computed. A batch takes the best of them."},
    {"nodes", BRINK_INTEGER, offsetof(state, nodes), "15", "[2, 32]", NULL, NODES_HELP},
    SURVEY_OPTION,
    SCENARIOS_OPTION,
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "joint_sur",
    .summary = "Inversion baseline: uncertainty reduction for the event over designs and inputs",
    .citation = "Bect, Ginsbourger, Li, Picheny and Vazquez, \"Sequential design of computer "
                "experiments for the estimation of a probability of failure\"",
    .options = options,
    .flags = BRINK_INVERSION | BRINK_READS_GROUPS,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .methods = &(const brink_criterion){sizeof(brink_criterion), choose}};
