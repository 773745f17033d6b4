/* The event's probability at one design: the posterior's interval, with the rule's scenarios as its
 * population. The spread between blocks of them gives the sampling error. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/rare_side.h"
#include "base/error.h"
#include "posterior/interval.h"
#include "question/inversion/assess.h"
#include "question/inversion/margin.h"

enum { BLOCKS = 8, PATHS = 1000, SIMULATED = 256 };

static brink_status place_scenarios(const event_posterior *b, const brink_rule *rule,
                                    const double *design, particles *all) {
  const brink_space *space = b->host->space;
  size_t count = rule->scenarios;
  BRINK_TRY(particles_resize(b, all, count));
  double *x = brink_rule_scenarios(space, rule);
  if (!x)
    return BRINK_OUT_OF_MEMORY();
  for (size_t j = 0; j < count; j++)
    memcpy(x + j * b->dim, design, space->design * sizeof *x);
  memcpy(all->x, x, count * b->dim * sizeof *x);
  memcpy(all->weight, x + count * b->dim, count * sizeof *x);
  free(x);
  return BRINK_OK;
}

static double sampling_error(const particles *all) {
  double block[BLOCKS] = {0};
  for (size_t j = 0; j < all->count; j++)
    block[j * BLOCKS / all->count] += BLOCKS * all->weight[j] * all->chance[j];
  return gsl_cdf_tdist_Pinv(0.975, BLOCKS - 1) * gsl_stats_sd(block, 1, BLOCKS) / sqrt(BLOCKS);
}

/* As join_errors, for a probability that may be near 1 as well as near 0. */
static interval join_either_way(const event_posterior *b, errors of) {
  if (of.by_mean <= 0.5)
    return join_errors(b, of);
  of.by_mean = 1 - of.by_mean;
  of.shift = (shifts){-of.shift.high, -of.shift.median, -of.shift.low};
  of.noise_shift = -of.noise_shift;
  return brink_complement(join_errors(b, of));
}

/* Widens `found` to hold the interval under one label of the no-value region. */
static brink_status allow_for(event_posterior *b, int label, const brink_rule *rule, particles *all,
                              particles *few, interval *found) {
  brink_rng rng = brink_fixed_stream();
  b->model.formula.no_value = label;
  BRINK_TRY(posterior_assess_points(b, all, true));
  masses mass = particles_masses(all);
  /* Even where the blocks agree, the sample cannot see less than one scenario's worth. */
  errors of = {mass.inside,
               .sampling = hypot(sampling_error(all), brink_rule_step(b->host->space, rule))};
  BRINK_TRY(resample_uncertain(b, all, SIMULATED, &rng, few));
  BRINK_TRY(path_shifts(b, few, PATHS, &rng, &of.shift));
  BRINK_TRY(noise_shift(b, all, &of.noise_shift));
  interval ends = join_either_way(b, of);
  found->low = fmin(found->low, ends.low);
  found->high = fmax(found->high, ends.high);
  return BRINK_OK;
}

static brink_status read_design(brink_margin *margin, const brink_rule *rule, const double *design,
                                particles *all, particles *few, interval *found) {
  event_posterior *b = &margin->posterior;
  BRINK_TRY(place_scenarios(b, rule, design, all));
  BRINK_TRY(posterior_assess_points(b, all, true));
  found->p = found->low = found->high = fmin(particles_masses(all).expected, 1);
  brink_margin_calibrate(margin);
  if (!posterior_has_unknown_region(b))
    return allow_for(b, b->model.formula.no_value, rule, all, few, found);
  BRINK_TRY(allow_for(b, -1, rule, all, few, found));
  return allow_for(b, 1, rule, all, few, found);
}

brink_status brink_design_probability(const brink_study *study, const brink_rule *rule,
                                      const double *design, double estimate[3]) {
  brink_margin margin;
  particles all = {0}, few = {0};
  interval found = {0};
  brink_status status = brink_margin_init(&margin, study->classifier,
                                          brink_evaluator_data(study->evaluator), rule->goal);
  if (status == BRINK_OK)
    status = read_design(&margin, rule, design, &all, &few, &found);
  memcpy(estimate, (double[]){found.p, found.low, found.high}, 3 * sizeof *estimate);
  particles_clear(&all);
  particles_clear(&few);
  brink_margin_clear(&margin);
  return status;
}
