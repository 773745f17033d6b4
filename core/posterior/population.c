#include "posterior/population.h"

#include <math.h>

enum { SEARCH = 1536, CHAINS = 384, TRIAL = 1536, FINAL = 4096, MOST_TRIALS = 4 };

brink_status population_sample(const event_posterior *b, const population *p, size_t count,
                               bool spread, brink_rng *rng, particles *set) {
  if (p->by_subset_simulation)
    return subset_simulation(b, count / 2, rng, set);
  BRINK_TRY(particles_resize(b, set, count));
  BRINK_TRY(mixture_draw(b, &p->proposal, rng, set));
  return posterior_assess(b, set, spread);
}

static bool reaches_event(const particles *set) {
  return particles_masses(set).expected >= LEAST_PROBABILITY;
}

/* Fits the proposal to the points, and draws anew from it. */
static brink_status refine(const event_posterior *b, population *p, const particles *others,
                           size_t count, brink_rng *rng) {
  double effective = particles_effective(&p->points) + (others ? (double)others->count / 4 : 0);
  BRINK_TRY(mixture_fit(b, &p->proposal, &p->points, others, effective, rng));
  return population_sample(b, p, count, true, rng, &p->points);
}

static brink_status build(const event_posterior *b, size_t effort, brink_rng *rng, population *p,
                          particles *chains) {
  size_t search = effort < 4 ? effort : 4;
  mixture_widen(b, &p->proposal);
  BRINK_TRY(population_sample(b, p, SEARCH * search, true, rng, &p->points));
  if (particles_effective(&p->points) < 20 + 2 * (double)b->dim || !reaches_event(&p->points)) {
    BRINK_TRY(subset_simulation(b, CHAINS * search, rng, chains));
    if (!chains->count && !reaches_event(&p->points)) {
      p->points.count = 0;
      return BRINK_OK;
    }
    BRINK_TRY(refine(b, p, chains, TRIAL * search, rng));
  }
  for (size_t trial = 0; trial < MOST_TRIALS && reaches_event(&p->points) &&
                         particles_effective(&p->points) < 60 * (double)search;
       trial++)
    BRINK_TRY(refine(b, p, chains, TRIAL * search, rng));
  if (reaches_event(&p->points))
    BRINK_TRY(refine(b, p, NULL, FINAL * effort, rng));
  p->by_subset_simulation =
      chains->count &&
      (!reaches_event(&p->points) || particles_effective(&p->points) < 0.01 * FINAL * effort);
  if (p->by_subset_simulation)
    BRINK_TRY(population_sample(b, p, FINAL * search / 2, true, rng, &p->points));
  if (!reaches_event(&p->points))
    p->points.count = 0;
  return BRINK_OK;
}

brink_status population_init(const event_posterior *b, size_t effort, brink_rng *rng,
                             population *p) {
  *p = (population){0};
  BRINK_TRY(mixture_init(b, &p->proposal));
  particles chains = {0};
  brink_status status = build(b, effort, rng, p, &chains);
  particles_clear(&chains);
  return status;
}

brink_status population_renew(const event_posterior *b, size_t effort, brink_rng *rng,
                              population *p, bool *suits) {
  double expected = particles_masses(&p->points).expected,
         effective = particles_effective(&p->points);
  *suits = false;
  particles_clear(&p->points);
  if (p->by_subset_simulation || !(expected >= LEAST_PROBABILITY))
    return BRINK_OK;
  BRINK_TRY(population_sample(b, p, FINAL * effort, true, rng, &p->points));
  double change = particles_masses(&p->points).expected / expected;
  *suits = change > 1 / 1.3 && change < 1.3 && particles_effective(&p->points) > effective / 2;
  return BRINK_OK;
}

void population_clear(population *p) {
  mixture_clear(&p->proposal);
  particles_clear(&p->points);
}
