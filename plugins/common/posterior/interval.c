#include "common/posterior/interval.h"

#include <math.h>
#include <stdlib.h>

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>

enum { PRIORITIES = 3 };

/* The errors of a wrong model do not cancel over the boundary as the posterior's own do, so each
 * path is also shifted as a whole, by a normal multiple of this many standard deviations. */
static const double SHARED = 0.2;

/* A point's priorities to be drawn: its doubt; lying where a path may well cross; and lying near
 * the boundary, which still gives candidates when nothing is in doubt. */
static void priorities_of(const particles *all, size_t i, double *priority) {
  double nearness = 1 / (1 + all->depth[i] * all->depth[i]);
  priority[0] = all->weight[i] * all->misclassification[i];
  priority[1] = all->misclassification[i] > 0.005 ? all->weight[i] : 0;
  priority[2] = all->weight[i] * nearness * nearness;
}

/* Writes chances of inclusion that are in proportion to the priorities, but at most 1. */
static void inclusion(const particles *all, size_t count, double *chance) {
  static const double share[PRIORITIES] = {0.55, 0.45, 0.002};
  double priority[PRIORITIES], total[PRIORITIES] = {0};
  for (size_t i = 0; i < all->count; i++) {
    priorities_of(all, i, priority);
    for (size_t c = 0; c < PRIORITIES; c++)
      total[c] += priority[c];
  }
  for (size_t c = 0; c < PRIORITIES; c++)
    total[c] = total[c] > 1e-300 ? share[c] / total[c] : 0;
  for (size_t i = 0; i < all->count; i++) {
    priorities_of(all, i, priority);
    chance[i] = priority[0] * total[0] + priority[1] * total[1] + priority[2] * total[2];
  }
  for (size_t round = 0; round < 8; round++) {
    double certain = 0, rest = 0;
    for (size_t i = 0; i < all->count; i++) {
      certain += chance[i] >= 1;
      rest += chance[i] < 1 ? chance[i] : 0;
    }
    if (rest < 1e-300 || certain + rest > 0.95 * (double)count)
      break;
    double factor = ((double)count - certain) / rest;
    for (size_t i = 0; i < all->count; i++)
      chance[i] = chance[i] < 1 && chance[i] * factor < 1 ? chance[i] * factor : 1;
  }
}

brink_status resample_uncertain(const event_posterior *b, const particles *all, size_t count,
                                brink_rng *rng, particles *few) {
  BRINK_TRY(particles_resize(b, few, count + 1));
  double *chance = malloc((all->count + 1) * sizeof *chance);
  if (!chance)
    return brink_no_memory(b->host);
  inclusion(all, count, chance);
  double due = brink_random_uniform(rng);
  few->count = 0;
  for (size_t i = 0; i < all->count && few->count <= count; i++) {
    due += chance[i];
    if (due < 1)
      continue;
    due -= 1;
    particles_copy(b, all, i, few, few->count);
    few->weight[few->count++] /= chance[i];
  }
  free(chance);
  return BRINK_OK;
}

/* Writes the event's margin on each path at each point, count x paths. */
static brink_status path_margins(const event_posterior *b, const particles *few, size_t paths,
                                 brink_rng *rng, double *draws, double *margin) {
  for (size_t k = 0; k < b->outputs; k++) {
    BRINK_TRY(b->posterior->paths(b->classifier, k, few->count, few->x, paths, rng, draws));

    double *shared = draws + few->count * paths;
    brink_random_normals(rng, paths, shared);
    for (size_t i = 0; i < few->count; i++) {
      double mean = few->mean[k * few->room + i], bias = SHARED * few->sd[k * few->room + i];
      for (size_t path = 0, at = i * paths; path < paths; path++, at++) {
        double value = mean + b->sd_inflation[k] * (draws[at] - mean) + bias * shared[path];
        margin[at] = posterior_join(b, k, margin[at], posterior_margin(b, k, value));
      }
    }
  }
  return BRINK_OK;
}

brink_status path_shifts(const event_posterior *b, const particles *few, size_t paths,
                         brink_rng *rng, shifts *shift) {
  double *change = calloc((2 * few->count + 2) * paths, sizeof *change);
  if (!change)
    return brink_no_memory(b->host);
  double *margin = change + paths;
  brink_status status = path_margins(b, few, paths, rng, margin + few->count * paths, margin);
  for (size_t i = 0; status == BRINK_OK && i < few->count; i++) {
    double weight = few->weight[i], by_mean = few->depth[i] >= 0 ? weight : 0;
#pragma omp simd
    for (size_t path = 0; path < paths; path++)
      change[path] += (margin[i * paths + path] >= 0 ? weight : 0) - by_mean;
  }
  gsl_sort(change, 1, paths);
  *shift = (shifts){gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.025),
                    gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.5),
                    gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.975)};
  free(change);
  return status;
}
