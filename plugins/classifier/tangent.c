/* The margin as the nearest run's tangent plane predicts it. */
#include <math.h>
#include <stdlib.h>

#include "classifier/common/nearby.h"
#include "classifier/common/rows.h"

typedef struct state {
  int64_t neighbours;
  brink_data *runs;
  nearby_set points;
} state;

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  BRINK_TRY(rows_need_gradients(self, data));
  free(s->runs);
  s->runs = rows_copy(data);
  if (!s->runs)
    return brink_no_memory(self->host);
  return nearby_fit(self->host, &s->points, data->count, data->dim, data->x);
}

static double extrapolate(const brink_data *runs, size_t row, const double *point) {
  double margin = runs->margin[row];
  for (size_t k = 0; k < runs->dim; k++)
    margin += runs->gradient[row * runs->dim + k] * (point[k] - runs->x[row * runs->dim + k]);
  return margin;
}

/* A tangent's error grows as the squared distance, so the weights are the inverse of its square. */
static brink_status blend(const void *runs, const nearby *near, double *score) {
  double sum = extrapolate(runs, near->row[0], near->point);
  double weights = 1;
  for (size_t a = 1; a < near->k && near->squared[0] > 0; a++) {
    double ratio = near->squared[0] / near->squared[a];
    sum += ratio * ratio * extrapolate(runs, near->row[a], near->point);
    weights += ratio * ratio;
  }
  *score = isfinite(sum) ? sum / weights : labelled_score(sum > 0, INFINITY);
  return BRINK_OK;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *score) {
  const state *s = self->state;
  return nearby_score(self->host, &s->points, (size_t)s->neighbours, blend, s->runs, count, x,
                      score);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  free(s->runs);
  nearby_clear(&s->points);
}

static const brink_option options[] = {
    {"neighbours", BRINK_INTEGER, offsetof(state, neighbours), "1", "[1, 10000]", "1, 2, 4",
     "The tangent planes of this many nearest runs are averaged, each with the weight "
     "1 / distance^4. With 1 the nearest run decides alone."},
    {0}};
static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,           .kind = "classifier",
    .name = "tangent",           .summary = "The tangent plane of Q at the nearest run",
    .options = options,          .flags = BRINK_NEEDS_GRADIENT,
    .state_size = sizeof(state), .destroy = destroy,
    .methods = &methods,
};
