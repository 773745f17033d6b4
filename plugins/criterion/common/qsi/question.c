#include "criterion/common/qsi/question.h"

#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "posterior/formula.h"

enum {
  USUAL_SCENARIOS = 128,
  MOST_SCENARIOS = 16384,
  MOST_AVERAGED = 1024,
  PATIENCE = 5,       /* runs in a row that must meet the tolerance */
  LONG_PATIENCE = 20, /* the same while the set looks empty or full, as a poor model's often does */
};

static brink_status count_scenarios(question *q, size_t given) {
  const brink_host *host = q->host;
  double alpha = q->alpha;
  double needed = ceil(brink_scenarios_needed(host->space, alpha));
  if (!(needed <= MOST_SCENARIOS))
    return host->fail(host, BRINK_INVALID,
                      "alpha = %.15g takes more than the limit of %d scenarios with these random "
                      "inputs: move alpha away from %d",
                      alpha, MOST_SCENARIOS, alpha > 0.5);
  if (given && (double)given < needed)
    return host->fail(
        host, BRINK_INVALID,
        "alpha = %.15g is too near %d for %zu scenarios: raise the criterion's option "
        "`scenarios` to at least %.0f, or leave it unset",
        alpha, alpha > 0.5, given, needed);
  if (q->mean && given > MOST_AVERAGED)
    return host->fail(host, BRINK_INVALID, "a mean takes at most %d scenarios", MOST_AVERAGED);
  q->scenarios = given ? given : USUAL_SCENARIOS;
  while (!given && q->scenarios < MOST_SCENARIOS && (double)q->scenarios < 4 * needed)
    q->scenarios *= 2;
  return BRINK_OK;
}

static brink_status pose(question *q, const common_state *state) {
  const brink_host *host = q->host;
  const brink_step *step = q->step;
  if (!step->goal || !q->design || q->design == q->dim)
    return host->fail(
        host, BRINK_INVALID,
        "this criterion serves an inversion, with design variables and random inputs");
  q->posterior = brink_extension(step->classifier, BRINK_POSTERIOR);
  if (!q->posterior)
    return host->fail(host, BRINK_INVALID, "an inversion needs a classifier with a posterior");
  q->event = event_with_groups(q->posterior->event(step->classifier), step->data->event);
  q->outputs = q->event.outputs;
  q->alpha = q->mean ? 0.5 : step->alpha;
  BRINK_TRY(count_scenarios(q, (size_t)state->scenarios));
  q->shared = sample_draw(host->space, q->alpha, q->scenarios, &q->rng, &q->memory);
  return q->memory.failed ? brink_no_memory(host) : BRINK_OK;
}

static bool has_converged(common_state *state, const brink_step *step, const brink_advice *advice) {
  bool met = step->tolerance > 0 && advice->uncertainty <= step->tolerance * advice->p;
  if (!met || !state->unsettled || state->unsettled > step->data->count)
    state->unsettled = step->data->count;
  size_t patience = advice->p > 0 && advice->p < 1 ? PATIENCE : LONG_PATIENCE;
  return step->data->count >= state->unsettled + patience;
}

/* Fills what the batch lacks with draws of the inputs. */
static brink_status fill_batch(question *q, double *x, brink_advice *advice) {
  double *point = TAKE(&q->memory, q->dim, double);
  if (!point)
    return brink_no_memory(q->host);
  for (size_t refused = 0; advice->count < q->step->wanted && refused < 10000;) {
    brink_random_points(&q->rng, q->host->space, 1, point);
    refused += !question_propose(q, point, x, advice);
  }
  return BRINK_OK;
}

brink_status question_ask(brink_part *self, const brink_step *step, double *x, brink_advice *advice,
                          brink_status (*answer)(question *, const void *state, double *x,
                                                 brink_advice *)) {
  const brink_host *host = self->host;
  question q = {.host = host,
                .step = step,
                .dim = host->space->dim,
                .design = host->space->design,
                .running = BRINK_HAS(step, pending_x) ? step->pending : 0,
                .mean = step->goal == BRINK_MEAN,
                .rng = host->stream(host, "inversion", step->data->count)};
  brink_status status = pose(&q, self->state);
  if (status == BRINK_OK)
    status = answer(&q, self->state, x, advice);
  if (status == BRINK_OK)
    status = fill_batch(&q, x, advice);
  if (status == BRINK_OK)
    advice->converged = has_converged(self->state, step, advice);
  arena_free(&q.memory);
  return status;
}

brink_status question_predict(const question *q, size_t count, const double *x, double *mean,
                              double *variance, double *probit) {
  for (size_t k = 0; k < q->outputs; k++)
    BRINK_TRY(q->posterior->predict(q->step->classifier, k, count, x, mean + k * count,
                                    variance + k * count));
  brink_event_probits(&q->event, count, mean, variance, probit);
  return BRINK_OK;
}

double *question_designs(question *q, size_t count) {
  double *designs = TAKE(&q->memory, count * q->design, double);
  brink_sobol *sobol = designs ? brink_sobol_new(q->design, &q->rng) : NULL;
  if (!sobol) {
    q->memory.failed = true;
    return NULL;
  }
  brink_sobol_points(sobol, 0, count, designs);
  free(sobol);
  return designs;
}

bool question_propose(const question *q, const double *point, double *x, brink_advice *advice) {
  bool allowed = true;
  if (q->step->allowed)
    q->step->allowed(q->step, 1, point, &allowed);
  for (size_t i = 0; allowed && i < advice->count; i++)
    allowed = memcmp(x + i * q->dim, point, q->dim * sizeof *x) != 0;
  if (allowed)
    memcpy(x + advice->count++ * q->dim, point, q->dim * sizeof *x);
  return allowed;
}
