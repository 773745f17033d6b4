#include "classifier/common/vote.h"

#include <brink/numeric/distance.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/common/rows.h"

brink_status vote_reserve(const brink_host *host, vote *v, const brink_data *data, size_t count) {
  vote_clear(v);
  v->dim = data->dim;
  v->constant = data->label[0];
  v->centre = calloc(count * (2 * v->dim + 1) + 1, sizeof *v->centre);
  if (!v->centre)
    return brink_no_memory(host);
  v->count = count;
  v->normal = v->centre + count * v->dim;
  v->offset = v->normal + count * v->dim;
  return BRINK_OK;
}

brink_status vote_place(const brink_host *host, vote *v) {
  return nearby_fit(host, &v->centres, v->count, v->dim, v->centre);
}

void vote_normalise(vote *v) {
  for (size_t a = 0; a < v->count; a++) {
    double *normal = v->normal + a * v->dim;
    double length = sqrt(brink_dot(v->dim, normal, normal));
    double at_centre = brink_dot(v->dim, normal, v->centre + a * v->dim) + v->offset[a];
    /* A plane a million units from its centre is the solver's rounding of a constant. */
    bool constant = length <= 1e-6 * fabs(at_centre);
    for (size_t k = 0; k < v->dim; k++)
      normal[k] = constant ? 0 : normal[k] / length;
    v->offset[a] = constant ? (at_centre >= 0 ? 1 : -1) : v->offset[a] / length;
  }
}

void vote_clear(vote *v) {
  free(v->centre);
  nearby_clear(&v->centres);
  *v = (vote){.voters = v->voters};
}

/* The weighted median of the signed distances to the planes. It is >= 0 just when the planes that
 * say so have half the weight or more, so its sign is the vote's. */
static brink_status weighted_median(const void *model, const nearby *near, double *score) {
  const vote *v = model;
  double *height = near->scratch;
  double *weight = near->squared;
  size_t k = near->squared[0] > 0 && isfinite(near->squared[0]) ? near->k : 1;
  for (size_t a = 0; a < k; a++) {
    size_t plane = near->row[a];
    height[a] = brink_dot(v->dim, v->normal + plane * v->dim, near->point) + v->offset[plane];
    weight[a] = k > 1 ? 1 / sqrt(near->squared[a]) : 1;
  }
  double median = -INFINITY;
  for (size_t a = 0; a < k; a++) {
    double lead = 0;
    for (size_t b = 0; b < k; b++)
      lead += copysign(weight[b], height[b] - height[a]);
    double backed = lead >= 0 ? height[a] : -INFINITY;
    median = backed > median ? backed : median;
  }
  *score = isfinite(median) ? median : labelled_score(median > 0, INFINITY);
  return BRINK_OK;
}

brink_status vote_score(const brink_part *self, size_t count, const double *x, double *score) {
  const vote *v = self->state;
  if (v->centres.count)
    return nearby_score(self->host, &v->centres, (size_t)v->voters, weighted_median, v, count, x,
                        score);
  for (size_t i = 0; i < count; i++)
    score[i] = v->constant;
  return BRINK_OK;
}

static size_t count_planes(const brink_part *self) {
  return ((const vote *)self->state)->count;
}

static void get_plane(const brink_part *self, size_t index, double *centre, double *normal,
                      double *offset) {
  const vote *v = self->state;
  memcpy(centre, v->centre + index * v->dim, v->dim * sizeof *centre);
  memcpy(normal, v->normal + index * v->dim, v->dim * sizeof *normal);
  *offset = v->offset[index];
}

const void *vote_extension(const char *id) {
  static const brink_planes table = {
      .size = sizeof table, .count = count_planes, .plane = get_plane};
  return strcmp(id, BRINK_PLANES) == 0 ? &table : NULL;
}

brink_status memberships_reserve(const brink_host *host, memberships *m, size_t planes,
                                 size_t rows) {
  memberships_clear(m);
  m->first = calloc(planes + 1 + rows, sizeof *m->first);
  if (!m->first)
    return brink_no_memory(host);
  m->row = m->first + planes + 1;
  return BRINK_OK;
}

brink_status memberships_sort(const brink_host *host, memberships *m, size_t planes, size_t count,
                              const size_t *plane, const size_t *row) {
  BRINK_TRY(memberships_reserve(host, m, planes, count));
  for (size_t i = 0; i < count; i++)
    m->first[plane[i]]++;
  for (size_t a = 1; a <= planes; a++)
    m->first[a] += m->first[a - 1];
  for (size_t i = count; i-- > 0;)
    m->row[--m->first[plane[i]]] = row ? row[i] : i;
  return BRINK_OK;
}

void memberships_clear(memberships *m) {
  free(m->first);
  *m = (memberships){0};
}

brink_status vote_fit_svms(const brink_host *host, vote *v, const brink_data *data,
                           const memberships *m, double cost) {
  if (v->svm_cost == cost)
    return BRINK_OK;
  for (size_t a = 0; a < v->count; a++)
    BRINK_TRY(svm_of_rows(host, data, m->first[a + 1] - m->first[a], m->row + m->first[a], cost,
                          v->normal + a * v->dim, &v->offset[a]));
  vote_normalise(v);
  v->svm_cost = cost;
  return BRINK_OK;
}
