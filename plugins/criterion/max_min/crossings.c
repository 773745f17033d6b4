#include "criterion/max_min/crossings.h"

#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>

enum { HALVINGS = 14 };

/* `middle` starts at the ends outside the event, and `stride` leads to the ends inside. */
static brink_status bisect(const box *area, size_t count, double *middle, double *stride,
                           double *score) {
  for (int halving = 0; halving <= HALVINGS; halving++) {
    if (halving > 0)
      BRINK_TRY(box_score(area, count, middle, score));
    for (size_t i = 0; i < count; i++) {
      double sign = halving > 0 && score[i] >= 0 ? -1 : 1;
      for (size_t at = i * area->dim; at < (i + 1) * area->dim; at++) {
        stride[at] /= 2;
        middle[at] += sign * stride[at];
      }
    }
  }
  return BRINK_OK;
}

brink_status find_crossings(const box *area, brink_rng *rng, size_t count, const double *x,
                            const double *score, size_t most, double *out, size_t *found) {
  size_t dim = area->dim;
  size_t *row = malloc((count + 1) * sizeof *row); /* those outside first */
  double *stride = malloc(most * (dim + 1) * sizeof *stride);
  if (!row || !stride) {
    free(row);
    free(stride);
    return brink_no_memory(area->host);
  }
  size_t outside = 0;
  size_t inside = 0;
  for (size_t i = 0; i < count; i++)
    row[score[i] < 0 ? outside++ : count - ++inside] = i;
  *found = outside && inside ? most : 0;
  for (size_t i = 0; i < *found; i++) {
    const double *from = x + row[brink_random_below(rng, outside)] * dim;
    const double *to = x + row[outside + brink_random_below(rng, inside)] * dim;
    memcpy(out + i * dim, from, dim * sizeof *out);
    for (size_t k = 0; k < dim; k++)
      stride[i * dim + k] = to[k] - from[k];
  }
  brink_status status = bisect(area, *found, out, stride, stride + most * dim);
  free(row);
  free(stride);
  return status;
}
