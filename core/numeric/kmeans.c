#include <brink/numeric/distance.h>
#include <brink/numeric/kmeans.h>
#include <brink/numeric/neighbours.h>
#include <brink/numeric/random.h>

#include <stdlib.h>
#include <string.h>

enum { MOST_ROUNDS = 100 };

/* Draws centres in proportion to the squared distance from those so far. Stops early when every
 * point is a centre. */
static size_t seed(size_t count, size_t dim, const double *x, size_t k, brink_rng *rng,
                   double *centre, double *squared) {
  size_t chosen = brink_random_below(rng, count);
  for (size_t made = 0;;) {
    memcpy(centre + made * dim, x + chosen * dim, dim * sizeof *x);
    double total = 0;
    for (size_t i = 0; i < count; i++) {
      double to_new = brink_squared_distance(dim, x + i * dim, x + chosen * dim);
      squared[i] = made && squared[i] < to_new ? squared[i] : to_new;
      total += squared[i];
    }
    if (++made == k || total == 0)
      return made;
    double left = total * brink_random_uniform(rng);
    for (chosen = 0; chosen + 1 < count && left >= squared[chosen]; chosen++)
      left -= squared[chosen];
  }
}

/* Moves the centres to their clusters' means, and renumbers to close up the empty ones. */
static size_t recentre(size_t count, size_t dim, const double *x, size_t k, double *centre,
                       size_t *cluster, size_t *tally) {
  memset(centre, 0, k * dim * sizeof *centre);
  memset(tally, 0, k * sizeof *tally);
  for (size_t i = 0; i < count; i++) {
    tally[cluster[i]]++;
    for (size_t axis = 0; axis < dim; axis++)
      centre[cluster[i] * dim + axis] += x[i * dim + axis];
  }
  size_t kept = 0;
  for (size_t a = 0; a < k; a++) {
    if (!tally[a])
      continue;
    for (size_t axis = 0; axis < dim; axis++)
      centre[kept * dim + axis] = centre[a * dim + axis] / (double)tally[a];
    tally[a] = kept++;
  }
  for (size_t i = 0; i < count; i++)
    cluster[i] = tally[cluster[i]];
  return kept;
}

size_t brink_kmeans(size_t count, size_t dim, const double *x, size_t k, brink_rng *rng,
                    double *centre, size_t *cluster) {
  double *squared = malloc(count * sizeof *squared);
  size_t *nearest = malloc(count * sizeof *nearest);
  k = squared && nearest ? seed(count, dim, x, k < count ? k : count, rng, centre, squared) : 0;
  for (int round = 0; k && round < MOST_ROUNDS; round++) {
    brink_neighbours *centres = brink_neighbours_new(k, dim, centre);
    if (!centres) {
      k = 0;
      break;
    }
    brink_neighbours_find(centres, count, x, 1, nearest, squared);
    free(centres);
    if (round && memcmp(nearest, cluster, count * sizeof *cluster) == 0)
      break;
    memcpy(cluster, nearest, count * sizeof *cluster);
    k = recentre(count, dim, x, k, centre, cluster, nearest);
  }
  free(squared);
  free(nearest);
  return k;
}
