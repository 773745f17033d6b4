#include "posterior/exploration.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

enum { POOL = 1024 };

/* Most points lie in the outer quarter of a ball, which grows with the dimension so that a point
 * keeps a fair chance of meeting a half-space; no input goes beyond `radius`. The others are draws
 * of the inputs, which reach the middle. */
static void scatter(const event_posterior *b, double radius, brink_rng *rng, particles *pool) {
  size_t dim = b->dim;
  brink_random_normals(rng, pool->count * dim, pool->z);
  double reach = radius * pow(fmax(1, (double)dim / 2.5), 0.35);
  for (size_t i = pool->count / 4; i < pool->count; i++) {
    double *z = pool->z + i * dim;
    double factor = reach * (0.75 + brink_random_uniform(rng) / 4) / sqrt(brink_dot(dim, z, z));
    for (size_t k = 0; k < dim; k++)
      z[k] = fmax(-radius, fmin(factor * z[k], radius));
  }
}

static void approach(size_t dim, const double *point, size_t count, const double *columns,
                     double *squared, double *nearest) {
  brink_squared_distances(dim, point, count, columns, count, squared);
  for (size_t i = 0; i < count; i++)
    nearest[i] = squared[i] < nearest[i] ? squared[i] : nearest[i];
}

/* A surprise matters more where the surrogate expects no event, so distances count more there. */
static void pick(const event_posterior *b, const brink_step *step, const particles *pool,
                 const bool *allowed, double *memory, size_t wanted, double *x, size_t *count) {
  size_t dim = b->dim, size = pool->count;
  double *nearest = memory, *squared = memory + size, *columns = memory + 2 * size;
  brink_transpose(size, dim, pool->x, columns);
  for (size_t i = 0; i < size; i++)
    nearest[i] = allowed[i] ? INFINITY : 0;
  for (size_t i = 0; i < b->data->count; i++)
    approach(dim, b->data->x + i * dim, size, columns, squared, nearest);
  for (size_t i = 0; BRINK_HAS(step, pending_x) && i < step->pending; i++)
    approach(dim, step->pending_x + i * dim, size, columns, squared, nearest);
  for (size_t i = 0; i < *count; i++)
    approach(dim, x + i * dim, size, columns, squared, nearest);

  while (*count < wanted) {
    size_t best = 0;
    double most = 0;
    for (size_t i = 0; i < size; i++) {
      double merit = nearest[i] * (pool->depth[i] >= 0 ? 0.3 : 1);
      best = merit > most ? i : best;
      most = fmax(most, merit);
    }
    if (most == 0)
      return;
    memcpy(x + (*count)++ * dim, pool->x + best * dim, dim * sizeof *x);
    approach(dim, pool->x + best * dim, size, columns, squared, nearest);
  }
}

brink_status fill_space(const event_posterior *b, const brink_step *step, double negligible,
                        brink_rng *rng, size_t wanted, double *x, size_t *count) {
  if (*count >= wanted)
    return BRINK_OK;
  size_t size = POOL + 4 * wanted;
  particles pool = {0};
  double *memory = malloc(size * (b->dim + 2) * sizeof *memory);
  bool *allowed = malloc(size * sizeof *allowed);
  brink_status status =
      memory && allowed ? particles_resize(b, &pool, size) : brink_no_memory(b->host);
  if (status == BRINK_OK) {
    scatter(b, sqrt(-2 * log(negligible)), rng, &pool);
    status = posterior_assess(b, &pool, true);
  }
  if (status == BRINK_OK) {
    memset(allowed, true, size * sizeof *allowed);
    if (step->allowed)
      step->allowed(step, size, pool.x, allowed);
    pick(b, step, &pool, allowed, memory, wanted, x, count);
  }
  particles_clear(&pool);
  free(memory);
  free(allowed);
  return status;
}

bool explore_inside(const event_posterior *b, const particles *population, brink_rng *rng,
                    double *x) {
  enum { DRAWS = 40 };
  double total = particles_masses(population).expected, due = brink_random_uniform(rng), most = 0;
  for (size_t i = 0; total > 0 && i < population->count; i++) {
    due += DRAWS * population->weight[i] * population->chance[i] / total;
    if (due < 1)
      continue;
    due -= floor(due);
    double spread = 0;
    for (size_t k = 0; k < b->latents; k++)
      spread += population->sd[k * population->room + i] / b->scale[k];
    if (population->chance[i] > 0.99 && spread > most) {
      most = spread;
      memcpy(x, population->x + i * b->dim, b->dim * sizeof *x);
    }
  }
  return most > 0;
}

/* The rows from `first` on, as a set of their own. */
static particles tail_of(const event_posterior *b, const particles *set, size_t first,
                         size_t count) {
  return (particles){count,
                     set->room,
                     set->z + first * b->dim,
                     set->x + first * b->dim,
                     set->weight + first,
                     set->mean + first,
                     set->sd + first,
                     set->chance + first,
                     set->misclassification + first,
                     set->depth + first};
}

/* The runs in the event, those of the gated pieces, and those that gave no value. */
static size_t list_targets(const event_posterior *b, const double **target) {
  size_t count = 0;
  for (size_t i = 0; i < b->data->count; i++)
    if (posterior_run_inside(b, i))
      target[count++] = b->data->x + i * b->dim;
  for (size_t k = 1; k < b->latents; k++) {
    const brink_latent *piece = &b->model.latent[k - 1].about;
    bool gated = posterior_role(b, k) == BRINK_GATE && piece->role != BRINK_WHOLE &&
                 piece->role != BRINK_GATE && count + piece->runs <= 2 * b->data->count;
    for (size_t i = 0; gated && i < piece->runs; i++)
      target[count++] = piece->x + i * b->dim;
  }
  for (size_t i = 0; b->model.has_no_value && i < b->data->no_value_count; i++)
    target[count++] = b->data->no_value_x + i * b->dim;
  return count;
}

brink_status add_crossings(const event_posterior *b, size_t count, brink_rng *rng,
                           particles *candidates) {
  const brink_space *space = b->host->space;
  size_t known = candidates->count, dim = b->dim;
  const double **target =
      malloc((2 * b->data->count + (b->model.has_no_value ? b->data->no_value_count : 0)) *
             sizeof *target);
  if (!target)
    return brink_no_memory(b->host);
  size_t targets = list_targets(b, target);
  particles added = tail_of(b, candidates, known, targets && known ? count : 0);
  for (size_t i = 0; i < added.count; i++) {
    double *z = added.z + i * dim, share = brink_random_uniform(rng);
    const double *from = candidates->z + brink_random_below(rng, known) * dim;
    space->to_normal(space, 1, target[brink_random_below(rng, targets)], z);
    for (size_t k = 0; k < dim; k++)
      z[k] = from[k] + share * (fmax(-9, fmin(z[k], 9)) - from[k]);
    added.weight[i] = 0;
  }
  free(target);
  candidates->count += added.count;
  return posterior_assess(b, &added, true);
}

brink_status add_pending(const event_posterior *b, size_t count, const double *x,
                         particles *candidates) {
  particles all = {0};
  BRINK_TRY(particles_resize(b, &all, candidates->count + count));
  for (size_t i = 0; i < candidates->count; i++)
    particles_copy(b, candidates, i, &all, i);
  particles added = tail_of(b, &all, candidates->count, count);
  particles_clear(candidates);
  *candidates = all;
  b->host->space->to_normal(b->host->space, count, x, added.z);
  memcpy(added.x, x, count * b->dim * sizeof *x);
  memset(added.weight, 0, count * sizeof *added.weight);
  return posterior_assess_points(b, &added, true);
}
