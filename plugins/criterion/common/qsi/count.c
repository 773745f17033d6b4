#include "criterion/common/qsi/count.h"

#include <brink/numeric/simd.h>

#include <string.h>

/* Paths go by tiles whose counters stay in the first cache, in 16-bit lanes. */
enum { TILE = 256, GROUP = 4 };
typedef int16_t lanes[TILE];

static const float SCALE = 4096;
static const float NO_PATHS[TILE];

typedef struct tile {
  const undecided *undecided;
  const update *update;
  size_t first, width;
} tile;

#define INLINE static inline __attribute__((always_inline))

/* A row is on the event's side of its lower (side 1) or upper (side -1) bound just when
 * crossing <= sign * outcome. Writes the crossings and returns the sign. */
INLINE int cross(const tile *tile, size_t output, size_t row, float side, int16_t *crossing) {
  const update *update = tile->update;
  size_t at = output * tile->undecided->rows + row;
  const float *path = update->path + at * update->paths + tile->first;
  const float *foreseen =
      update->foreseen ? update->foreseen + output * update->paths + tile->first : NO_PATHS;
  float bound = side > 0 ? tile->undecided->lower[at] : tile->undecided->upper[at];
  float slope = update->slope ? side * update->slope[at] : 0;
  float turn = slope < 0 ? -SCALE : SCALE;
  float stretch = side * SCALE / (fabsf(slope) + 1e-12F);
#pragma omp simd simdlen(PATH_GROUP)
  for (size_t l = 0; l < tile->width; l++) {
    float outcome = turn * foreseen[l] + stretch * (bound - path[l]);
    outcome = outcome > -32000 ? outcome : -32000;
    crossing[l] = (int16_t)(int32_t)(outcome < 32000 ? outcome : 32000);
  }
  return slope < 0 ? -1 : 1;
}

INLINE int16_t scaled_node(const tile *tile, size_t node, size_t output) {
  const double *nodes = tile->update->node;
  return (int16_t)(nodes ? nodes[node * tile->undecided->outputs + output] * SCALE : 0);
}

/* Counts stop just past the allowance, so that they cannot overflow. */
INLINE int16_t capped(int16_t count, int16_t cap) {
  return count < cap ? count : cap;
}

/* One output with one bound. Rows go in groups, to spare loads and stores of the counters.
 * Sanitizers undo the vectors and make it forty times slower, so they check only count_any_event,
 * which reads the same memory. */
__attribute__((no_sanitize("address", "undefined"))) BRINK_VECTORISED static void
count_one_bound(const tile *tile, float side, lanes *restrict count) {
  const undecided *undecided = tile->undecided;
  int16_t cap = (int16_t)(undecided->allowance + 1);
  size_t width = tile->width;
  _Alignas(64) lanes crossing[GROUP] = {{0}};
  int16_t node[MOST_NODES];
  for (size_t k = 0; k < tile->update->nodes; k++)
    node[k] = scaled_node(tile, k, 0);
  for (size_t row = 0; row < undecided->rows; row += GROUP) {
    int sign[GROUP] = {0};
    int16_t units[GROUP] = {0};
    for (size_t g = 0; g < GROUP && row + g < undecided->rows; g++) {
      sign[g] = cross(tile, 0, row + g, side, crossing[g]);
      units[g] = undecided->units[row + g];
    }
    int16_t u0 = units[0], u1 = units[1], u2 = units[2], u3 = units[3];
    for (size_t k = 0; k < tile->update->nodes; k++) {
      int16_t t0 = (int16_t)(sign[0] * node[k]), t1 = (int16_t)(sign[1] * node[k]);
      int16_t t2 = (int16_t)(sign[2] * node[k]), t3 = (int16_t)(sign[3] * node[k]);
#pragma omp simd simdlen(PATH_GROUP)
      for (size_t l = 0; l < width; l++) {
        int16_t sum = count[k][l];
        sum = (int16_t)(crossing[0][l] <= t0 ? sum + u0 : sum);
        sum = (int16_t)(crossing[1][l] <= t1 ? sum + u1 : sum);
        sum = (int16_t)(crossing[2][l] <= t2 ? sum + u2 : sum);
        sum = (int16_t)(crossing[3][l] <= t3 ? sum + u3 : sum);
        count[k][l] = capped(sum, cap);
      }
    }
  }
}

/* Any event. `share` carries a row's units from output to output: 0 where it is out so far. */
BRINK_VECTORISED static void count_any_event(const tile *tile, lanes *restrict count) {
  const undecided *undecided = tile->undecided;
  int16_t cap = (int16_t)(undecided->allowance + 1);
  size_t width = tile->width;
  _Alignas(64) lanes above, below, share[MOST_NODES];
  for (size_t row = 0; row < undecided->rows; row++) {
    int16_t units = undecided->units[row];
    memset(share, undecided->any ? 0 : 0xff, tile->update->nodes * sizeof *share);
    for (size_t output = 0; output < undecided->outputs; output++) {
      int up = cross(tile, output, row, 1, above);
      int down = cross(tile, output, row, -1, below);
      for (size_t k = 0; k < tile->update->nodes; k++) {
        int16_t node = scaled_node(tile, k, output);
        int16_t t0 = (int16_t)(up * node), t1 = (int16_t)(down * node);
        int16_t *in = share[k];
        int16_t any = undecided->any ? -1 : 0;
#pragma omp simd simdlen(PATH_GROUP)
        for (size_t l = 0; l < width; l++) {
          int16_t met = ((above[l] <= t0) & (below[l] <= t1)) ? units : 0;
          in[l] = (int16_t)((in[l] & met) | ((in[l] | met) & any));
        }
      }
    }
    for (size_t k = 0; k < tile->update->nodes; k++)
#pragma omp simd simdlen(PATH_GROUP)
      for (size_t l = 0; l < width; l++)
        count[k][l] = capped((int16_t)(count[k][l] + share[k][l]), cap);
  }
}

/* Replaces the first of some rows of 0 and 1 by whether at least `needed` of them are 1. */
static inline void vote(size_t width, size_t members, size_t needed, lanes *met) {
  for (size_t k = 1; k < members; k++)
    for (size_t l = 0; l < width; l++)
      met[0][l] = (int16_t)(met[0][l] + met[k][l]);
  for (size_t l = 0; l < width; l++)
    met[0][l] = (int16_t)(met[0][l] >= (int16_t)needed);
}

/* Writes met[0], whether one row is in an event with groups at one node. */
static inline void meet_groups(const tile *tile, size_t row, size_t k, lanes *met) {
  const undecided *undecided = tile->undecided;
  _Alignas(64) lanes above, below;
  size_t top = 0, next = 0;
  for (size_t output = 0; output < undecided->outputs; output++) {
    int16_t node = scaled_node(tile, k, output);
    int16_t t0 = (int16_t)(cross(tile, output, row, 1, above) * node);
    int16_t t1 = (int16_t)(cross(tile, output, row, -1, below) * node);
    for (size_t l = 0; l < tile->width; l++)
      met[top][l] = (int16_t)((above[l] <= t0) & (below[l] <= t1));
    for (top++; next < undecided->groups && undecided->group[next].end == output + 1; next++) {
      const brink_event_group *group = &undecided->group[next];
      top -= group->members - 1;
      vote(tile->width, group->members, group->needed, met + top - 1);
    }
  }
  vote(tile->width, top, undecided->any ? 1 : top, met);
}

BRINK_VECTORISED static void count_groups(const tile *tile, lanes *restrict count) {
  const undecided *undecided = tile->undecided;
  int16_t cap = (int16_t)(undecided->allowance + 1);
  _Alignas(64) lanes met[BRINK_MOST_GROUPED];
  memset(met, 0, undecided->outputs * sizeof *met);
  for (size_t row = 0; row < undecided->rows; row++)
    for (size_t k = 0; k < tile->update->nodes; k++) {
      meet_groups(tile, row, k, met);
      for (size_t l = 0; l < tile->width; l++)
        count[k][l] = capped((int16_t)(count[k][l] + met[0][l] * undecided->units[row]), cap);
    }
}

BRINK_VECTORISED static size_t within(size_t width, const int16_t *count, int16_t allowance) {
  int16_t paths = 0;
  for (size_t l = 0; l < width; l += PATH_GROUP)
#pragma omp simd reduction(+ : paths)
    for (size_t i = 0; i < PATH_GROUP; i++)
      paths += count[l + i] <= allowance;
  return (size_t)paths;
}

void count_inside(const undecided *undecided, const update *update, size_t *inside) {
  bool single = undecided->outputs == 1 && undecided->rows;
  _Alignas(64) lanes count[MOST_NODES];
  memset(inside, 0, update->nodes * sizeof *inside);
  for (size_t first = 0; first < update->paths; first += TILE) {
    tile tile = {undecided, update, first,
                 update->paths - first < TILE ? update->paths - first : TILE};
    memset(count, 0, update->nodes * sizeof *count);
    if (single && isinf(undecided->upper[0]))
      count_one_bound(&tile, 1, count);
    else if (single && isinf(undecided->lower[0]))
      count_one_bound(&tile, -1, count);
    else if (undecided->groups)
      count_groups(&tile, count);
    else
      count_any_event(&tile, count);
    for (size_t k = 0; k < update->nodes; k++)
      inside[k] += within(tile.width, count[k], (int16_t)undecided->allowance);
  }
}
