/* POF-Darts: each run owns a ball that the boundary should not enter, and the next point is thrown
 * along a line into what the balls leave uncovered. */
#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <brink/sampler.h>

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sampler/darts/balls.h"

enum { MOST_MISSES = 1000 };
static const double safety_growth = 1.5;

typedef struct state {
  double safety, explore, spread, reach;
  int64_t start, batch;
  const brink_space *space;
  balls balls;
  size_t seen; /* rows of the data that have a ball */
  double *pending;
  size_t pending_count; /* points proposed last, which may yet turn up in the data */
  size_t *axes;
  interval *parts;
  size_t parts_capacity;
} state;

static bool is_normal(const state *s, size_t axis) {
  return s->space->normal && axis >= s->space->design;
}

static interval edge(const state *s, size_t axis) {
  return is_normal(s, axis) ? (interval){-s->reach, s->reach} : (interval){0, 1};
}

/* The distribution function of a coordinate of the darts. */
static double below(const state *s, size_t axis, double at) {
  return is_normal(s, axis) ? gsl_cdf_ugaussian_P(at / s->spread) : at;
}

/* Draws a coordinate, given that it lies in one of the parts. False if they have no probability. */
static bool draw(const state *s, brink_rng *rng, size_t axis, size_t count, const interval *part,
                 double *at) {
  double total = 0;
  for (size_t i = 0; i < count; i++)
    total += below(s, axis, part[i].high) - below(s, axis, part[i].low);
  if (total <= 0)
    return false;
  double level = total * brink_random_uniform(rng);
  for (;; part++, count--) {
    level += below(s, axis, part->low);
    if (count == 1 || level <= below(s, axis, part->high))
      break;
    level -= below(s, axis, part->high);
  }
  double drawn = is_normal(s, axis) ? s->spread * gsl_cdf_ugaussian_Pinv(fmin(level, 1)) : level;
  *at = fmin(fmax(drawn, part->low), part->high);
  return true;
}

static void draw_anywhere(const state *s, brink_rng *rng, double *point) {
  for (size_t axis = 0; axis < s->space->dim; axis++) {
    interval whole = edge(s, axis);
    if (!draw(s, rng, axis, 1, &whole, &point[axis]))
      point[axis] = 0;
  }
}

static bool throw_dart(state *s, brink_rng *rng, double *point) {
  size_t dim = s->space->dim;
  draw_anywhere(s, rng, point);
  balls_aim(&s->balls, point);
  brink_random_order(rng, dim, s->axes);
  for (size_t k = 0; k < dim; k++) {
    size_t axis = s->axes[k];
    size_t count = balls_uncovered(&s->balls, axis, point[axis], edge(s, axis), s->parts);
    if (draw(s, rng, axis, count, s->parts, &point[axis]))
      return true;
  }
  return dim == 0;
}

/* When the balls cover everything, they were too trusting: shrink them all. */
static void throw_until_hit(brink_part *self, brink_rng *rng, double *point) {
  state *s = self->state;
  for (size_t misses = 1; !throw_dart(s, rng, point); misses++) {
    if (misses % MOST_MISSES)
      continue;
    s->safety *= safety_growth;
    for (size_t i = 0; i < s->balls.count; i++)
      s->balls.radius[i] /= safety_growth;
    self->host->detail(self->host, "darts_safety", s->safety);
  }
}

static double diameter(const state *s) {
  double squared = 0;
  for (size_t axis = 0; axis < s->space->dim; axis++) {
    interval whole = edge(s, axis);
    squared += (whole.high - whole.low) * (whole.high - whole.low);
  }
  return sqrt(squared);
}

/* |margin| / (safety |gradient|). The cap stands in for the paper's floor on the gradient, which
 * depends on the units of Q. */
static double first_radius(const state *s, double margin, const double *gradient) {
  if (margin == 0)
    return 0;
  double squared = 0;
  for (size_t k = 0; k < s->space->dim; k++)
    squared += (gradient[k] / margin) * (gradient[k] / margin);
  return fmin(1 / sqrt(squared), diameter(s)) / s->safety;
}

static bool is_among(const double *point, const brink_data *data, size_t first) {
  for (size_t i = first; i < data->count; i++)
    if (brink_squared_distance(data->dim, point, data->x + i * data->dim) < 1e-18)
      return true;
  return false;
}

/* Gives balls to the new runs. Those without a value get one too, or the region where Q gives none
 * would stay uncovered and draw every dart. */
static brink_status absorb(brink_part *self, const brink_data *data) {
  state *s = self->state;
  const brink_host *host = self->host;
  size_t first = s->seen;
  if (data->count > first && !data->gradient)
    return host->fail(host, BRINK_INVALID,
                      "darts needs the gradient of Q at each run, and the data have no gradients");
  for (; s->seen < data->count; s->seen++) {
    size_t i = s->seen;
    double radius = first_radius(s, data->margin[i], data->gradient + i * data->dim);
    if (!balls_add(&s->balls, data->x + i * data->dim, data->margin[i], radius))
      return brink_no_memory(host);
    if ((i - first) % 1024 == 1023)
      BRINK_TRY(host->progress(host, "darts' balls", (double)i, (double)data->count));
  }
  for (size_t i = 0; i < s->pending_count; i++) {
    const double *point = s->pending + i * data->dim;
    if (!is_among(point, data, first) && !balls_add(&s->balls, point, NAN, diameter(s)))
      return brink_no_memory(host);
  }
  s->pending_count = 0;
  return BRINK_OK;
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  state *s = self->state;
  const brink_host *host = self->host;
  size_t dim = s->space->dim;
  BRINK_TRY(absorb(self, data));
  if (s->parts_capacity <= s->balls.count) {
    free(s->parts);
    s->parts = malloc((s->balls.capacity + 1) * sizeof *s->parts);
    s->parts_capacity = s->parts ? s->balls.capacity + 1 : 0;
    if (!s->parts)
      return brink_no_memory(host);
  }
  bool starting = data->count < (size_t)s->start;
  size_t most = starting ? (size_t)s->start - data->count : (size_t)s->batch;
  *count = wanted < most ? wanted : most;
  brink_rng rng = host->stream(host, "sampler.darts", s->balls.count);
  for (size_t i = 0; i < *count; i++)
    if (starting || (s->explore > 0 && brink_random_uniform(&rng) < s->explore))
      draw_anywhere(s, &rng, x + i * dim);
    else
      throw_until_hit(self, &rng, x + i * dim);
  memcpy(s->pending, x, *count * dim * sizeof *x);
  s->pending_count = *count;
  return BRINK_OK;
}

static brink_status radii(brink_part *self, const brink_data *data, double *radius) {
  const balls *b = &((state *)self->state)->balls;
  BRINK_TRY(absorb(self, data));
  for (size_t i = 0, row = 0; row < data->count; i++)
    if (!isnan(b->margin[i]))
      radius[row++] = b->radius[i];
  return BRINK_OK;
}

static brink_status create(brink_part *self) {
  state *s = self->state;
  s->space = self->host->space;
  size_t dim = s->balls.dim = s->space->dim;
  /* On a line, darts close in on each crossing that they know within a few runs. */
  if (isnan(s->explore))
    s->explore = dim == 1 ? 0.5 : 0;
  size_t most = (size_t)(s->start > s->batch ? s->start : s->batch);
  s->pending = malloc((most * dim + 1) * sizeof *s->pending);
  s->axes = malloc((dim + 1) * sizeof *s->axes);
  return s->pending && s->axes ? BRINK_OK : brink_no_memory(self->host);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  balls_clear(&s->balls);
  free(s->pending);
  free(s->axes);
  free(s->parts);
}

static const void *extension(const char *id) {
  static const brink_balls table = {.size = sizeof table, .radii = radii};
  return strcmp(id, BRINK_BALLS) == 0 ? &table : NULL;
}

static const brink_option options[] = {
    {"safety", BRINK_REAL, offsetof(state, safety), "1.5", "[0.001, inf)", NULL,
     "A run's ball has the radius |margin| / (safety |gradient|). Larger values trust the gradient "
     "less, and explore more. It grows by half whenever the balls cover everything."},
    {"start", BRINK_INTEGER, offsetof(state, start), "10", "[1, 10000]", NULL,
     "The number of random points before the first dart. Earlier data count towards it."},
    {"explore", BRINK_REAL, offsetof(state, explore), NULL, "[0, 1]", NULL,
     "The share of later points that are random too. They can find a part of the event that lies "
     "under too large a ball. Unset, it is 0; with one input, 0.5."},
    {"batch", BRINK_INTEGER, offsetof(state, batch), "1", "[1, 10000]", NULL,
     "The darts thrown before Q runs again. Set it to `jobs` to keep several simulators busy."},
    {"spread", BRINK_REAL, offsetof(state, spread), "2", "[0.1, 100]", NULL,
     "The standard deviation of the darts in standard normal coordinates. It has no effect if all "
     "inputs are uniform and independent."},
    {"reach", BRINK_REAL, offsetof(state, reach), "6", "[0.1, 37]", NULL,
     "Standard normal coordinates stay between -reach and reach."},
    {0}};
static const brink_sampler methods = {.size = sizeof methods, .propose = propose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "sampler",
    .name = "darts",
    .summary = "POF-Darts: points that gather at the boundary, guided by the gradient of Q",
    .citation = "Ebeida, Mitchell, Swiler, Romero and Rushdi, \"POF-Darts: geometric adaptive "
                "sampling for probability of failure\"",
    .options = options,
    .flags = BRINK_NEEDS_GRADIENT,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
    .extension = extension,
};
