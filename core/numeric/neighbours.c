/* Small sets are scanned for many queries at once; large ones are searched through a k-d tree. */
#include <brink/numeric/distance.h>
#include <brink/numeric/neighbours.h>
#include <brink/numeric/simd.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include "numeric/select.h"

enum { LEAF = 32, LANES = 32, SCAN_MOST_DIM = 32, SCAN_MOST_K = 24 };

typedef struct node {
  size_t axis;
  double cut;
} node;

/* Node i has the children 2i and 2i + 1, which take half of its points each. The root is 1. */
struct brink_neighbours {
  size_t count, dim;
  double *x;     /* transposed, in the tree's order */
  size_t *row;   /* of each place in that order */
  size_t *place; /* of each row */
  node nodes[];
};

static size_t widest_axis(size_t dim, const double *x, size_t count, const size_t *row) {
  size_t axis = 0;
  double widest = 0;
  for (size_t k = 0; k < dim; k++) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
      double at = x[row[i] * dim + k];
      low = at < low ? at : low;
      high = at > high ? at : high;
    }
    if (high - low > widest) {
      widest = high - low;
      axis = k;
    }
  }
  return axis;
}

static void split(brink_neighbours *set, const double *x, size_t at, size_t first, size_t count) {
  if (count <= LEAF)
    return;
  size_t *row = set->row + first;
  size_t axis = widest_axis(set->dim, x, count, row);
  size_t half = count / 2;
  double *key = set->x; /* not yet filled */
  for (size_t i = 0; i < count; i++)
    key[i] = x[row[i] * set->dim + axis];
  brink_select(count, key, row, half);
  set->nodes[at] = (node){axis, key[half]};
  split(set, x, 2 * at, first, half);
  split(set, x, 2 * at + 1, first + half, count - half);
}

brink_neighbours *brink_neighbours_new(size_t count, size_t dim, const double *x) {
  size_t nodes = 1;
  while (nodes * LEAF < count)
    nodes *= 2;
  brink_neighbours *set = malloc(sizeof *set + nodes * sizeof(node) +
                                 count * (dim * sizeof(double) + 2 * sizeof(size_t)));
  if (!set)
    return NULL;
  set->count = count;
  set->dim = dim;
  set->x = (double *)(set->nodes + nodes);
  set->row = (size_t *)(set->x + count * dim);
  set->place = set->row + count;
  for (size_t i = 0; i < count; i++)
    set->row[i] = i;
  if (dim)
    split(set, x, 1, 0, count);
  for (size_t i = 0; i < count; i++) {
    set->place[set->row[i]] = i;
    for (size_t k = 0; k < dim; k++)
      set->x[k * count + i] = x[set->row[i] * dim + k];
  }
  return set;
}

typedef struct query {
  const double *point;
  size_t k;
  size_t *row;
  double *squared;
} query;

static bool precedes(const query *q, double squared, size_t row, size_t slot) {
  return squared < q->squared[slot] || (squared == q->squared[slot] && row < q->row[slot]);
}

static void search_leaf(const brink_neighbours *set, size_t first, size_t count, query *q) {
  double squared[LEAF];
  brink_squared_distances(set->dim, q->point, count, set->x + first, set->count, squared);
  for (size_t i = 0; i < count; i++) {
    size_t row = set->row[first + i];
    size_t slot = q->k - 1;
    if (!precedes(q, squared[i], row, slot))
      continue;
    for (; slot > 0 && precedes(q, squared[i], row, slot - 1); slot--) {
      q->squared[slot] = q->squared[slot - 1];
      q->row[slot] = q->row[slot - 1];
    }
    q->squared[slot] = squared[i];
    q->row[slot] = row;
  }
}

static void search(const brink_neighbours *set, size_t at, size_t first, size_t count, query *q) {
  if (count <= LEAF) {
    search_leaf(set, first, count, q);
    return;
  }
  double beyond = q->point[set->nodes[at].axis] - set->nodes[at].cut;
  size_t half = count / 2;
  bool upper = beyond >= 0;
  search(set, 2 * at + upper, upper ? first + half : first, upper ? count - half : half, q);
  if (beyond * beyond <= q->squared[q->k - 1])
    search(set, 2 * at + !upper, upper ? first : first + half, upper ? half : count - half, q);
}

/* Up to LANES queries, one in each lane, meet every point in turn. Insertion has no branches. */
BRINK_VECTORISED static void scan(const brink_neighbours *set, size_t count, const double *x,
                                  size_t k, size_t *row, double *squared) {
  _Alignas(64) double point[SCAN_MOST_DIM][LANES];
  _Alignas(64) double best[SCAN_MOST_K + 1][LANES]; /* slot 0 is a sentinel */
  _Alignas(64) int64_t best_row[SCAN_MOST_K + 1][LANES];
  size_t dim = set->dim;
  for (size_t lane = 0; lane < LANES; lane++)
    for (size_t axis = 0; axis < dim; axis++)
      point[axis][lane] = lane < count ? x[lane * dim + axis] : 0;
  for (size_t slot = 0; slot <= k; slot++)
#pragma omp simd
    for (size_t lane = 0; lane < LANES; lane++) {
      best[slot][lane] = slot ? INFINITY : -1;
      best_row[slot][lane] = (int64_t)slot - 1;
    }
  for (size_t i = 0; i < set->count; i++) {
    _Alignas(64) double sum[LANES] = {0};
    for (size_t axis = 0; axis < dim; axis++) {
      double at = set->x[axis * set->count + set->place[i]];
#pragma omp simd
      for (size_t lane = 0; lane < LANES; lane++)
        sum[lane] += (point[axis][lane] - at) * (point[axis][lane] - at);
    }
    for (size_t slot = k; slot > 0; slot--)
#pragma omp simd
      for (size_t lane = 0; lane < LANES; lane++) {
        double before = best[slot - 1][lane];
        double here = best[slot][lane];
        int64_t row_before = best_row[slot - 1][lane];
        int64_t row_here = best_row[slot][lane];
        double kept = sum[lane] < here ? sum[lane] : here;
        int64_t row_kept = sum[lane] < here ? (int64_t)i : row_here;
        best[slot][lane] = before > kept ? before : kept;
        best_row[slot][lane] = before > kept ? row_before : row_kept;
      }
  }
  for (size_t lane = 0; lane < count; lane++)
    for (size_t slot = 0; slot < k; slot++) {
      squared[lane * k + slot] = best[slot + 1][lane];
      row[lane * k + slot] = (size_t)best_row[slot + 1][lane];
    }
}

/* The tree prunes less with each further dimension. */
static bool scanning_is_faster(const brink_neighbours *set, size_t k) {
  if (set->dim > SCAN_MOST_DIM || k > SCAN_MOST_K)
    return false;
  return (double)set->count <= 100 * pow(1.5, (double)set->dim) || set->dim == 0;
}

void brink_neighbours_find(const brink_neighbours *set, size_t count, const double *x, size_t k,
                           size_t *row, double *squared) {
  if (scanning_is_faster(set, k)) {
    for (size_t done = 0; done < count; done += LANES)
      scan(set, count - done < LANES ? count - done : LANES, x + done * set->dim, k, row + done * k,
           squared + done * k);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    query q = {x + i * set->dim, k, row + i * k, squared + i * k};
    /* Valid rows, in case the distances overflow. */
    for (size_t slot = 0; slot < k; slot++) {
      q.row[slot] = slot;
      q.squared[slot] = INFINITY;
    }
    if (set->dim)
      search(set, 1, 0, set->count, &q);
  }
}
