#include "posterior/subset.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>

enum { THINNING = 6, MOVES = 3 };

typedef struct chains {
  particles *set;
  double *error;  /* count x latents, standard normal */
  double *margin; /* count */
} chains;

typedef struct splitter {
  const event_posterior *b;
  brink_rng *rng;
  size_t count;
  chains now, next;
  double step; /* of the Crank-Nicolson moves, in (0, 1] */
} splitter;

typedef struct perturbed {
  const event_posterior *b;
  const chains *c;
} perturbed;

static brink_status perturbed_margin(void *context, size_t k, formula_values values) {
  const event_posterior *b = ((perturbed *)context)->b;
  const chains *c = ((perturbed *)context)->c;
  const double *mean = c->set->mean + k * c->set->room, *sd = c->set->sd + k * c->set->room;
  for (size_t i = 0; i < c->set->count; i++)
    values.margin[i] =
        posterior_margin(b, k, mean[i] + sd[i] * c->error[i * b->latents + k]) / b->scale[k];
  return BRINK_OK;
}

static brink_status assess(const splitter *s, const chains *c) {
  BRINK_TRY(posterior_assess(s->b, c->set, true));
  return posterior_evaluate(s->b, s->count, perturbed_margin, &(perturbed){s->b, c},
                            (formula_values){.margin = c->margin});
}

static void copy_chain(const splitter *s, const chains *from, size_t i, size_t j) {
  size_t latents = s->b->latents;
  particles_copy(s->b, from->set, i, s->now.set, j);
  memmove(s->now.error + j * latents, from->error + i * latents, latents * sizeof(double));
  s->now.margin[j] = from->margin[i];
}

/* Refills the chains from those at or above the level, and gives their number. */
static size_t select_above(const splitter *s, double level) {
  size_t kept = 0;
  for (size_t i = 0; i < s->count; i++)
    if (s->now.margin[i] >= level)
      copy_chain(s, &s->now, i, kept++);
  for (size_t i = kept; kept && i < s->count; i++)
    copy_chain(s, &s->now, i % kept, i);
  return kept;
}

static void perturb(const splitter *s, size_t count, const double *from, double *to) {
  double step = s->step, keep = sqrt(1 - step * step);
  brink_random_normals(s->rng, count, to);
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    to[i] = keep * from[i] + step * to[i];
}

static brink_status move(splitter *s, double level) {
  perturb(s, s->count * s->b->dim, s->now.set->z, s->next.set->z);
  perturb(s, s->count * s->b->latents, s->now.error, s->next.error);
  BRINK_TRY(assess(s, &s->next));
  double accepted = 0;
  for (size_t i = 0; i < s->count; i++)
    if (s->next.margin[i] >= level) {
      copy_chain(s, &s->next, i, i);
      accepted++;
    }
  s->step = fmin(1, s->step * exp(2 * (accepted / (double)s->count - 0.4)));
  return BRINK_OK;
}

static double next_level(const splitter *s) {
  memcpy(s->next.margin, s->now.margin, s->count * sizeof(double));
  return fmin(0, gsl_stats_select(s->next.margin, 1, s->count, s->count - s->count / THINNING));
}

static brink_status climb(splitter *s) {
  particles *set = s->now.set;
  memset(set->weight, 0, s->count * sizeof(double));
  memset(s->next.set->weight, 0, s->count * sizeof(double));
  brink_random_normals(s->rng, s->count * s->b->dim, set->z);
  brink_random_normals(s->rng, s->count * s->b->latents, s->now.error);
  BRINK_TRY(assess(s, &s->now));
  double probability = 1, level = -INFINITY;
  while (level < 0) {
    level = next_level(s);
    size_t kept = select_above(s, level);
    probability *= (double)kept / (double)s->count;
    if (probability < LEAST_PROBABILITY || (level < 0 && kept > s->count - s->count / 10)) {
      set->count = 0;
      return BRINK_OK;
    }
    for (size_t i = 0; i < MOVES; i++)
      BRINK_TRY(move(s, level));
  }
  for (size_t i = 0; i < s->count; i++)
    set->weight[i] = probability / ((double)s->count * fmax(set->chance[i], 1e-30));
  return BRINK_OK;
}

brink_status subset_simulation(const event_posterior *b, size_t count, brink_rng *rng,
                               particles *set) {
  particles proposed = {0};
  size_t width = count * (b->latents + 1);
  double *memory = malloc(2 * width * sizeof *memory);
  if (!memory)
    return brink_no_memory(b->host);
  splitter s = {.b = b, .rng = rng, .count = count, .step = 0.6};
  s.now = (chains){set, memory + count, memory};
  s.next = (chains){&proposed, memory + width + count, memory + width};
  brink_status status = particles_resize(b, set, count);
  if (status == BRINK_OK)
    status = particles_resize(b, &proposed, count);
  if (status == BRINK_OK)
    status = climb(&s);
  particles_clear(&proposed);
  free(memory);
  return status;
}
