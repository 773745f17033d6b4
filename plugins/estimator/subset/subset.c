/* Subset simulation: independent runs, pooled until the interval is narrow enough. */
#include <brink/numeric/rare.h>
#include <math.h>

#include "estimator/common/precision.h"
#include "estimator/subset/radial_check.h"

/* A population holds at most this many numbers, unless the user sets its size. */
enum { MOST_NUMBERS = 1 << 20, FEWEST = 50, RADIAL_CHECK = 400 };

typedef struct subset {
  int64_t population;
  double level;
} subset;

static const brink_option options[] = {
    {"population", BRINK_INTEGER, offsetof(subset, population), NULL, "[10, 10000000]", NULL,
     "The points of each level. If it is set there is one run, or as many as a tolerance needs. "
     "Unset, runs of a fitting size go on until the budget is spent; with no budget, until the "
     "interval's width is 30% of p, within 10^6 points; on a surrogate 10%, within 2 x 10^6."},
    {"level", BRINK_REAL, offsetof(subset, level), "0.1", "[0.01, 0.5]", NULL,
     "The share of its points that each level aims to pass on to the next."},
    {0}};

/* Sums over runs. Each run weighs as much as its population. */
typedef struct pool {
  double runs, weight, sum;
  double weight_squares, cross, squares; /* of weight and of weight x p */
  double variance, variance_squares;     /* the second over each run's degrees of freedom */
  double independent, hits;
  size_t levels, used, missing;
  brink_subset last;
} pool;

static void add_run(pool *pool, const brink_subset *run) {
  double weight = (double)run->count;
  double term = weight * run->p;
  pool->runs++;
  pool->weight += weight;
  pool->sum += term;
  pool->weight_squares += weight * weight;
  pool->cross += weight * term;
  pool->squares += term * term;
  pool->variance += term * term * run->variance;
  if (run->p > 0)
    pool->variance_squares += pow(term * term * run->variance, 2) / run->freedom;
  pool->independent += (double)run->independent;
  pool->hits += round(run->p * (double)run->independent);
  pool->levels = run->levels > pool->levels ? run->levels : pool->levels;
  pool->last = *run;
}

/* The variance within runs, or that between them where it is clearly larger. */
static double relative_variance(const pool *pool) {
  double p = pool->sum / pool->weight;
  double between = pool->squares - 2 * p * pool->cross + p * p * pool->weight_squares;
  return fmax(pool->variance, between) / (pool->sum * pool->sum);
}

static void summarise(const pool *pool, brink_estimate *estimate) {
  if (pool->levels <= 1 || pool->sum == 0) {
    /* Only the first level is sure to have looked everywhere, so it alone bounds an unseen event.
     */
    estimate->p = pool->hits / fmax(pool->independent, 1);
    estimate->low = brink_binomial_bound(pool->hits, pool->independent, false);
    estimate->high = brink_binomial_bound(pool->hits, pool->independent, true);
    return;
  }
  /* The estimate is near lognormal, with its median below the truth. */
  double spread = -log1p(-fmin(relative_variance(pool), 0.9));
  double freedom = pool->variance * pool->variance / pool->variance_squares;
  double half = brink_student_factor(fmax(freedom, 3)) * sqrt(spread);
  estimate->p = pool->sum / pool->weight;
  estimate->low = estimate->p * exp(-half);
  estimate->high = fmin(estimate->p * exp(half + spread / 2), 1);
}

static size_t first_population(const subset *state, const brink_limit_state *limit, size_t most) {
  double size = fmax(fmin(limit->classifier ? 10000 : 2000, (double)most / 10), FEWEST);
  return (size_t)fmin(state->population ? (double)state->population : size, (double)most);
}

/* What the tolerance still needs, within what can be paid for with half a level to spare. */
static size_t next_population(const brink_part *self, const brink_precision *precision,
                              const pool *pool, const brink_estimate *estimate) {
  const subset *state = self->state;
  if (pool->sum == 0 || pool->last.cut ||
      (precision->eager ? brink_precision_met(precision, estimate) : state->population > 0))
    return 0;
  double cost = (double)pool->last.used / (double)pool->last.count;
  double size = (double)(precision->most - pool->used) / (cost + (pool->levels > 1));
  if (state->population)
    return size >= (double)state->population ? (size_t)state->population : 0;
  if (size < fmax(FEWEST, pool->weight / 50))
    return 0;
  if (precision->eager) {
    double excess = (estimate->high - estimate->low) / (precision->tolerance * estimate->p);
    size = fmin(size, pool->weight * fmin(fmax(1.1 * excess * excess - 1, 0.5), 8));
  }
  return (size_t)fmin(size, fmax(MOST_NUMBERS / ((double)self->host->space->dim + 4), 4000));
}

static brink_status run_once(brink_part *self, const brink_limit_state *limit, size_t population,
                             size_t most, uint64_t index, brink_subset *run) {
  const subset *state = self->state;
  brink_rng rng = self->host->stream(self->host, "subset", index);
  *run =
      (brink_subset){.size = sizeof *run, .count = population, .level = state->level, .most = most};
  return brink_subset_run(self->host, limit, &rng, run);
}

static brink_status hopeless_margin(const brink_limit_state *limit, size_t count, const double *x,
                                    double *margin, double *gradient) {
  const brink_limit_state *inner = limit->context;
  BRINK_TRY(inner->margin(inner, count, x, margin, gradient));
  for (size_t i = 0; i < count; i++)
    margin[i] = isnan(margin[i]) ? 0 : margin[i];
  return BRINK_OK;
}

static size_t hopeless_remaining(const brink_limit_state *limit, bool with_gradient) {
  const brink_limit_state *inner = limit->context;
  return inner->remaining(inner, with_gradient);
}

/* The upper bound if every run without a value is a failure: that of a run which takes them so. */
static brink_status bound_missing(brink_part *self, const brink_limit_state *limit,
                                  const brink_precision *precision, pool *main, double *high) {
  brink_limit_state hopeless = {.size = sizeof hopeless,
                                .margin = hopeless_margin,
                                .remaining = hopeless_remaining,
                                .context = (void *)limit};
  size_t most = precision->most - main->used;
  *high = 1;
  if (most == 0)
    return BRINK_OK;
  brink_subset run;
  BRINK_TRY(run_once(self, &hopeless, first_population(self->state, limit, most), most, UINT64_MAX,
                     &run));
  main->used += run.used;
  pool own = {0};
  brink_estimate estimate;
  add_run(&own, &run);
  summarise(&own, &estimate);
  *high = estimate.high;
  return BRINK_OK;
}

/* A twentieth of the points, for an event too rare for the first level to have shown all of it. */
static brink_status look_around(brink_part *self, const brink_limit_state *limit,
                                const brink_precision *precision, pool *pool,
                                const brink_subset *run, radial_check *seen) {
  size_t count = (size_t)fmin(fmin(RADIAL_CHECK, (double)precision->most / 20),
                              (double)(precision->most - pool->used));
  if (run->levels < 3 || count < 20)
    return BRINK_OK;
  pool->used += count;
  return radial_check_run(self->host, limit, count, fmax(run->p, 1e-12), seen);
}

static void report(const brink_host *host, const pool *pool, brink_estimate *estimate) {
  host->detail(host, "levels", (double)pool->levels);
  if (pool->sum == 0 && pool->levels > 1 && !pool->last.cut) {
    estimate->stop = "unreached";
    host->log(host, BRINK_LOG_WARNING,
              "subset simulation followed the margin down to a probability of %.1g without "
              "reaching the event: it may be empty, or lie where the margin does not lead",
              pool->last.depth);
  } else if (pool->last.cut && pool->levels > 1 && pool->runs == 1) {
    host->log(host, BRINK_LOG_WARNING,
              "subset simulation ran out of points at level %zu, before the event was well sampled",
              pool->levels);
  } else if (pool->sum > 0 && pool->levels > 1 && relative_variance(pool) > 0.2) {
    host->log(host, BRINK_LOG_WARNING,
              "the failures that subset simulation found descend from only a few points, so even "
              "its interval is rough: allow it more runs");
  }
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const subset *state = self->state;
  brink_precision precision =
      brink_precision_of(limit, 0, (brink_effort){0.3, 1000000}, (brink_effort){0.1, 2000000});
  if (state->population) {
    precision.eager = limit->tolerance > 0;
    if (limit->remaining(limit, false) == SIZE_MAX)
      precision.most += 100 * (size_t)state->population;
  }
  pool pool = {0};
  double high = 0;
  radial_check seen = {0};
  summarise(&pool, estimate);
  size_t population = first_population(state, limit, precision.most);
  for (uint64_t index = 0; population > 0; index++) {
    brink_subset run;
    BRINK_TRY(run_once(self, limit, population, precision.most - pool.used, index, &run));
    pool.used += run.used;
    if (run.missing > 0 && pool.missing == 0)
      BRINK_TRY(bound_missing(self, limit, &precision, &pool, &high));
    pool.missing += run.missing;
    if (index == 0)
      BRINK_TRY(look_around(self, limit, &precision, &pool, &run, &seen));
    /* Even a run that was cut short counts: to drop it would favour the runs that got lucky. */
    add_run(&pool, &run);
    summarise(&pool, estimate);
    population = next_population(self, &precision, &pool, estimate);
    estimate->high = fmax(estimate->high, high);
    brink_record(limit, estimate);
  }
  estimate->high = fmax(estimate->high, high);
  if (state->population && !precision.eager && !pool.last.cut)
    precision.stop = "samples";
  brink_conclude(self->host, limit, &precision, pool.used, estimate);
  report(self->host, &pool, estimate);
  radial_check_judge(self->host, &seen, estimate);
  return BRINK_OK;
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "subset",
    .summary = "Subset simulation: a rare event as a chain of likelier ones",
    .citation = "Au and Beck, \"Estimation of small failure probabilities in high dimensions by "
                "subset simulation\"",
    .options = options,
    .state_size = sizeof(subset),
    .methods = &methods};
