#include "criterion/common/box.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

enum { SCORE_CHUNK = 2048, NEIGHBOUR_CHUNK = 256, EXPLORED = 2048 };
/* Keeps points off the faces, where Q is often singular: an input may be exactly 0 there. */
static const double inset = 1e-4;

static brink_status open_box(box *area, const brink_host *host, const brink_step *step,
                             double reach) {
  const brink_data *data = step->data;
  *area = (box){.host = host, .step = step, .dim = data->dim, .reach = reach};
  double *x = malloc((data->count * data->dim + 1) * sizeof *x);
  bool done = x;
  for (int inside = 0; done && inside < 2; inside++) {
    size_t count = 0;
    for (size_t i = 0; i < data->count; i++)
      if ((data->label[i] > 0) == inside)
        memcpy(x + count++ * data->dim, data->x + i * data->dim, data->dim * sizeof *x);
    area->side[inside] = count ? brink_neighbours_new(count, data->dim, x) : NULL;
    done = !count || area->side[inside];
  }
  free(x);
  return done ? BRINK_OK : brink_no_memory(host);
}

brink_status box_choose(brink_part *self, const brink_step *step, double reach, box_chooser *refine,
                        double *x, brink_advice *advice) {
  box area;
  brink_status status = open_box(&area, self->host, step, reach);
  if (status == BRINK_OK)
    status = area.side[0] && area.side[1] ? refine(&area, self->state, x, advice)
                                          : box_explore(&area, step->wanted, x, &advice->count);
  free(area.side[0]);
  free(area.side[1]);
  return status;
}

static bool is_normal(const box *area, size_t coordinate) {
  return area->host->space->normal && coordinate >= area->host->space->design;
}

brink_status box_draw(const box *area, brink_rng rng, bool sobol, size_t count, double **x) {
  if (*x)
    return BRINK_OK;
  brink_sobol *sequence = sobol ? brink_sobol_new(area->dim, &rng) : NULL;
  double *drawn = sobol && !sequence ? NULL : malloc(count * area->dim * sizeof *drawn);
  if (drawn && sobol)
    brink_sobol_points(sequence, 0, count, drawn);
  else if (drawn)
    brink_random_uniforms(&rng, count * area->dim, drawn);
  free(sequence);
  if (!drawn)
    return brink_no_memory(area->host);
  for (size_t k = 0; k < area->dim; k++)
    for (size_t i = 0; is_normal(area, k) && i < count; i++)
      drawn[i * area->dim + k] = area->reach * (2 * drawn[i * area->dim + k] - 1);
  *x = drawn;
  return BRINK_OK;
}

void box_clamp(const box *area, double *point) {
  for (size_t k = 0; k < area->dim; k++) {
    double low = is_normal(area, k) ? -area->reach * (1 - inset) : inset;
    double high = is_normal(area, k) ? -low : 1 - inset;
    point[k] = point[k] < low ? low : point[k] > high ? high : point[k];
  }
}

double box_density(const box *area, const double *point) {
  double square = 0;
  for (size_t k = 0; k < area->dim; k++)
    square += is_normal(area, k) ? point[k] * point[k] : 0;
  return exp(-square / 2);
}

typedef struct scoring {
  const box *area;
  size_t count;
  const double *x;
  double *score;
} scoring;

static brink_status score_chunk(void *context, size_t index) {
  const scoring *job = context;
  size_t first = index * SCORE_CHUNK;
  size_t count = job->count - first < SCORE_CHUNK ? job->count - first : SCORE_CHUNK;
  return brink_score(job->area->step->classifier, count, job->x + first * job->area->dim,
                     job->score + first);
}

brink_status box_score(const box *area, size_t count, const double *x, double *score) {
  scoring job = {area, count, x, score};
  return area->host->parallel(area->host, (count + SCORE_CHUNK - 1) / SCORE_CHUNK, score_chunk,
                              &job);
}

double clearance_least(const clearance *room) {
  return room->to[0] < room->to[1] ? room->to[0] : room->to[1];
}

void box_clearances(const box *area, size_t count, const double *x, clearance *out) {
  for (size_t first = 0; first < count; first += NEIGHBOUR_CHUNK) {
    size_t used = count - first < NEIGHBOUR_CHUNK ? count - first : NEIGHBOUR_CHUNK;
    const double *points = x + first * area->dim;
    size_t row[NEIGHBOUR_CHUNK];
    double squared[NEIGHBOUR_CHUNK];
    bool allowed[NEIGHBOUR_CHUNK];
    for (int inside = 0; inside < 2; inside++) {
      if (area->side[inside])
        brink_neighbours_find(area->side[inside], used, points, 1, row, squared);
      for (size_t i = 0; i < used; i++)
        out[first + i].to[inside] = area->side[inside] ? squared[i] : INFINITY;
    }
    if (area->step->allowed)
      area->step->allowed(area->step, used, points, allowed);
    for (size_t i = 0; i < used; i++)
      out[first + i].open =
          (!area->step->allowed || allowed[i]) && clearance_least(&out[first + i]) > BOX_SAME_POINT;
  }
}

void box_crowd(const box *area, const double *chosen, size_t count, const double *x,
               clearance *room) {
  for (size_t i = 0; i < count; i++) {
    double squared = brink_squared_distance(area->dim, chosen, x + i * area->dim);
    for (int inside = 0; inside < 2; inside++)
      room[i].to[inside] = squared < room[i].to[inside] ? squared : room[i].to[inside];
    room[i].open &= squared > BOX_SAME_POINT;
  }
}

brink_status box_spread(const box *area, size_t count, const double *x, size_t wanted,
                        double *chosen, size_t *have) {
  clearance *room = malloc((count + 1) * sizeof *room);
  if (!room)
    return brink_no_memory(area->host);
  box_clearances(area, count, x, room);
  for (size_t crowded = 0; *have < wanted; ++*have) {
    for (; crowded < *have; crowded++)
      box_crowd(area, chosen + crowded * area->dim, count, x, room);
    size_t best = count;
    for (size_t i = 0; i < count; i++)
      if (room[i].open &&
          (best == count || clearance_least(&room[i]) > clearance_least(&room[best])))
        best = i;
    if (best == count)
      break;
    memcpy(chosen + *have * area->dim, x + best * area->dim, area->dim * sizeof *x);
  }
  free(room);
  return BRINK_OK;
}

brink_status box_explore(const box *area, size_t wanted, double *chosen, size_t *have) {
  if (*have >= wanted)
    return BRINK_OK;
  const brink_host *host = area->host;
  size_t count = EXPLORED + wanted;
  double *x = NULL;
  brink_rng rng = host->stream(host, "criterion.explore", area->step->data->count);
  BRINK_TRY(box_draw(area, rng, true, count, &x));
  brink_status status = box_spread(area, count, x, wanted, chosen, have);
  free(x);
  return status;
}
