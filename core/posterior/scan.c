#include "posterior/scan.h"

#include <stdlib.h>

#include <gsl/gsl_sort_double.h>

#include "posterior/population.h"

/* A level is the mean of the margins whose probabilities lie within this share of p. */
static const double WINDOW = 0.6;

brink_status scan_draw(const event_posterior *b, size_t count, brink_rng *rng, particles *set) {
  population p;
  brink_status status = population_init(b, 1, rng, &p);
  if (status == BRINK_OK && !p.points.count)
    mixture_widen(b, &p.proposal);
  if (status == BRINK_OK)
    status = particles_resize(b, set, count);
  if (status == BRINK_OK)
    status = mixture_draw(b, &p.proposal, rng, set);
  population_clear(&p);
  return status;
}

/* Sorts both lists. */
static double mean_level(size_t count, double *margin, double *weight, double p) {
  double from = (1 - WINDOW) * p, to = (1 + WINDOW) * p, mass = 0, sum = 0, total = 0;
  gsl_sort2(margin, 1, weight, 1, count);
  for (size_t i = count; i-- > 0 && mass < to; mass += weight[i]) {
    double share = fmax(0, fmin(mass + weight[i], to) - fmax(mass, from));
    sum += share * margin[i];
    total += share;
  }
  return total > 0 ? sum / total : margin[0];
}

/* The depth tells which side a point takes when the latents err, even at a gate, where no one
 * direction of error favours the event. The margin gives the size. */
brink_status scan_level(const event_posterior *b, particles *set, double sds, double p,
                        double *level) {
  event_posterior leaning = *b;
  if (posterior_has_unknown_region(b))
    leaning.model.formula.no_value = (sds > 0) - (sds < 0);
  BRINK_TRY(posterior_assess(&leaning, set, true));
  double *margin = malloc((2 * set->count + 1) * sizeof *margin);
  if (!margin)
    return brink_no_memory(b->host);
  double *weight = margin + set->count;
  brink_status status = posterior_scaled_margins(&leaning, set, margin);
  for (size_t i = 0; status == BRINK_OK && i < set->count; i++) {
    margin[i] *= set->depth[i] != 0 ? 1 + sds / set->depth[i] : 0;
    weight[i] = set->weight[i];
  }
  if (status == BRINK_OK)
    *level = mean_level(set->count, margin, weight, p);
  free(margin);
  return status;
}

/* The expected probability of the points that the mean put on one side, and that lie on the other.
 */
static double wrong_mass(const particles *set, const bool *inside, bool side) {
  double mass = 0;
  for (size_t i = 0; i < set->count; i++)
    mass += inside[i] == side ? set->weight[i] * (side ? 1 - set->chance[i] : set->chance[i]) : 0;
  return mass;
}

static brink_status allow_for_no_value(event_posterior b, particles *set, const bool *inside,
                                       misjudgement *found) {
  b.model.formula.no_value = b.flipped ? 1 : -1;
  BRINK_TRY(posterior_assess_points(&b, set, true));
  found->wrongly_inside = wrong_mass(set, inside, true);
  b.model.formula.no_value *= -1;
  BRINK_TRY(posterior_assess_points(&b, set, true));
  found->wrongly_outside = wrong_mass(set, inside, false);
  return BRINK_OK;
}

brink_status scan_misjudgement(const event_posterior *b, particles *set, bool unknown,
                               misjudgement *found) {
  BRINK_TRY(posterior_assess(b, set, true));
  bool *inside = calloc(set->count + 1, sizeof *inside);
  if (!inside)
    return brink_no_memory(b->host);
  for (size_t i = 0; i < set->count; i++)
    inside[i] = set->depth[i] >= 0;
  *found = (misjudgement){particles_masses(set).inside, wrong_mass(set, inside, true),
                          wrong_mass(set, inside, false)};
  brink_status status = unknown && posterior_has_unknown_region(b)
                            ? allow_for_no_value(*b, set, inside, found)
                            : BRINK_OK;
  free(inside);
  return status;
}
