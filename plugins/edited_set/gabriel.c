/* Runs i and j are a Gabriel pair unless some k lies in the ball that has them as its diameter:
 * D_ik + D_jk < D_ij in squared distances. A point that blocks one candidate of i blocks all those
 * behind it, so only a few candidates are ever tested against all points. */
#include <brink/numeric/distance.h>
#include <brink/numeric/simd.h>

#include "edited_set/common/partners.h"

static bool blocks(double ik, double jk, double ij) {
  return ik + jk < ij * (1 - ON_THE_SPHERE);
}

/* The point with the least D_ik + D_jk. It overwrites `from_j`. */
BRINK_VECTORISED static size_t deepest(size_t count, const double *from_i,
                                       double *restrict from_j) {
  double least = INFINITY;
#pragma omp simd reduction(min : least)
  for (size_t k = 0; k < count; k++) {
    from_j[k] += from_i[k];
    least = from_j[k] < least ? from_j[k] : least;
  }
  size_t k = 0;
  while (k + 1 < count && from_j[k] != least)
    k++;
  return k;
}

/* Drops the candidates that `blocker` blocks. Returns how many are left. */
static size_t drop_blocked(const brink_data *data, const double *from_i, size_t blocker,
                           size_t count, size_t *row) {
  const double *at = data->x + blocker * data->dim;
  size_t kept = 0;
  for (size_t c = 0; c < count; c++) {
    size_t j = row[kept] = row[c];
    double jk = brink_squared_distance(data->dim, at, data->x + j * data->dim);
    kept += !blocks(from_i[blocker], jk, from_i[j]);
  }
  return kept;
}

static size_t nearest(const double *from_i, size_t count, const size_t *row) {
  size_t best = 0;
  double least = from_i[row[0]];
  for (size_t c = 1; c < count; c++)
    if (from_i[row[c]] < least) {
      least = from_i[row[c]];
      best = c;
    }
  return best;
}

static void distances_from(const partner_search *search, size_t row, double *squared) {
  const brink_data *data = search->data;
  brink_squared_distances(data->dim, data->x + row * data->dim, data->count, search->transposed,
                          data->count, squared);
}

/* The rows hold the partners so far, and then the candidates that are left. */
static void find_partners(partner_search *search) {
  const brink_data *data = search->data;
  double *from_i = search->scratch;
  double *from_j = from_i + data->count;
  distances_from(search, search->inside, from_i);
  size_t left = search->count;
  search->count = 0;
  while (left) {
    size_t *candidate = search->row + search->count;
    size_t place = nearest(from_i, left, candidate);
    size_t j = candidate[place];
    candidate[place] = candidate[--left];
    distances_from(search, j, from_j);
    size_t k = deepest(data->count, from_i, from_j);
    bool blocked = blocks(0, from_j[k], from_i[j]);
    left = drop_blocked(data, from_i, blocked ? k : j, left, candidate);
    if (!blocked) {
      candidate[left] = candidate[0];
      candidate[0] = j;
      search->count++;
    }
  }
}

static brink_status build(brink_part *self, const brink_data *data, const brink_pair **pairs,
                          size_t *count) {
  return partners_build(self, data, find_partners, 2 * data->count * sizeof(double), pairs, count);
}

static const brink_edited_set methods = {.size = sizeof methods, .build = build};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "edited_set",
    .name = "gabriel",
    .summary = "Opposite-label pairs with no other run in the ball between them",
    .citation =
        "Gabriel and Sokal, \"A new statistical approach to geographic variation analysis\"",
    .state_size = sizeof(pair_list),
    .destroy = partners_destroy,
    .methods = &methods,
};
