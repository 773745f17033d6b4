#include "common/posterior/learner.h"

#include <math.h>
#include <stdlib.h>

#include "common/posterior/audit.h"
#include "common/posterior/interval.h"
#include "common/posterior/population.h"
#include "common/posterior/schedule.h"

enum { PATHS = 160, MOST_CANDIDATES = 2048, MOST_EFFORT = 16 };
static const double TOLERANCE = 0.1, PROBE_WIDTH = 3;

/* What lasts from step to step. */
typedef struct learner {
  schedule schedule;
  size_t last_count; /* of the data at the last step */
  uint64_t retries;  /* steps since it last grew */
} learner;

typedef struct iteration {
  const brink_part *criterion;
  const brink_learning *options;
  learner *state;
  const rule *rule;
  const brink_step *step;
  double tolerance;
  brink_rng rng;
  event_posterior posterior;
  population population;
  particles few;
  masses mass;
} iteration;

/* Where Q gives no value no run can remove the doubt, so those points are left to the host. */
static brink_status drop_forbidden(iteration *t) {
  particles *points = &t->population.points;
  if (!t->step->allowed || !points->count)
    return BRINK_OK;
  bool *allowed = malloc(points->count * sizeof *allowed);
  if (!allowed)
    return brink_no_memory(t->posterior.host);
  t->step->allowed(t->step, points->count, points->x, allowed);
  for (size_t i = 0; i < points->count; i++)
    points->weight[i] *= allowed[i];
  free(allowed);
  return BRINK_OK;
}

static brink_status draw_candidates(iteration *t) {
  size_t wanted = t->step->wanted, candidates = (size_t)t->options->candidates;
  if (candidates < 4 * wanted)
    candidates = 4 * wanted < MOST_CANDIDATES ? 4 * wanted : MOST_CANDIDATES;
  double effort = t->tolerance > 0 ? 0.7 * TOLERANCE / t->tolerance : 2;
  effort = fmin(ceil(fmax(effort, (double)candidates / 256)), MOST_EFFORT);
  BRINK_TRY(population_init(&t->posterior, (size_t)effort, &t->rng, &t->population));
  BRINK_TRY(drop_forbidden(t));
  t->mass = particles_masses(&t->population.points);
  return resample_uncertain(&t->posterior, &t->population.points, candidates, &t->rng, &t->few);
}

static brink_status advise(iteration *t, brink_advice *advice) {
  shifts shift;
  BRINK_TRY(path_shifts(&t->posterior, &t->few, PATHS, &t->rng, &shift));
  double p = t->mass.inside;
  advice->p = fmax(0, fmin(p + 0.5 * shift.median, 1));
  advice->low = fmax(0, fmin(p + shift.low, advice->p));
  advice->high = fmin(1, fmax(p + shift.high, advice->p));
  advice->high = fmax(advice->high, LEAST_PROBABILITY);
  return BRINK_OK;
}

/* The paths' interval can miss a small chance of a large region, which the doubtful mass counts. */
static bool is_narrow(const iteration *t, const brink_advice *advice) {
  double allowance = t->tolerance * advice->p;
  return advice->high - advice->low <= 0.9 * allowance && t->mass.misclassified <= 0.6 * allowance;
}

/* With no estimate to go by, the search takes turns at probabilities from 1e-2 to 1e-12. */
static double negligible(const iteration *t) {
  size_t count = t->step->data->count;
  if (t->mass.inside > 0)
    return 0.05 * fmax(fmin(t->mass.inside, 1), 1e-11);
  return pow(10, -2 - 2 * (double)(count / (t->step->wanted + !t->step->wanted) % 6));
}

static brink_status follow(iteration *t, plan next, double *x, size_t *count) {
  const brink_step *step = t->step;
  event_posterior *b = &t->posterior;
  if (next.probing && next.by_rule) {
    for (size_t k = 0; k < b->outputs; k++)
      b->sd_inflation[k] *= PROBE_WIDTH;
    population_clear(&t->population);
    BRINK_TRY(draw_candidates(t));
  }
  BRINK_TRY(choose_batch(b, &t->few, t->rule, t->criterion, next.by_rule, x, count));
  if ((next.inward || !b->inside) && *count < step->wanted)
    *count += audit_inside(b, &t->population.points, &t->rng, x + *count * b->dim);
  return audit(b, step, negligible(t), &t->rng, step->wanted, x, count);
}

static brink_status choose(iteration *t, double *x, brink_advice *advice) {
  const brink_step *step = t->step;
  const event_posterior *b = &t->posterior;
  BRINK_TRY(draw_candidates(t));
  advice->uncertainty = t->mass.misclassified;
  if (step->goal || b->host->space->design) /* an inversion's volume is not this probability */
    return follow(t, (plan){.by_rule = step->wanted}, x, &advice->count);
  BRINK_TRY(advise(t, advice));
  situation now = {.runs = step->data->count,
                   .dim = b->dim,
                   .wanted = step->wanted,
                   .p = advice->p,
                   .noise = 1 / sqrt(particles_effective(&t->population.points) + 1),
                   .tolerance = t->tolerance,
                   .narrow = t->tolerance > 0 && is_narrow(t, advice),
                   .one_class = b->inside == 0 || b->inside == step->data->count};
  plan next = schedule_next(&t->state->schedule, &now);
  advice->converged = next.converged;
  posterior_unflip(b, &advice->p, &advice->low, &advice->high);
  return next.converged ? BRINK_OK : follow(t, next, x, &advice->count);
}

brink_status learner_choose(brink_part *self, const rule *r, const brink_step *step, double *x,
                            brink_advice *advice) {
  const brink_host *host = self->host;
  brink_learning *options = self->state;
  if (!options->memory && !(options->memory = calloc(1, sizeof(learner))))
    return brink_no_memory(host);
  iteration t = {self, options, options->memory, r, .step = step};
  t.state->schedule.audits = options->audits;
  t.tolerance = isnan(step->tolerance) ? TOLERANCE : step->tolerance;
  /* A run that gave no value leaves the data as they were, and must not be chosen again. */
  t.state->retries =
      step->allowed && t.state->last_count == step->data->count ? t.state->retries + 1 : 0;
  t.state->last_count = step->data->count;
  t.rng = host->stream(host, "criterion.posterior", step->data->count + (t.state->retries << 32));
  brink_status status = posterior_init(&t.posterior, host, step->classifier, step->data);
  if (status == BRINK_OK)
    status = choose(&t, x, advice);
  particles_clear(&t.few);
  population_clear(&t.population);
  posterior_clear(&t.posterior);
  return status;
}

void learner_destroy(brink_part *self) {
  free(((brink_learning *)self->state)->memory);
}
