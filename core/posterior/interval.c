#include "posterior/interval.h"

#include <math.h>
#include <stdlib.h>

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>
#include <brink/sampler.h>

#include "posterior/subset.h"

enum { PRIORITIES = 3 };

/* The form is untested until this many runs have followed the start. Until then the ends move by a
 * factor of up to 1 + UNTESTED_ERROR. */
static const double TESTING_RUNS = 7, UNTESTED_ERROR = 2;
/* The runs do not look for features that hold less of P than the tolerance, so no interval is
 * narrower than this share of it. */
static const double LEAST_WIDTH = 0.9;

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
  BRINK_TRY(particles_resize(b, few, 2 * count + 1));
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

typedef struct drawing {
  const event_posterior *b;
  const particles *few;
  size_t paths;
  brink_rng *rng;
  double *shared; /* for each path */
} drawing;

/* Writes a latent's margin on each path at each point, count x paths. */
static brink_status path_margins(void *context, size_t k, formula_values values) {
  const drawing *d = context;
  const event_posterior *b = d->b;
  const particles *few = d->few;
  BRINK_TRY(latent_paths(&b->model, k, few->count, few->x, d->paths, d->rng, values.margin));
  brink_random_normals(d->rng, d->paths, d->shared);
  for (size_t i = 0; i < few->count; i++) {
    double mean = few->mean[k * few->room + i],
           bias = b->shared_error[k] * few->sd[k * few->room + i];
    double *draw = values.margin + i * d->paths;
    for (size_t path = 0; path < d->paths; path++)
      draw[path] = posterior_margin(b, k, mean + b->sd_inflation[k] * (draw[path] - mean)) +
                   bias * d->shared[path];
  }
  return BRINK_OK;
}

/* Each of the few points stands for many, whose errors would partly cancel. That adds the sum of
 * weight^2 p (1 - p) to the variance over the paths, and of that at most half is taken back. */
static void remove_own_scatter(const particles *few, size_t paths, double *change) {
  double mean = gsl_stats_mean(change, 1, paths), own = 0;
  double variance = gsl_stats_variance_m(change, 1, paths, mean);
  for (size_t i = 0; i < few->count; i++)
    own += few->weight[i] * few->weight[i] * few->chance[i] * (1 - few->chance[i]);
  double factor = sqrt(fmax(1 - own / variance, 0.5));
  for (size_t path = 0; variance > 0 && path < paths; path++)
    change[path] = mean + factor * (change[path] - mean);
}

brink_status path_shifts(const event_posterior *b, const particles *few, size_t paths,
                         brink_rng *rng, shifts *shift) {
  double *change = calloc((few->count + 2) * paths, sizeof *change);
  if (!change)
    return brink_no_memory(b->host);
  double *margin = change + paths;
  brink_status status =
      posterior_evaluate(b, few->count * paths, path_margins,
                         &(drawing){b, few, paths, rng, margin + few->count * paths},
                         (formula_values){.margin = margin});
  for (size_t i = 0; status == BRINK_OK && i < few->count; i++) {
    double weight = few->weight[i], by_mean = few->depth[i] >= 0 ? weight : 0;
#pragma omp simd
    for (size_t path = 0; path < paths; path++)
      change[path] += (margin[i * paths + path] >= 0 ? weight : 0) - by_mean;
  }
  remove_own_scatter(few, paths, change);
  gsl_sort(change, 1, paths);
  *shift = (shifts){gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.025),
                    gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.5),
                    gsl_stats_quantile_from_sorted_data(change, 1, paths, 0.975)};
  free(change);
  return status;
}

typedef struct blurring {
  const event_posterior *b;
  const particles *all;
} blurring;

static brink_status noisy_chances(void *context, size_t k, formula_values values) {
  const event_posterior *b = ((const blurring *)context)->b;
  const particles *all = ((const blurring *)context)->all;
  double width = sqrt(2 * b->model.latent[k].about.noise) + 1e-100;
  for (size_t i = 0; i < all->count; i++) {
    double depth = posterior_margin(b, k, all->mean[k * all->room + i]) / width;
    values.in[i] = fabs(depth) < 6 ? erfc(-depth) / 2 : depth > 0;
    values.out[i] = 1 - values.in[i];
  }
  return BRINK_OK;
}

brink_status noise_shift(const event_posterior *b, const particles *all, double *shift) {
  *shift = 0;
  if (declares_noise(b->data))
    return BRINK_OK;
  double *chance = malloc((2 * all->count + 1) * sizeof *chance);
  brink_status status =
      chance ? posterior_evaluate(b, all->count, noisy_chances, &(blurring){b, all},
                                  (formula_values){NULL, chance, chance + all->count})
             : brink_no_memory(b->host);
  for (size_t i = 0; status == BRINK_OK && i < all->count; i++)
    *shift += all->weight[i] * (chance[i] - (all->depth[i] >= 0));
  free(chance);
  return status;
}

double spare_runs(const event_posterior *b) {
  return fmax(0, (double)b->runs - (double)brink_usual_start(b->dim, b->model.has_gradients));
}

/* The mean alone tends to understate a rare event, and the paths' median to overstate it where they
 * are rough, so the estimate lies between. */
interval join_errors(const event_posterior *b, errors of) {
  double middle = of.shift.median / 2, p = fmax(0, fmin(of.by_mean + middle, 1));
  double below =
      hypot(middle - fmin(of.shift.low, -fabs(middle)), of.sampling) - fmin(of.noise_shift, 0);
  double above =
      hypot(fmax(of.shift.high, fabs(middle)) - middle, of.sampling) + fmax(of.noise_shift, 0);
  double untested = fmax(0, 1 - (spare_runs(b) + of.runs_to_come) / TESTING_RUNS);
  double factor = 1 + UNTESTED_ERROR * untested * untested;
  return (interval){p, fmax(0, p - below) / factor,
                    fmin(1, fmax((p + above) * factor, LEAST_PROBABILITY))};
}

void pad_interval(const event_posterior *b, double tolerance, double least_p, double p, double *low,
                  double *high) {
  double pad =
      fmax(0, LEAST_WIDTH * tolerance * fmax(b->flipped ? 1 - p : p, least_p) - (*high - *low)) / 2;
  *low = fmax(*low - pad, 0);
  *high = fmin(*high + pad, 1);
}
