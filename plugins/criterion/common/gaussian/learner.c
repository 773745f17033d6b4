#include "criterion/common/gaussian/learner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "criterion/common/gaussian/audit.h"
#include "criterion/common/gaussian/bounds.h"
#include "criterion/common/gaussian/population.h"

enum { PATHS = 160, MOST_CANDIDATES = 2048, MOST_EFFORT = 16 };
static const double TOLERANCE = 0.1;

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
  advice->p = fmin(p, 1);
  advice->low = fmax(0, fmin(p + shift.low, advice->p));
  advice->high = fmin(1, p + fmax(shift.high, 0));
  advice->high = fmax(advice->high, LEAST_PROBABILITY);
  return BRINK_OK;
}

static size_t runs_inside(const brink_data *data) {
  size_t inside = 0;
  for (size_t i = 0; i < data->count; i++)
    inside += data->label[i] > 0;
  return inside;
}

/* The paths' interval can miss a small chance of a large region, which the doubtful mass counts. */
static bool is_narrow(const turn *t, const brink_advice *advice) {
  double allowance = t->tolerance * advice->p;
  return advice->high - advice->low <= allowance && t->mass.doubtful <= 0.6 * allowance;
}

/* Counts the runs over which the interval has stayed narrow and the estimate steady. */
static size_t steady_runs(const turn *t, const brink_advice *advice) {
  learner *s = t->state;
  size_t count = t->step->data->count;
  double noise = 3 / sqrt(particles_effective(&t->population.points) + 1);
  bool moved = fabs(advice->p - s->narrow_p) > (t->tolerance / 2 + noise) * advice->p;
  if (!s->narrow_since || s->narrow_since > count || moved) {
    s->narrow_since = count;
    s->narrow_p = advice->p;
  }
  return count - s->narrow_since;
}

/* The likeliest point that is surely in the event, to confirm that the event exists. */
static void add_witness(const turn *t, double *x, size_t *count) {
  const particles *points = &t->population.points;
  size_t best = points->count, dim = t->belief.dim;
  for (size_t i = 0; i < points->count; i++)
    if (points->chance[i] > 0.99 && points->weight[i] > 0 &&
        (best == points->count || points->weight[i] > points->weight[best]))
      best = i;
  if (best < points->count && *count < t->step->wanted)
    memcpy(x + (*count)++ * dim, points->x + best * dim, dim * sizeof *x);
}

/* With no estimate to go by, the search takes turns at probabilities from 1e-2 to 1e-12. */
static double negligible(const turn *t) {
  size_t count = t->step->data->count;
  if (t->mass.inside > 0)
    return 0.05 * fmax(fmin(t->mass.inside, 1), 1e-11);
  return pow(10, -2 - 2 * (double)(count / (t->step->wanted + !t->step->wanted) % 6));
}

static brink_status choose(turn *t, double *x, brink_advice *advice) {
  const brink_step *step = t->step;
  bool estimating = !step->goal && !t->belief.host->space->design;
  BRINK_TRY(survey(t));
  if (estimating)
    BRINK_TRY(advise(t, advice));
  advice->uncertainty = t->mass.doubtful;
  size_t count = step->data->count, inside = runs_inside(step->data), by_rule = step->wanted;
  bool one_class = inside == 0 || inside == count;
  if (estimating && is_narrow(t, advice) && t->tolerance > 0) {
    advice->converged = steady_runs(t, advice) >= (size_t)t->state->audits && !one_class;
    if (advice->converged)
      return BRINK_OK;
    by_rule = 0;
    if (!inside)
      add_witness(t, x, &advice->count);
  } else {
    t->state->narrow_since = 0;
    if (one_class && estimating)
      by_rule = (step->wanted + (count % 3 != 0)) / 2;
  }
  if (by_rule)
    BRINK_TRY(choose_batch(&t->belief, &t->few, t->rule, t->state, by_rule, x, &advice->count));
  return audit(&t->belief, step, negligible(t), &t->rng, step->wanted, x, &advice->count);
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
