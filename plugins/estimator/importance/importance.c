/* Importance sampling from a normal mixture, placed by cross-entropy or at the design points. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "estimator/common/precision.h"
#include "estimator/importance/mixture.h"

enum { CROSS_ENTROPY, DESIGN_POINTS };
enum {
  MOST_LEVELS = 30,
  MOST_FITTED_POINTS = 3000,
  LARGEST_BATCH = 16384,
  BATCH_NUMBERS = 1 << 21
};

/* Every proposal keeps these shares. The inputs' own distribution bounds the weights, and a wider
 * one finds parts of the event that the fit has missed. */
static const double own_share = 0.05, wide_share = 0.15;

typedef struct importance {
  int proposal;
  int64_t samples, starts;
} importance;

static const brink_option options[] = {
    {"proposal", BRINK_CHOICE, offsetof(importance, proposal), "cross_entropy",
     "cross_entropy|design_points", NULL,
     "Where to sample: a mixture fitted level by level and then after each batch, which needs no "
     "gradient; or around FORM's design points, which is cheaper if the boundary is smooth."},
    {"samples", BRINK_INTEGER, offsetof(importance, samples), NULL, "[1, inf)", NULL,
     "The number of points, those of the levels included. Unset, it is the budget; with no budget, "
     "as many as bring the interval's width to 10% of p, at most 10^6; on a surrogate 2%, at most "
     "5 x 10^5. A tolerance stops the run sooner."},
    BRINK_STARTS_OPTION(importance),
    {0}};

typedef struct sampler {
  const brink_host *host;
  const brink_limit_state *limit;
  brink_precision precision;
  brink_rng rng;
  mixture proposal;
  double stretch; /* the sd of the wide component */
  size_t capacity, used, counted;
  double *u, *x, *weight, *margin;
  brink_weighted_count inside, outside, missing;
} sampler;

static void defend(sampler *s) {
  mixture_add(&s->proposal, wide_share, NULL, s->stretch);
  mixture_add(&s->proposal, own_share, NULL, 1);
}

static brink_status draw(sampler *s, size_t count) {
  mixture_draw(&s->proposal, &s->rng, count, s->u, s->weight);
  s->host->space->from_normal(s->host->space, count, s->u, s->x);
  BRINK_TRY(s->limit->margin(s->limit, count, s->x, s->margin, NULL));
  s->used += count;
  return s->host->progress(s->host, "importance sampling", (double)s->used,
                           (double)s->precision.most);
}

/* Fits the proposal to the batch's points at or above `bound`, if there are `fewest` of them. */
static brink_status refit(sampler *s, size_t count, double bound, size_t fewest) {
  size_t dim = s->proposal.dim;
  size_t kept = 0;
  for (size_t i = 0; i < count && kept < MOST_FITTED_POINTS; i++)
    if (s->margin[i] >= bound) {
      memmove(s->u + kept * dim, s->u + i * dim, dim * sizeof *s->u);
      s->weight[kept++] = s->weight[i];
    }
  if (kept < fewest)
    return BRINK_OK;
  BRINK_TRY(mixture_fit(s->host, &s->proposal, kept, s->u, s->weight));
  defend(s);
  return BRINK_OK;
}

static int falling(const void *a, const void *b) {
  return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* The bound of the best tenth of the batch, without the plateau that it may end on; at most 0, and
 * NaN if no point stands out. */
static double level_bound(const sampler *s, size_t count) {
  double *sorted = s->x;
  for (size_t i = 0; i < count; i++)
    sorted[i] = isnan(s->margin[i]) ? -INFINITY : s->margin[i];
  qsort(sorted, count, sizeof *sorted, falling);
  if (sorted[count / 25] >= 0)
    return 0;
  double edge = sorted[count / 10];
  return sorted[0] > edge ? nextafter(edge, INFINITY) : NAN;
}

/* Climbs to the event, within half of the points. */
static brink_status cross_entropy(sampler *s, size_t count) {
  mixture_add(&s->proposal, 1, NULL, s->stretch);
  mixture_add(&s->proposal, 0.3, NULL, 1);
  size_t levels = 0;
  double bound = NAN;
  for (; bound != 0 && levels < MOST_LEVELS && 2 * (s->used + count) <= s->precision.most;
       levels++) {
    BRINK_TRY(draw(s, count));
    bound = level_bound(s, count);
    BRINK_TRY(refit(s, count, bound, 1));
    /* Nothing shows the way, so look farther out. */
    double *wide = &s->proposal.sd[s->proposal.count - 2];
    if (isnan(bound))
      *wide = fmin(*wide * 1.15, 3);
  }
  s->host->detail(s->host, "levels", (double)levels);
  return BRINK_OK;
}

static brink_status centre_on_design_points(sampler *s, size_t starts, brink_estimate *estimate) {
  size_t budget = s->limit->remaining(s->limit, false);
  brink_design_points found;
  brink_status status = brink_find_design_points(s->host, s->limit, starts,
                                                 budget == SIZE_MAX ? 0 : budget / 2, &found);
  double density[BRINK_MOST_STARTS];
  double total = 0;
  for (size_t i = 0; status == BRINK_OK && i < found.count; i++) {
    const brink_design_point *point = &found.point[i];
    for (size_t k = 0; k < s->proposal.dim; k++)
      s->u[k] = point->beta * point->normal[k];
    density[i] = erfc(point->beta * M_SQRT1_2) / erfc(found.point->beta * M_SQRT1_2);
    total += density[i] + 0.05;
    mixture_add(&s->proposal, (density[i] + 0.05) / total, s->u, 1);
  }
  if (status == BRINK_OK)
    brink_describe_design_points(s->host, &found, density, estimate);
  free(found.memory);
  budget = s->limit->remaining(s->limit, false);
  s->precision.most = budget < s->precision.most ? budget : s->precision.most;
  return status;
}

static double effective(brink_weighted_count hits) {
  return hits.squares > 0 ? hits.sum * hits.sum / hits.squares : 0;
}

/* A hit or two say nothing of the weights that were not drawn. Then only the inputs' own share of
 * the draws bounds what is unseen. */
static double weighted_bound(brink_weighted_count hits, double count, bool upper) {
  double unseen =
      upper && effective(hits) < 2 ? brink_binomial_bound(0, count, true) / own_share : 0;
  if (upper)
    brink_count_weight(&hits, hits.largest);
  return fmin(brink_gamma_bound(hits, count, upper) / fmax(count, 1) + unseen, 1);
}

static bool event_is_likely(const sampler *s) {
  return s->inside.sum > s->outside.sum + s->missing.sum;
}

/* Whether the rarer side has been hit, but by too few points that count. */
static bool thinly_sampled(const sampler *s) {
  brink_weighted_count rare = event_is_likely(s) ? s->outside : s->inside;
  return rare.sum > 0 && effective(rare) < 10;
}

static brink_weighted_count joined(brink_weighted_count a, brink_weighted_count b) {
  return (brink_weighted_count){a.sum + b.sum, a.squares + b.squares, fmax(a.largest, b.largest)};
}

/* Estimates the rarer side. Points without a value count as `missing` says. */
static void summarise(const sampler *s, brink_weighted_count missing, brink_estimate *estimate) {
  double count = (double)s->counted;
  bool likely = event_is_likely(s);
  brink_weighted_count rare = likely ? s->outside : s->inside;
  double p = fmin(rare.sum / fmax(count, 1), 1);
  double low = fmin(weighted_bound(rare, count, false), p);
  double high = fmax(weighted_bound(joined(rare, missing), count, true), p);
  estimate->p = likely ? 1 - p : p;
  estimate->low = likely ? 1 - high : low;
  estimate->high = likely ? 1 - low : high;
}

/* Each batch is unbiased whatever came before, so all count alike although the proposal changes. */
static brink_status sample(sampler *s, size_t batch, bool adapt, brink_estimate *estimate) {
  summarise(s, s->missing, estimate);
  while (s->used < s->precision.most) {
    size_t count = s->precision.most - s->used < batch ? s->precision.most - s->used : batch;
    BRINK_TRY(draw(s, count));
    for (size_t i = 0; i < count; i++)
      brink_count_weight(s->margin[i] >= 0  ? &s->inside
                         : s->margin[i] < 0 ? &s->outside
                                            : &s->missing,
                         s->weight[i]);
    s->counted += count;
    summarise(s, (brink_weighted_count){0}, estimate);
    bool done =
        s->precision.eager && brink_precision_met(&s->precision, estimate) && !thinly_sampled(s);
    summarise(s, s->missing, estimate);
    brink_record(s->limit, estimate);
    if (done)
      break;
    for (size_t i = 0; event_is_likely(s) && i < count; i++)
      s->margin[i] = s->margin[i] < 0 ? 0 : -1; /* the fit follows the rarer side */
    if (adapt && (batch < s->capacity || s->counted < 8 * batch))
      BRINK_TRY(refit(s, count, 0, 20));
    batch = (size_t)fmin(fmax((double)s->counted / 2, (double)batch), (double)s->capacity);
  }
  return BRINK_OK;
}

static brink_status run(sampler *s, const importance *state, brink_estimate *estimate) {
  if (state->proposal == DESIGN_POINTS)
    BRINK_TRY(centre_on_design_points(s, (size_t)state->starts, estimate));
  double batch = (s->limit->classifier ? 2000 : 500) + 20 * (double)s->proposal.dim;
  batch = fmin(fmin(batch, fmax((double)s->precision.most / 10, 30)), (double)s->capacity);
  bool adapt = s->proposal.count == 0;
  if (adapt && state->proposal == DESIGN_POINTS)
    s->host->log(s->host, BRINK_LOG_WARNING,
                 "no design point was found, so importance sampling went by cross-entropy");
  if (adapt)
    BRINK_TRY(cross_entropy(s, (size_t)batch));
  else
    defend(s);
  BRINK_TRY(sample(s, (size_t)batch, adapt, estimate));
  brink_conclude(s->host, s->limit, &s->precision, s->used, estimate);
  if (s->used < s->precision.most)
    estimate->stop = "tolerance";
  if (thinly_sampled(s))
    s->host->log(s->host, BRINK_LOG_WARNING,
                 "a few points carry most of the weight in importance sampling, so even its "
                 "interval is rough: allow it more runs, or try the method subset");
  return BRINK_OK;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const importance *state = self->state;
  const brink_host *host = self->host;
  size_t dim = host->space->dim;
  if (state->proposal != DESIGN_POINTS)
    host->ignored(host, self, "starts", "only proposal = \"design_points\" searches for them");
  size_t width = dim + 1;
  size_t capacity = (size_t)fmin(LARGEST_BATCH, BATCH_NUMBERS / (double)width);
  double *work = calloc((2 * capacity + MOST_COMPONENTS) * width + capacity, sizeof *work);
  if (!work)
    return brink_no_memory(host);
  sampler s = {.host = host,
               .limit = limit,
               .precision = brink_precision_of(limit, state->samples, (brink_effort){0.1, 1000000},
                                               (brink_effort){0.02, 500000}),
               .rng = host->stream(host, "importance", 0),
               .proposal = {.dim = dim, .centre = work + capacity * (2 * width + 1)},
               .stretch = 1 + 1.3 * fmin(1, sqrt(3 / (double)width)),
               .capacity = capacity,
               .margin = work,
               .weight = work + capacity,
               .u = work + 2 * capacity,
               .x = work + capacity * (width + 1)};
  brink_status status = run(&s, state, estimate);
  free(work);
  return status;
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "importance",
    .summary =
        "Importance sampling from a normal mixture, by cross-entropy or at the design points",
    .citation = "Kurtz and Song, \"Cross-entropy-based adaptive importance sampling using Gaussian "
                "mixture\"",
    .options = options,
    .state_size = sizeof(importance),
    .methods = &methods};
