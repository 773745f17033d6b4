#include "classifier/common/nearby.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 256 };

brink_status nearby_fit(const brink_host *host, nearby_set *set, size_t count, size_t dim,
                        const double *x) {
  nearby_clear(set);
  set->index = brink_neighbours_new(count, dim, x);
  if (!set->index)
    return brink_no_memory(host);
  set->count = count;
  set->dim = dim;
  return BRINK_OK;
}

void nearby_clear(nearby_set *set) {
  free(set->index);
  *set = (nearby_set){0};
}

brink_status nearby_score(const brink_host *host, const nearby_set *set, size_t k,
                          nearby_rule *rule, const void *model, size_t count, const double *x,
                          double *score) {
  k = k < set->count ? k : set->count;
  size_t *row = malloc(BLOCK * k * sizeof *row);
  double *squared = malloc((BLOCK + 1) * k * sizeof *squared);
  brink_status status = row && squared ? BRINK_OK : brink_no_memory(host);
  for (size_t i = 0; i < count && status == BRINK_OK; i++) {
    const double *point = x + i * set->dim;
    size_t place = i % BLOCK;
    if (place == 0)
      brink_neighbours_find(set->index, count - i < BLOCK ? count - i : BLOCK, point, k, row,
                            squared);
    nearby near = {point, k, row + place * k, squared + place * k, squared + BLOCK * k};
    status = rule(model, &near, &score[i]);
  }
  free(row);
  free(squared);
  return status;
}

brink_status sides_fit(const brink_host *host, sides *s, const brink_data *data) {
  size_t dim = data->dim;
  double *x = malloc((data->count * dim + 1) * sizeof *x);
  brink_status status = x ? BRINK_OK : brink_no_memory(host);
  for (int inside = 0; inside < 2 && status == BRINK_OK; inside++) {
    size_t count = 0;
    for (size_t i = 0; i < data->count; i++)
      if ((data->label[i] > 0) == inside)
        memcpy(x + count++ * dim, data->x + i * dim, dim * sizeof *x);
    status = nearby_fit(host, &s->side[inside], count, dim, x);
  }
  free(x);
  return status;
}

void sides_clear(sides *s) {
  nearby_clear(&s->side[0]);
  nearby_clear(&s->side[1]);
}

static brink_status farthest(const void *model, const nearby *near, double *distance) {
  (void)model;
  double squared = near->squared[near->k - 1];
  *distance = sqrt(squared < DBL_MAX ? squared : DBL_MAX);
  return BRINK_OK;
}

brink_status sides_distances(const brink_host *host, const sides *s, bool inside, size_t rank,
                             size_t count, const double *x, double *distance) {
  if (s->side[inside].count)
    return nearby_score(host, &s->side[inside], rank, farthest, NULL, count, x, distance);
  for (size_t i = 0; i < count; i++)
    distance[i] = 1;
  return BRINK_OK;
}

brink_status sides_grade(const brink_host *host, const sides *s, double (*combine)(double, double),
                         size_t count, const double *x, double *score) {
  for (size_t done = 0; done < count; done += BLOCK) {
    size_t size = count - done < BLOCK ? count - done : BLOCK;
    double distance[2][BLOCK];
    for (int inside = 0; inside < 2; inside++)
      BRINK_TRY(
          sides_distances(host, s, inside, 1, size, x + done * s->side[0].dim, distance[inside]));
    for (size_t i = 0; i < size; i++) {
      bool inside = score[done + i] >= 0;
      score[done + i] =
          labelled_score(inside, combine(fabs(score[done + i]), distance[!inside][i]));
    }
  }
  return BRINK_OK;
}

double labelled_score(bool inside, double size) {
  size = size < DBL_MAX ? size : DBL_MAX;
  return inside ? size : -(size > DBL_MIN ? size : DBL_MIN);
}
