/* The points are resampled from the posterior's population, whose weights give each mode its
 * probability. Subset simulation alone would let the modes' shares drift from level to level. */
#include "analysis/rare_sample.h"

#include <string.h>

#include <brink/numeric/random.h>

#include "analysis/balanced_margin.h"
#include "analysis/rare_side.h"
#include "posterior/population.h"

/* With few inputs the population gives a mode's share to about 0.015. With more its weights are too
 * uneven for that, so it is drawn again at this size. */
enum { FEW_INPUTS = 3, DRAWS = 16384 };

/* Systematic resampling. A mixture's points come component by component, so this stratifies. */
static bool resample(const particles *points, size_t dim, brink_rng *rng, size_t count, double *u) {
  double total = particles_masses(points).inside, due = brink_random_uniform(rng);
  size_t taken = 0;
  for (size_t i = 0; total > 0 && i < points->count; i++) {
    due += points->depth[i] >= 0 ? points->weight[i] / total * (double)count : 0;
    for (; taken < count && due >= (double)taken + 1; taken++)
      memcpy(u + taken * dim, points->z + i * dim, dim * sizeof *u);
  }
  return taken == count;
}

static brink_status sample(const brink_study *study, const brink_part *classifier, bool complement,
                           brink_rng *rng, size_t count, double *u, bool *found) {
  event_posterior b;
  population p = {0};
  brink_status status =
      posterior_init(&b, &study->context.host, classifier, brink_evaluator_data(study->evaluator));
  if (status == BRINK_OK) {
    posterior_flip(&b, complement);
    status = population_init(&b, 1, rng, &p);
  }
  if (status == BRINK_OK && p.points.count && !p.by_subset_simulation && b.dim > FEW_INPUTS)
    status = population_sample(&b, &p, DRAWS, false, rng, &p.points);
  *found = status == BRINK_OK && resample(&p.points, b.dim, rng, count, u);
  population_clear(&p);
  posterior_clear(&b);
  return status;
}

/* A classifier without a posterior is read as one latent that is certain: the margin of the limit
 * state that is this part's state. */
static brink_status predict_margin(const brink_part *self, size_t index, size_t count,
                                   const double *x, double *mean, double *variance) {
  const brink_limit_state *limit = self->state;
  (void)index;
  if (variance)
    memset(variance, 0, count * sizeof *variance);
  return limit->margin(limit, count, x, mean, NULL);
}

static bool has_margin(const brink_part *self, size_t *index) {
  (void)self;
  *index = 0;
  return true;
}

static brink_status no_errors(const brink_part *self, size_t index, size_t first, size_t count,
                              double *error, double *variance) {
  (void)self, (void)index, (void)first;
  memset(error, 0, count * sizeof *error);
  memset(variance, 0, count * sizeof *variance);
  return BRINK_OK;
}

/* The scores know of no region without values, and the points must lie on their rare side. */
static bool no_region(const brink_part *self, size_t *index, int *label) {
  (void)self;
  *index = 0;
  *label = 0;
  return false;
}

static const void *extension(const char *id) {
  static const brink_latents latents = {sizeof latents, .predict = predict_margin,
                                        .leave_out = no_errors, .margin = has_margin,
                                        .no_value = no_region};
  return strcmp(id, BRINK_LATENTS) == 0 ? &latents : NULL;
}

static const brink_plugin certain = {BRINK_PLUGIN_HEAD, .kind = "classifier", .name = "certain",
                                     .flags = BRINK_READS_GROUPS, .extension = extension};

brink_status brink_sample_rare_side(brink_study *study, brink_rng *rng, size_t count, double *u,
                                    bool *found) {
  if (has_latents(study->classifier))
    return sample(study, study->classifier, !brink_rare_side_is_event(study), rng, count, u, found);
  const brink_host *host = &study->context.host;
  brink_limit_state rare = brink_rare_side(study);
  brink_balanced_margin balanced;
  brink_part margin = {.plugin = &certain, .host = host, .state = &balanced.limit};
  brink_status status = brink_balance_margin(host, &rare, &balanced);
  if (status == BRINK_OK)
    status = sample(study, &margin, false, rng, count, u, found);
  brink_balanced_margin_clear(&balanced);
  return status;
}
