#include "criterion/common/qsi/population.h"

#include <brink/numeric/random.h>

#include <gsl/gsl_sort.h>
#include <math.h>
#include <string.h>

enum { CHUNK = 8, MOVES = 2 };

/* Limits on what is assigned, since quantiles are dear and large samples err little. */
enum { MOST_SAMPLES = 64, MOST_SCENARIOS_IN_ALL = 4096 };

/* The largest probit of a design that could be in the set, and of one that may well be. */
static const double PLAUSIBLE = 2.5, LIKELY = 0.5;
static const double SURVIVAL = 0.2; /* the share of the designs that a level keeps */
static const double SMALLEST_VOLUME = 1e-10;

/* One pass over the designs. With no survivors it only judges them. */
typedef struct sweep {
  const question *q;
  population *designs;
  size_t survivors;
  const double *survivor; /* survivors x design */
  double level;
  uint64_t seed;
} sweep;

static brink_status judge(const sweep *sweep, view *view, const double *design) {
  BRINK_TRY(view_look(view, sweep->q, design, &sweep->q->shared));
  view->verdict.gap = view_gap(view, sweep->q, sweep->designs->reach);
  return BRINK_OK;
}

/* Metropolis moves that keep a design uniform below the level. Steps are scaled by the gap between
 * two survivors, which suits a region in several pieces as well as one. */
static brink_status wander(const sweep *sweep, size_t index, view *view, double *trial) {
  const question *q = sweep->q;
  double *design = sweep->designs->x + index * q->design;
  brink_rng rng = q->host->stream(q->host, "inversion move", sweep->seed + index);
  for (int move = 0; move < MOVES; move++) {
    const double *a = sweep->survivor + brink_random_below(&rng, sweep->survivors) * q->design;
    const double *b = sweep->survivor + brink_random_below(&rng, sweep->survivors) * q->design;
    brink_random_normals(&rng, q->design, trial);
    for (size_t k = 0; k < q->design; k++) {
      double moved = design[k] + trial[k] * (a[k] - b[k]) / sqrt((double)q->design);
      trial[k] = fabs(remainder(moved, 2)); /* reflected in the walls */
    }
    BRINK_TRY(judge(sweep, view, trial));
    if (view->verdict.gap <= sweep->level) {
      memcpy(design, trial, q->design * sizeof *design);
      sweep->designs->verdict[index] = view->verdict;
    }
  }
  return BRINK_OK;
}

static double marginal_doubt(verdict verdict) {
  return fabs(verdict.probit) < SURE ? 0.5 * erfc(fabs(verdict.probit) * M_SQRT1_2) : 0;
}

/* Each survivor starts a chain, whose states take every survivors-th place. */
static brink_status grow_chain(const sweep *sweep, size_t first, view *view, double *trial) {
  population *designs = sweep->designs;
  size_t dim = sweep->q->design;
  for (size_t last = first, i = first; i < designs->count; last = i, i += sweep->survivors) {
    memmove(designs->x + i * dim, designs->x + last * dim, dim * sizeof *trial);
    designs->verdict[i] = designs->verdict[last];
    BRINK_TRY(wander(sweep, i, view, trial));
    designs->uncertainty[i] = marginal_doubt(designs->verdict[i]);
  }
  return BRINK_OK;
}

static size_t items(const sweep *sweep) {
  return sweep->survivors ? sweep->survivors : sweep->designs->count;
}

static brink_status sweep_chunk(void *context, size_t chunk) {
  const sweep *sweep = context;
  const question *q = sweep->q;
  population *designs = sweep->designs;
  arena memory = {0};
  view view = view_new(q, &memory);
  double *trial = TAKE(&memory, q->design, double);
  brink_status status = memory.failed ? brink_no_memory(q->host) : BRINK_OK;
  for (size_t i = chunk * CHUNK; !status && i < items(sweep) && i < (chunk + 1) * CHUNK; i++) {
    if (sweep->survivors) {
      status = grow_chain(sweep, i, &view, trial);
    } else {
      status = judge(sweep, &view, designs->x + i * q->design);
      designs->verdict[i] = view.verdict;
      designs->uncertainty[i] = marginal_doubt(view.verdict);
    }
  }
  arena_free(&memory);
  return status;
}

static brink_status run_sweep(sweep *sweep) {
  const brink_host *host = sweep->q->host;
  return host->parallel(host, (items(sweep) + CHUNK - 1) / CHUNK, sweep_chunk, sweep);
}

population population_new(question *q, size_t count) {
  population designs = {
      .count = count, .x = question_designs(q, count), .volume = 1, .reach = PLAUSIBLE};
  designs.verdict = TAKE(&q->memory, count, verdict);
  designs.uncertainty = TAKE(&q->memory, count, double);
  designs.sample = TAKE(&q->memory, count, const sample *);
  for (size_t i = 0; designs.sample && i < count; i++)
    designs.sample[i] = &q->shared;
  return designs;
}

void population_assign_samples(question *q, population *designs) {
  size_t count = MOST_SCENARIOS_IN_ALL / q->scenarios;
  if (count < 2)
    return;
  count = count < MOST_SAMPLES ? count : MOST_SAMPLES;
  sample *samples = TAKE(&q->memory, count, sample);
  for (size_t k = 0; !q->memory.failed && k < count; k++)
    samples[k] = sample_draw(q->host->space, q->alpha, q->scenarios, &q->rng, &q->memory);
  /* At random, since every 2^k-th Sobol design lies in the same slice of the box. */
  for (size_t i = 0; !q->memory.failed && i < designs->count; i++)
    designs->sample[i] = samples + brink_random_below(&q->rng, count);
}

brink_status population_draw(question *q, size_t count, population *drawn) {
  *drawn = population_new(q, count);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  return run_sweep(&(sweep){.q = q, .designs = drawn});
}

/* Moves the designs below the level to the front, and copies them out. Returns their number. */
static size_t select_survivors(question *q, population *designs, double level, double *survivor) {
  size_t bytes = q->design * sizeof *survivor;
  size_t kept = 0;
  for (size_t i = 0; i < designs->count; i++)
    if (designs->verdict[i].gap <= level) {
      memcpy(survivor + kept * q->design, designs->x + i * q->design, bytes);
      designs->verdict[kept++] = designs->verdict[i];
    }
  memcpy(designs->x, survivor, kept * bytes);
  designs->volume *= (double)kept / (double)designs->count;
  return kept;
}

/* The next level, or NaN if the designs have closed in as far as is useful. */
static double next_level(const population *designs, double *sorted) {
  size_t count = designs->count;
  for (size_t i = 0; i < count; i++)
    sorted[i] = designs->verdict[i].gap;
  gsl_sort(sorted, 1, count);
  double enough = designs->volume == 1 ? 0.05 : 0.3;
  double level = fmax(sorted[(size_t)(SURVIVAL * (double)count)], 0);
  bool found = sorted[(size_t)(enough * (double)count)] <= 0;
  bool flat = level >= sorted[count - 1];
  bool hopeless = designs->volume < 1e-3 && sorted[0] > 20 * (level - sorted[0]);
  return found || flat || hopeless || designs->volume < SMALLEST_VOLUME ? NAN : level;
}

brink_status population_narrow(question *q, population *designs) {
  enum { MOST_LEVELS = 30 };
  double *sorted = TAKE(&q->memory, designs->count, double);
  double *survivor = TAKE(&q->memory, designs->count * q->design, double);
  if (q->memory.failed)
    return brink_no_memory(q->host);
  for (int levels = 0; levels < MOST_LEVELS; levels++) {
    sweep sweep = {
        q, designs, 0, survivor, next_level(designs, sorted), brink_random_bits(&q->rng)};
    if (isnan(sweep.level))
      break;
    sweep.survivors = select_survivors(q, designs, sweep.level, survivor);
    BRINK_TRY(run_sweep(&sweep));
    BRINK_TRY(q->host->progress(q->host, "closing in on the set", levels + 1, 0));
  }
  return BRINK_OK;
}

void population_advise(const population *designs, brink_advice *advice) {
  double inside = 0;
  double surely = 0;
  double possibly = 0;
  double uncertainty = 0;
  for (size_t i = 0; i < designs->count; i++) {
    verdict verdict = designs->verdict[i];
    inside += verdict.inside;
    surely += verdict.inside && verdict.probit <= -1.96;
    possibly += verdict.inside || verdict.probit <= 1.96;
    uncertainty += designs->uncertainty[i];
  }
  double count = (double)designs->count;
  advice->p = inside / count * designs->volume;
  advice->low = surely / count * designs->volume;
  advice->high = possibly / count * designs->volume;
  advice->uncertainty = uncertainty / count * designs->volume;
}

brink_status population_refine(question *q, population *designs, brink_advice *advice) {
  if (advice->p >= 0.05 * designs->volume || advice->high == 0)
    return BRINK_OK;
  designs->reach = LIKELY;
  BRINK_TRY(run_sweep(&(sweep){.q = q, .designs = designs}));
  BRINK_TRY(population_narrow(q, designs));
  brink_advice near;
  population_advise(designs, &near);
  advice->p = near.p;
  advice->low = near.low;
  advice->high = fmax(advice->high, near.high);
  return BRINK_OK;
}

brink_status population_survey(question *q, size_t count, brink_advice *advice) {
  population designs;
  BRINK_TRY(population_draw(q, count, &designs));
  population_advise(&designs, advice);
  return BRINK_OK;
}
