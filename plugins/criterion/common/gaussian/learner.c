#include "criterion/common/gaussian/learner.h"

#include <math.h>
#include <stdlib.h>

#include "criterion/common/gaussian/audit.h"
#include "criterion/common/gaussian/bounds.h"
#include "criterion/common/gaussian/population.h"

enum { PATHS = 160, MOST_CANDIDATES = 2048, MOST_EFFORT = 16 };
static const double TOLERANCE = 0.1, PROBE_WIDTH = 3;

typedef struct turn {
  learner *state;
  const rule *rule;
  const brink_step *step;
  double tolerance;
  brink_rng rng;
  belief belief;
  population population;
  particles few;
  masses mass;
} turn;

/* Where Q gives no value no run can remove the doubt, so those points are left to the host. */
static brink_status drop_forbidden(turn *t) {
  particles *points = &t->population.points;
  if (!t->step->allowed || !points->count)
    return BRINK_OK;
  bool *allowed = malloc(points->count * sizeof *allowed);
  if (!allowed)
    return brink_no_memory(t->belief.host);
  t->step->allowed(t->step, points->count, points->x, allowed);
  for (size_t i = 0; i < points->count; i++)
    points->weight[i] *= allowed[i];
  free(allowed);
  return BRINK_OK;
}

static brink_status survey(turn *t) {
  size_t wanted = t->step->wanted, candidates = (size_t)t->state->candidates;
  if (candidates < 4 * wanted)
    candidates = 4 * wanted < MOST_CANDIDATES ? 4 * wanted : MOST_CANDIDATES;
  double effort = t->tolerance > 0 ? 0.7 * TOLERANCE / t->tolerance : 2;
  effort = fmin(ceil(fmax(effort, (double)candidates / 256)), MOST_EFFORT);
  BRINK_TRY(population_init(&t->belief, (size_t)effort, &t->rng, &t->population));
  BRINK_TRY(drop_forbidden(t));
  t->mass = particles_masses(&t->population.points);
  return thin(&t->belief, &t->population.points, candidates, &t->rng, &t->few);
}

static brink_status advise(turn *t, brink_advice *advice) {
  shifts shift;
  BRINK_TRY(path_shifts(&t->belief, &t->few, PATHS, &t->rng, &shift));
  double p = t->mass.inside;
  advice->p = fmax(0, fmin(p + 0.5 * shift.median, 1));
  advice->low = fmax(0, fmin(p + shift.low, advice->p));
  advice->high = fmin(1, fmax(p + shift.high, advice->p));
  advice->high = fmax(advice->high, LEAST_PROBABILITY);
  return BRINK_OK;
}

/* The paths' interval can miss a small chance of a large region, which the doubtful mass counts. */
static bool is_narrow(const turn *t, const brink_advice *advice) {
  double allowance = t->tolerance * advice->p;
  return advice->high - advice->low <= 0.9 * allowance && t->mass.doubtful <= 0.6 * allowance;
}

/* With no estimate to go by, the search takes turns at probabilities from 1e-2 to 1e-12. */
static double negligible(const turn *t) {
  size_t count = t->step->data->count;
  if (t->mass.inside > 0)
    return 0.05 * fmax(fmin(t->mass.inside, 1), 1e-11);
  return pow(10, -2 - 2 * (double)(count / (t->step->wanted + !t->step->wanted) % 6));
}

static brink_status follow(turn *t, plan next, double *x, size_t *count) {
  const brink_step *step = t->step;
  belief *b = &t->belief;
  if (next.probing && next.by_rule) {
    for (size_t k = 0; k < b->outputs; k++)
      b->caution[k] *= PROBE_WIDTH;
    population_clear(&t->population);
    BRINK_TRY(survey(t));
  }
  BRINK_TRY(choose_batch(b, &t->few, t->rule, t->state, next.by_rule, x, count));
  if ((next.inward || !b->inside) && *count < step->wanted)
    *count += audit_inside(b, &t->population.points, &t->rng, x + *count * b->dim);
  return audit(b, step, negligible(t), &t->rng, step->wanted, x, count);
}

static brink_status choose(turn *t, double *x, brink_advice *advice) {
  const brink_step *step = t->step;
  const belief *b = &t->belief;
  BRINK_TRY(survey(t));
  advice->uncertainty = t->mass.doubtful;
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
  belief_unflip(b, &advice->p, &advice->low, &advice->high);
  return next.converged ? BRINK_OK : follow(t, next, x, &advice->count);
}

brink_status learner_choose(brink_part *self, const rule *r, const brink_step *step, double *x,
                            brink_advice *advice) {
  const brink_host *host = self->host;
  turn t = {.state = self->state, .rule = r, .step = step};
  t.tolerance = isnan(step->tolerance) ? TOLERANCE : step->tolerance;
  /* A run that gave no value leaves the data as they were, and must not be chosen again. */
  t.state->retries =
      step->allowed && t.state->last_count == step->data->count ? t.state->retries + 1 : 0;
  t.state->last_count = step->data->count;
  t.rng = host->stream(host, "criterion.posterior", step->data->count + (t.state->retries << 32));
  brink_status status = belief_init(&t.belief, host, step->classifier, step->data);
  if (status == BRINK_OK)
    status = choose(&t, x, advice);
  particles_clear(&t.few);
  population_clear(&t.population);
  belief_clear(&t.belief);
  return status;
}
