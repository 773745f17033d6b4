#include "posterior/learner.h"

#include <math.h>
#include <stdlib.h>

#include <brink/sampler.h>

#include "posterior/exploration.h"
#include "posterior/interval.h"
#include "posterior/population.h"
#include "posterior/schedule.h"
#include "posterior/verdict.h"

enum { PATHS = 160, MOST_CANDIDATES = 2048, MOST_EFFORT = 16, RENEWALS = 3 };
static const double TOLERANCE = 0.1, PROBE_WIDTH = 3;
/* The shares of the tolerance that the interval and the misclassified probability may take. The
 * first leaves room for the estimator's sampling error. */
static const double WIDTH_SHARE = 0.9, MISCLASSIFIED_SHARE = 2;

/* What lasts from step to step. */
typedef struct learner {
  schedule schedule;
  population population;
  size_t renewals;   /* that the population may have before it is built anew */
  size_t latents;    /* that it was built for */
  size_t last_count; /* of the data at the last step */
  uint64_t retries;  /* steps since it last grew */
  double tolerance;  /* at the last step */
} learner;

typedef struct iteration {
  const brink_part *criterion;
  const brink_learning *options;
  learner *state;
  const rule *rule;
  const brink_step *step;
  double tolerance, least_p;
  double alpha; /* the target of a verdict, or NaN */
  brink_rng rng;
  event_posterior posterior;
  particles few;
  masses mass;
} iteration;

/* Where Q gives no value no run can remove the doubt. Unless the classifier has learnt that region,
 * its points are left to the host. */
static brink_status drop_forbidden(iteration *t) {
  particles *points = &t->state->population.points;
  if (!t->step->allowed || !points->count || t->posterior.model.has_no_value)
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
  learner *s = t->state;
  bool suits = false;
  if (s->renewals && s->latents == t->posterior.latents && !t->step->allowed)
    BRINK_TRY(population_renew(&t->posterior, (size_t)effort, &t->rng, &s->population, &suits));
  s->renewals = suits ? s->renewals - 1 : RENEWALS;
  s->latents = t->posterior.latents;
  if (!suits) {
    population_clear(&s->population);
    BRINK_TRY(population_init(&t->posterior, (size_t)effort, &t->rng, &s->population));
  }
  BRINK_TRY(drop_forbidden(t));
  t->mass = particles_masses(&t->state->population.points);
  return resample_uncertain(&t->posterior, &t->state->population.points, candidates, &t->rng,
                            &t->few);
}

/* What the posterior says under one reading of the no-value region. */
typedef struct state_of_event {
  interval interval;
  bool narrow;
} state_of_event;

/* The interval as users see it. */
static interval shown(const iteration *t, interval own) {
  posterior_unflip(&t->posterior, &own.p, &own.low, &own.high);
  pad_interval(&t->posterior, t->tolerance, isnan(t->alpha) ? t->least_p : 0, own.p, &own.low,
               &own.high);
  return own;
}

static bool is_decided(const iteration *t, interval own) {
  interval seen = shown(t, own);
  return early_verdict(t->posterior.data, seen, t->alpha) &&
         t->mass.misclassified <= fabs(seen.p - t->alpha);
}

/* The paths' interval can miss a small chance of a large region, which the misclassified mass
 * counts. */
static brink_status assess(iteration *t, int no_value, state_of_event *found) {
  t->posterior.model.formula.no_value = no_value;
  BRINK_TRY(draw_candidates(t));
  errors of = {t->mass.inside, .runs_to_come = (double)schedule_checks_left(&t->state->schedule)};
  BRINK_TRY(path_shifts(&t->posterior, &t->few, PATHS, &t->rng, &of.shift));
  BRINK_TRY(noise_shift(&t->posterior, &t->state->population.points, &of.noise_shift));
  interval own = found->interval = join_errors(&t->posterior, of);
  t->posterior.host->log(t->posterior.host, BRINK_LOG_DEBUG,
                         "%zu runs: p = %.3g (%.3g to %.3g), %.2g misclassified, sd times %.2f",
                         t->posterior.runs, own.p, own.low, own.high, t->mass.misclassified,
                         t->posterior.sd_inflation[0]);
  double allowance = t->tolerance * fmax(own.p, t->least_p);
  found->narrow = allowance > 0 && own.high - own.low <= WIDTH_SHARE * allowance &&
                  t->mass.misclassified <= MISCLASSIFIED_SHARE * allowance;
  found->narrow |= allowance > 0 && is_decided(t, own);
  return BRINK_OK;
}

/* A region of unknown label is read as outside the event, and once that is resolved as inside it.
 * The second need not be resolved if the region is clearly too likely for the tolerance. */
static brink_status assess_readings(iteration *t, state_of_event *found) {
  const event_posterior *b = &t->posterior;
  if (!posterior_has_unknown_region(b))
    return assess(t, b->model.formula.no_value, found);
  int inside = b->flipped ? -1 : 1;
  state_of_event most;
  BRINK_TRY(assess(t, inside, &most));
  BRINK_TRY(assess(t, -inside, found));
  bool too_likely = most.interval.low > found->interval.high * (1 + t->tolerance);
  if (found->narrow && !most.narrow && !too_likely) {
    BRINK_TRY(assess(t, inside, &most));
    found->narrow = false;
  }
  found->interval.high = fmax(found->interval.high, most.interval.high);
  return BRINK_OK;
}

/* With no estimate to go by, the filling runs take turns at probabilities from 1e-2 to 1e-12. */
static double negligible(const iteration *t) {
  size_t count = t->step->data->count;
  double p = fmax(t->mass.inside, t->least_p);
  if (p > 0)
    return 0.05 * fmax(fmin(p, 1), 1e-11);
  return pow(10, -2 - 2 * (double)(count / (t->step->wanted + !t->step->wanted) % 6));
}

static bool has_hidden_latents(const event_posterior *b) {
  for (size_t k = 0; k < b->latents; k++)
    if (posterior_role(b, k) != BRINK_WHOLE)
      return true;
  return false;
}

/* Adds the plan's points to the `count` in `x`, and fills the batch. */
static brink_status follow(iteration *t, plan next, double *x, size_t *count) {
  const brink_step *step = t->step;
  event_posterior *b = &t->posterior;
  if (next.probing && next.by_rule) {
    for (size_t k = 0; k < b->latents; k++)
      b->sd_inflation[k] *= PROBE_WIDTH;
    t->state->renewals = 0;
    BRINK_TRY(draw_candidates(t));
    t->state->renewals = 0;
  }
  if (next.by_rule && t->rule->gain && has_hidden_latents(b))
    BRINK_TRY(add_crossings(b, t->few.count / 2, &t->rng, &t->few));
  size_t chosen = 0, pending = BRINK_HAS(step, pending_x) && next.by_rule ? step->pending : 0;
  if (pending)
    BRINK_TRY(add_pending(b, pending, step->pending_x, &t->few));
  BRINK_TRY(choose_batch(b, &t->few, pending, t->rule, t->criterion, next.by_rule,
                         x + *count * b->dim, &chosen));
  *count += chosen;
  if (next.inward && *count < step->wanted)
    *count += explore_inside(b, &t->state->population.points, &t->rng, x + *count * b->dim);
  return fill_space(b, step, negligible(t), &t->rng, step->wanted, x, count);
}

/* Whether the runs have yet to meet a side that matters. */
static bool is_one_class(const iteration *t, interval own) {
  const event_posterior *b = &t->posterior;
  if (t->alpha > 0)
    return (b->inside == 0 || b->inside == b->runs) && !is_decided(t, own);
  return (b->inside == 0 && own.high >= t->least_p) || b->inside == b->runs;
}

static brink_status choose(iteration *t, double *x, brink_advice *advice) {
  const brink_step *step = t->step;
  const event_posterior *b = &t->posterior;
  if (step->goal || b->host->space->design) { /* an inversion's volume is not this probability */
    BRINK_TRY(draw_candidates(t));
    advice->uncertainty = t->mass.misclassified;
    return follow(t, (plan){.by_rule = step->wanted, .inward = !b->inside}, x, &advice->count);
  }
  state_of_event found;
  BRINK_TRY(assess_readings(t, &found));
  interval seen = shown(t, found.interval);
  double p = fmax(found.interval.p, t->least_p);
  situation now = {.runs = b->runs,
                   .remaining = step->remaining,
                   .wanted = step->wanted,
                   .p = p,
                   .width = found.interval.high - found.interval.low,
                   .noise = 1 / sqrt(particles_effective(&t->state->population.points) + 1),
                   .tolerance = fmax(t->tolerance, fabs(seen.p - t->alpha) / p),
                   .narrow = found.narrow,
                   .one_class = is_one_class(t, found.interval)};
  *advice = (brink_advice){advice->size, .p = seen.p, seen.low, seen.high, t->mass.misclassified};
  /* A verdict's checks must pass in a row. The host tightens the tolerance if it doubts them. */
  if (t->alpha > 0 && (!now.narrow || t->tolerance < t->state->tolerance))
    schedule_restart_checks(&t->state->schedule);
  t->state->tolerance = t->tolerance;
  size_t allowed = schedule_search(&t->state->schedule, &now);
  bool searched = !BRINK_HAS(step, search);
  if (!searched && (allowed || now.narrow))
    BRINK_TRY(step->search(step, advice->p, allowed, x, &advice->count, &searched));
  plan next = schedule_next(&t->state->schedule, &now, advice->count, searched);
  advice->converged = next.converged;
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
  t.least_p = step->size > offsetof(brink_step, least_p) ? step->least_p : 0;
  t.alpha = !step->goal && step->alpha > 0 ? step->alpha : NAN;
  t.least_p = fmax(t.least_p, fmin(t.alpha, 1 - t.alpha));
  /* A run that gave no value leaves the data as they were, and must not be chosen again. */
  t.state->retries =
      step->allowed && t.state->last_count == step->data->count ? t.state->retries + 1 : 0;
  t.state->last_count = step->data->count;
  t.rng = host->stream(host, "criterion.posterior", step->data->count + (t.state->retries << 32));
  brink_status status = posterior_init(&t.posterior, host, step->classifier, step->data);
  if (status == BRINK_OK && t.least_p > 0)
    posterior_flip(&t.posterior, t.posterior.rough_p > 0.5);
  if (status == BRINK_OK)
    status = choose(&t, x, advice);
  particles_clear(&t.few);
  posterior_clear(&t.posterior);
  return status;
}

void learner_destroy(brink_part *self) {
  learner *state = ((brink_learning *)self->state)->memory;
  if (state)
    population_clear(&state->population);
  free(state);
}
