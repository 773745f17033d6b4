/* SVM-KNN: the label of the nearest runs if they agree, and else that of their linear SVM. The
 * score is the distance to that plane, or to the nearest run of the other label if that is less. */
#include <brink/numeric/distance.h>

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/common/nearby.h"
#include "classifier/common/rows.h"

enum { PROBES = 8, SLOTS_PER_RUN = 1024, CACHE_BYTES = 64 << 20 };

/* A plane, followed by the sorted rows that it was fitted to. */
typedef struct plane {
  double offset, length;
  double normal[];
} plane;

typedef struct state {
  int64_t neighbours;
  double beta;
  const brink_host *host;
  brink_data *runs;
  nearby_set points;
  sides sides;
  /* Many points have the same neighbours, so their planes are kept in a hash table. Threads only
   * fill empty slots, and a plane depends on its rows alone, so scores do not depend on the order.
   */
  _Atomic(plane *) *cache;
  size_t slots;
} state;

static size_t *rows_of(const state *s, plane *p) {
  return (size_t *)(p->normal + s->runs->dim);
}

static size_t plane_size(const state *s, size_t k) {
  return sizeof(plane) + s->runs->dim * sizeof(double) + k * sizeof(size_t);
}

static void clear_cache(state *s) {
  for (size_t slot = 0; slot < s->slots; slot++) {
    plane *kept = s->cache[slot];
    if (kept)
      free(kept);
  }
  free((void *)s->cache);
  s->cache = NULL;
  s->slots = 0;
}

static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  clear_cache(s);
  size_t affordable = CACHE_BYTES / plane_size(s, (size_t)s->neighbours);
  size_t slots =
      data->count * SLOTS_PER_RUN < affordable ? data->count * SLOTS_PER_RUN : affordable;
  s->cache = calloc(slots, sizeof *s->cache);
  if (!s->cache)
    return brink_no_memory(self->host);
  s->slots = slots;
  return BRINK_OK;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  s->host = self->host;
  free(s->runs);
  s->runs = rows_copy(data);
  if (!s->runs)
    return brink_no_memory(s->host);
  BRINK_TRY(nearby_fit(s->host, &s->points, data->count, data->dim, data->x));
  BRINK_TRY(sides_fit(s->host, &s->sides, data));
  return refit(self, data);
}

static uint64_t sort_and_hash(size_t count, size_t *row) {
  for (size_t i = 1; i < count; i++) {
    size_t moved = row[i];
    size_t place = i;
    for (; place > 0 && row[place - 1] > moved; place--)
      row[place] = row[place - 1];
    row[place] = moved;
  }
  uint64_t hash = 0;
  for (size_t i = 0; i < count; i++)
    hash = (hash + row[i] + 1) * 0x9e3779b97f4a7c15U;
  return hash >> 32;
}

static double signed_distance(const state *s, const plane *p, const double *point) {
  double height = brink_dot(s->runs->dim, p->normal, point) + p->offset;
  return labelled_score(height >= 0, fabs(height) / p->length);
}

/* Scores by a new plane, and keeps it in `slot` if that is given and still empty. */
static brink_status solve(const state *s, const nearby *near, _Atomic(plane *) *slot,
                          double *score) {
  plane *p = malloc(plane_size(s, near->k));
  if (!p)
    return brink_no_memory(s->host);
  brink_status status =
      svm_of_rows(s->host, s->runs, near->k, near->row, s->beta, p->normal, &p->offset);
  if (status == BRINK_OK) {
    memcpy(rows_of(s, p), near->row, near->k * sizeof *near->row);
    p->length = sqrt(brink_dot(s->runs->dim, p->normal, p->normal));
    *score = signed_distance(s, p, near->point);
  }
  plane *empty = NULL;
  if (status != BRINK_OK || !slot || !atomic_compare_exchange_strong(slot, &empty, p))
    free(p);
  return status;
}

static brink_status decide(const void *model, const nearby *near, double *score) {
  const state *s = model;
  double votes = 0;
  for (size_t a = 0; a < near->k; a++)
    votes += s->runs->label[near->row[a]];
  if (fabs(votes) == (double)near->k) {
    *score = copysign(INFINITY, votes);
    return BRINK_OK;
  }
  uint64_t hash = sort_and_hash(near->k, near->row);
  for (size_t probe = 0; probe < PROBES; probe++) {
    _Atomic(plane *) *slot = &s->cache[(hash + probe) % s->slots];
    plane *kept = *slot;
    if (!kept)
      return solve(s, near, slot, score);
    if (memcmp(rows_of(s, kept), near->row, near->k * sizeof *near->row) == 0) {
      *score = signed_distance(s, kept, near->point);
      return BRINK_OK;
    }
  }
  return solve(s, near, NULL, score);
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *score) {
  const state *s = self->state;
  BRINK_TRY(nearby_score(s->host, &s->points, (size_t)s->neighbours, decide, s, count, x, score));
  return sides_grade(s->host, &s->sides, fmin, count, x, score);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  clear_cache(s);
  free(s->runs);
  nearby_clear(&s->points);
  sides_clear(&s->sides);
}

static const brink_option options[] = {
    {"neighbours", BRINK_INTEGER, offsetof(state, neighbours), "10", "[1, 10000]", "5, 10, 15, 20",
     "K: how many of the nearest runs a point's SVM is fitted to."},
    BETA_OPTION(state, "10000", "10, 100, 1000, 10000, 100000"),
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "svm_knn",
    .summary = "A linear SVM of each point's nearest runs",
    .citation = "Zhang, Berg, Maire and Malik, \"SVM-KNN: discriminative nearest neighbor "
                "classification for visual category recognition\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
};
