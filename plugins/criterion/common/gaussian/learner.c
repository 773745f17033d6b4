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

/* A Q that took many runs to learn is the likelier to hide something. */
static size_t audits_needed(const turn *t) {
  double by_dim = fmin(6 + (double)t->belief.dim, 10);
  double added = (double)t->state->learned - 2 * (double)t->belief.dim - 2;
  return t->state->audits ? (size_t)t->state->audits : (size_t)fmax(by_dim, fmin(added / 2.5, 24));
}

/* Ends the streak if the estimate has moved by more than `fraction` and its own noise explain. */
static void check_streak(const turn *t, double p, double fraction, streak *s) {
  double noise = 2.5 / sqrt(particles_effective(&t->population.points) + 1);
  if (!s->runs || fabs(p - s->p) > hypot(fraction, noise) * p)
    *s = (streak){0, p};
}

/* With no estimate to go by, the search takes turns at probabilities from 1e-2 to 1e-12. */
static double negligible(const turn *t) {
  size_t count = t->step->data->count;
  if (t->mass.inside > 0)
    return 0.05 * fmax(fmin(t->mass.inside, 1), 1e-11);
  return pow(10, -2 - 2 * (double)(count / (t->step->wanted + !t->step->wanted) % 6));
}

/* How a batch is to be spent. */
typedef struct plan {
  size_t by_rule; /* the rest are audits */
  bool probing;   /* the rule sees a posterior several times as wide */
} plan;

static plan plan_checks(const turn *t, bool one_class) {
  size_t wanted = t->step->wanted, needed = audits_needed(t), done = t->state->audited.runs;
  size_t audits = done < needed ? needed - done : 0;
  if (one_class && t->step->data->count % 2)
    audits = wanted;
  return (plan){audits < wanted ? wanted - audits : 0, true};
}

static plan plan_learning(const turn *t, bool one_class) {
  learner *s = t->state;
  size_t wanted = t->step->wanted;
  if (one_class)
    return (plan){(wanted + (t->step->data->count % 3 != 0)) / 2, false};
  if (s->plain < 5) {
    s->plain += wanted;
    return (plan){wanted, false};
  }
  s->plain = 0;
  s->probe_next = !s->probe_next;
  return s->probe_next ? (plan){wanted - 1 - wanted / 8, false} : (plan){wanted, true};
}

static brink_status follow(turn *t, plan p, bool narrow, double *x, size_t *count) {
  learner *s = t->state;
  if (p.probing && p.by_rule) {
    for (size_t k = 0; k < t->belief.outputs; k++)
      t->belief.caution[k] *= 3;
    population_clear(&t->population);
    BRINK_TRY(survey(t));
  }
  BRINK_TRY(choose_batch(&t->belief, &t->few, t->rule, s, p.by_rule, x, count));
  s->probed.runs = narrow ? s->probed.runs + p.by_rule : 0;
  size_t before = s->audited.runs;
  s->audited.runs += t->step->wanted - p.by_rule;
  bool inward = (before + 2) / 4 != (s->audited.runs + 2) / 4 || !t->belief.inside;
  if (inward && *count < t->step->wanted)
    *count += audit_inside(&t->belief, &t->population.points, &t->rng, x + *count * t->belief.dim);
  return audit(&t->belief, t->step, negligible(t), &t->rng, t->step->wanted, x, count);
}

static brink_status choose(turn *t, double *x, brink_advice *advice) {
  const brink_step *step = t->step;
  learner *s = t->state;
  BRINK_TRY(survey(t));
  advice->uncertainty = t->mass.doubtful;
  if (step->goal || t->belief.host->space->design)
    return follow(t, (plan){step->wanted, false}, false, x, &advice->count);
  BRINK_TRY(advise(t, advice));
  size_t inside = t->belief.inside;
  bool one_class = inside == 0 || inside == step->data->count;
  bool narrow = t->tolerance > 0 && is_narrow(t, advice);
  s->learned = narrow ? s->learned : step->data->count;
  check_streak(t, advice->p, 1.5 * t->tolerance, &s->audited);
  check_streak(t, advice->p, t->tolerance / 2, &s->probed);
  advice->converged =
      narrow && !one_class && s->probed.runs >= 3 && s->audited.runs >= audits_needed(t);
  if (advice->converged || !step->wanted)
    return BRINK_OK;
  return follow(t, (narrow ? plan_checks : plan_learning)(t, one_class), narrow, x, &advice->count);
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
  belief_unflip(&t.belief, &advice->p, &advice->low, &advice->high);
  particles_clear(&t.few);
  population_clear(&t.population);
  belief_clear(&t.belief);
  return status;
}
