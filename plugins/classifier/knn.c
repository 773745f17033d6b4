/* The majority of the k nearest runs. The event wins with m = k / 2 + 1 votes, that is, when its
 * m-th nearest run is nearer than the (k - m + 1)-th of the others. The score is the difference of
 * those two distances: continuous, and zero on the boundary. */
#include <stdlib.h>

#include "classifier/common/nearby.h"

typedef struct state {
  int64_t neighbours;
  sides sides;
} state;

static brink_status fit(brink_part *self, const brink_data *data) {
  return sides_fit(self->host, &((state *)self->state)->sides, data);
}

static brink_status refit(brink_part *self, const brink_data *data) {
  (void)self;
  (void)data;
  return BRINK_OK;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *score) {
  const state *s = self->state;
  const brink_host *host = self->host;
  size_t inside = s->sides.side[1].count;
  size_t outside = s->sides.side[0].count;
  size_t k = (size_t)s->neighbours < inside + outside ? (size_t)s->neighbours : inside + outside;
  size_t to_win = k / 2 + 1;
  size_t to_stop = k - to_win + 1;
  double *to_inside = malloc((count + 1) * sizeof *to_inside);
  brink_status status = to_inside
                            ? sides_distances(host, &s->sides, true, to_win, count, x, to_inside)
                            : brink_no_memory(host);
  if (status == BRINK_OK)
    status = sides_distances(host, &s->sides, false, to_stop, count, x, score);
  for (size_t i = 0; i < count && status == BRINK_OK; i++)
    if (inside < to_win)
      score[i] = labelled_score(false, to_inside[i]);
    else if (outside >= to_stop)
      score[i] -= to_inside[i];
  free(to_inside);
  return status;
}

static void destroy(brink_part *self) {
  sides_clear(&((state *)self->state)->sides);
}

static const brink_option options[] = {
    {"neighbours", BRINK_INTEGER, offsetof(state, neighbours), "1", "[1, 10000]", "1, 3, 5, 7",
     "k: how many of the nearest runs vote. A tied vote is outside the event."},
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "knn",
    .summary = "The majority label of the nearest runs",
    .citation = "Cover and Hart, \"Nearest neighbor pattern classification\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
};
