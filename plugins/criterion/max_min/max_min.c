/* Max-min points lie on the estimated boundary, as far as can be from the runs. They alone barely
 * move a boundary that has runs close by on one side only, so an anti-locking point now and then
 * steps off it towards the class that is farther away. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

#include "criterion/max_min/crossings.h"

enum { PROBES = 4096, CROSSINGS = 256, CLOUD = 64, POLISHES = 4, WINDOW = 15 };
static const double own_tolerance = 0.002;

typedef struct state {
  int64_t period;
  double reach;
  double *probes; /* fixed points, whose changes of class measure progress */
  bool was_inside[PROBES];
  size_t seen, changes; /* the runs at the last fit, and the fits compared so far */
  double change[WINDOW];
} state;

static const brink_option options[] = {
    {"period", BRINK_INTEGER, offsetof(state, period), "3", "[0, 1000000]", NULL,
     "One point in this many is an anti-locking point; 0 for none."},
    BOX_REACH_OPTION(state),
    {0}};

static void destroy(brink_part *self) {
  free(((state *)self->state)->probes);
}

/* The probes that changed class since the last fit, as a share of the smaller class: by count or by
 * probability, whichever is more. */
static double measure_change(const box *area, state *s, const double *score) {
  double size[2][2] = {{0}};
  double moved[2] = {0};
  for (size_t i = 0; i < PROBES; i++) {
    bool inside = score[i] >= 0;
    double weight[2] = {1, box_density(area, s->probes + i * area->dim)};
    for (int way = 0; way < 2; way++) {
      size[way][inside] += weight[way];
      moved[way] += inside != s->was_inside[i] ? weight[way] : 0;
    }
    s->was_inside[i] = inside;
  }
  double change = 0;
  for (int way = 0; way < 2; way++) {
    double smaller = fmin(size[way][0], size[way][1]);
    change = fmax(change, smaller > moved[way] ? moved[way] / smaller : 1);
  }
  return change;
}

static void advise(const box *area, state *s, const double *score, brink_advice *advice) {
  const brink_step *step = area->step;
  if (step->data->count != s->seen)
    s->change[s->changes++ % WINDOW] = measure_change(area, s, score);
  s->seen = step->data->count;
  size_t known = s->changes < WINDOW ? s->changes : WINDOW;
  advice->uncertainty = 0;
  for (size_t i = 0; i < known; i++)
    advice->uncertainty += s->change[i] / (double)known;
  double tolerance = isnan(step->tolerance) ? own_tolerance : step->tolerance;
  advice->converged = s->changes > WINDOW && advice->uncertainty < tolerance;
}

typedef struct search {
  const box *area;
  brink_rng rng;
  double *chosen; /* the batch so far, and then the point being sought */
  size_t have;
  bool unlocking;
  double merit; /* of the point being sought; 0 while there is none */
  clearance room;
  double *cloud, *local; /* CLOUD points each */
} search;

static void clearances(const search *hunt, size_t count, const double *x, clearance *room) {
  box_clearances(hunt->area, count, x, room);
  for (size_t i = 0; i < hunt->have; i++)
    box_crowd(hunt->area, hunt->chosen + i * hunt->area->dim, count, x, room);
}

static void consider(search *hunt, size_t count, const double *x) {
  size_t dim = hunt->area->dim;
  clearance room[CROSSINGS];
  clearances(hunt, count, x, room);
  for (size_t i = 0; i < count; i++) {
    double merit = hunt->unlocking ? fabs(sqrt(room[i].to[0]) - sqrt(room[i].to[1]))
                                   : sqrt(clearance_least(&room[i]));
    if (room[i].open && merit > hunt->merit) {
      hunt->merit = merit;
      hunt->room = room[i];
      memcpy(hunt->chosen + hunt->have * dim, x + i * dim, dim * sizeof *x);
    }
  }
}

/* Scores a cloud on the sphere about the point being sought. */
static brink_status scatter(search *hunt, double radius, double *score) {
  size_t dim = hunt->area->dim;
  brink_random_normals(&hunt->rng, CLOUD * dim, hunt->cloud);
  for (double *point = hunt->cloud; point < hunt->cloud + CLOUD * dim; point += dim) {
    double stretch = radius / sqrt(brink_dot(dim, point, point));
    for (size_t k = 0; k < dim; k++)
      point[k] = hunt->chosen[hunt->have * dim + k] + stretch * point[k];
    box_clamp(hunt->area, point);
  }
  return box_score(hunt->area, CLOUD, hunt->cloud, score);
}

static brink_status polish(search *hunt) {
  double score[CLOUD];
  for (int round = 0; round < POLISHES; round++) {
    size_t found = 0;
    BRINK_TRY(scatter(hunt, ldexp(sqrt(clearance_least(&hunt->room)), -round), score));
    BRINK_TRY(find_crossings(hunt->area, &hunt->rng, CLOUD, hunt->cloud, score, CLOUD, hunt->local,
                             &found));
    consider(hunt, found, hunt->local);
  }
  return BRINK_OK;
}

/* Goes a quarter of the imbalance, as deep as it can into the farther class. */
static brink_status step_off(search *hunt) {
  size_t dim = hunt->area->dim;
  double score[CLOUD];
  clearance room[CLOUD];
  BRINK_TRY(scatter(hunt, hunt->merit / 4, score));
  clearances(hunt, CLOUD, hunt->cloud, room);
  double towards = hunt->room.to[1] > hunt->room.to[0] ? 1 : -1;
  double deepest = 0;
  for (size_t i = 0; i < CLOUD; i++)
    if (room[i].open && towards * score[i] > deepest) {
      deepest = towards * score[i];
      memcpy(hunt->chosen + hunt->have * dim, hunt->cloud + i * dim, dim * sizeof *hunt->cloud);
    }
  return BRINK_OK;
}

static brink_status add_point(search *hunt, bool unlocking, size_t count, const double *crossings) {
  hunt->merit = 0;
  for (int tries = unlocking; tries >= 0 && hunt->merit == 0; tries--) {
    hunt->unlocking = tries > 0;
    consider(hunt, count, crossings);
  }
  if (hunt->merit == 0)
    return box_explore(hunt->area, hunt->have + 1, hunt->chosen, &hunt->have);
  BRINK_TRY(polish(hunt));
  if (hunt->unlocking)
    BRINK_TRY(step_off(hunt));
  hunt->have++;
  return BRINK_OK;
}

/* `work` has room for the probes and the runs, their scores, the crossings and two clouds. */
static brink_status choose_with(const box *area, state *s, double *work, double *x,
                                brink_advice *advice) {
  const brink_data *data = area->step->data;
  size_t dim = area->dim;
  size_t count = PROBES + data->count;
  double *score = work + count * dim;
  double *crossings = score + count;
  search hunt = {.area = area,
                 .rng = area->host->stream(area->host, "criterion.max_min", data->count),
                 .chosen = x,
                 .cloud = crossings + CROSSINGS * dim,
                 .local = crossings + (CROSSINGS + CLOUD) * dim};
  memcpy(work, s->probes, PROBES * dim * sizeof *work);
  memcpy(work + PROBES * dim, data->x, data->count * dim * sizeof *work);
  BRINK_TRY(box_score(area, count, work, score));
  advise(area, s, score, advice);
  if (advice->converged || area->step->wanted == 0)
    return BRINK_OK;
  size_t found = 0;
  BRINK_TRY(find_crossings(area, &hunt.rng, count, work, score, CROSSINGS, crossings, &found));
  for (size_t i = 0; i < area->step->wanted; i++) {
    bool unlocking = s->period && (data->count + i + 1) % (size_t)s->period == 0;
    BRINK_TRY(add_point(&hunt, unlocking, found, crossings));
  }
  advice->count = hunt.have;
  return BRINK_OK;
}

static brink_status choose_in(const box *area, void *own, double *x, brink_advice *advice) {
  state *s = own;
  brink_rng rng = area->host->stream(area->host, "criterion.max_min.probes", 0);
  BRINK_TRY(box_draw(area, rng, true, PROBES, &s->probes));
  size_t count = PROBES + area->step->data->count;
  double *work = malloc(((count + CROSSINGS + 2 * CLOUD) * area->dim + count) * sizeof *work);
  if (!work)
    return brink_no_memory(area->host);
  brink_status status = choose_with(area, s, work, x, advice);
  free(work);
  return status;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return box_choose(self, step, ((const state *)self->state)->reach, choose_in, x, advice);
}

static const brink_criterion methods = {.size = sizeof methods, .choose = choose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "max_min",
    .summary = "Runs Q on the estimated boundary, far from the other runs, with anti-locking",
    .citation = "Basudhar and Missoum, \"An improved adaptive sampling scheme for the construction "
                "of explicit boundaries\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
};
