#include "common/posterior/event_posterior.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

/* The first runs are spread over the space, so their median margin is a usual one. */
static brink_status measure_scale(event_posterior *b, size_t output) {
  enum { MOST = 16 };
  double margin[MOST];
  size_t count = b->data->count < MOST ? b->data->count : MOST;
  BRINK_TRY(b->posterior->predict(b->classifier, output, count, b->data->x, margin, NULL));
  for (size_t i = 0; i < count; i++)
    margin[i] = fabs(posterior_margin(b, output, margin[i]));
  double median = gsl_stats_median(margin, 1, count);
  b->scale[output] = median > 0 && isfinite(median) ? median : 1;
  return BRINK_OK;
}

/* The posterior's variance is an average over the space, and takes the model's form as certain. It
 * is scaled by how well the latest runs near the boundary are predicted when each is left out;
 * until there are such runs, the factor is that of a few made-up ones. */
static brink_status measure_sd_inflation(event_posterior *b, size_t output) {
  enum { LATEST = 48 };
  double error[LATEST], variance[LATEST], mean[LATEST];
  double runs = 2, squares = runs * 4; /* two errors of two standard deviations */
  size_t count = b->data->count < LATEST ? b->data->count : LATEST, first = b->data->count - count;
  const brink_leave_out *leave_out = brink_extension(b->classifier, BRINK_LEAVE_OUT);
  if (!leave_out)
    count = 0;
  else
    BRINK_TRY(leave_out->errors(b->classifier, output, first, count, error, variance));
  BRINK_TRY(
      b->posterior->predict(b->classifier, output, count, b->data->x + first * b->dim, mean, NULL));
  for (size_t i = 0; i < count; i++) {
    if (fabs(posterior_margin(b, output, mean[i])) > 0.3 * b->scale[output] || !(variance[i] > 0))
      continue;
    runs++;
    squares += fmin(error[i] * error[i] / variance[i], 36);
  }
  b->sd_inflation[output] = fmax(1.25, sqrt(squares / runs));
  return BRINK_OK;
}

static brink_status orient(event_posterior *b) {
  enum { DRAWS = 256 };
  particles set = {0};
  brink_rng rng = b->host->stream(b->host, "posterior.orient", 0);
  BRINK_TRY(particles_resize(b, &set, DRAWS));
  brink_random_normals(&rng, DRAWS * b->dim, set.z);
  brink_status status = posterior_assess(b, &set, false);
  double inside = 0;
  for (size_t i = 0; status == BRINK_OK && i < DRAWS; i++)
    inside += set.chance[i];
  particles_clear(&set);
  b->flipped = inside > 0.9 * DRAWS;
  b->any = b->any != b->flipped;
  for (size_t i = 0; i < b->data->count; i++)
    b->inside += posterior_run_inside(b, i);
  return status;
}

brink_status posterior_init(event_posterior *b, const brink_host *host,
                            const brink_part *classifier, const brink_data *data) {
  *b = (event_posterior){
      .host = host, .classifier = classifier, .data = data, .dim = host->space->dim};
  b->posterior = brink_extension(classifier, BRINK_POSTERIOR);
  if (!b->posterior || !data || !data->count) {
    host->fail(host, BRINK_INVALID, "this method needs a fitted classifier with a posterior");
    return BRINK_INVALID;
  }
  b->event = b->posterior->event(classifier);
  b->outputs = b->event->outputs;
  b->any = b->event->any;
  b->scale = malloc(2 * b->outputs * sizeof *b->scale);
  if (!b->scale)
    return brink_no_memory(host);
  b->sd_inflation = b->scale + b->outputs;
  for (size_t k = 0; k < b->outputs; k++) {
    BRINK_TRY(measure_scale(b, k));
    BRINK_TRY(measure_sd_inflation(b, k));
  }
  return orient(b);
}

bool posterior_pass_fail(const event_posterior *b, size_t output) {
  const double *value = b->data->value + output;
  double first = value[0], second = first;
  for (size_t i = 1; i < b->data->count; i++) {
    double next = value[i * b->outputs];
    if (next != first && second != first && next != second)
      return false;
    second = next != first ? next : second;
  }
  return second == first || b->data->count > 2;
}

void posterior_unflip(const event_posterior *b, double *p, double *low, double *high) {
  if (!b->flipped)
    return;
  double least = 1 - *high;
  *p = 1 - *p;
  *high = 1 - *low;
  *low = least;
}

void posterior_clear(event_posterior *b) {
  free(b->scale);
  b->scale = b->sd_inflation = NULL;
}

brink_status particles_resize(const event_posterior *b, particles *set, size_t count) {
  if (count > set->room || !set->z) {
    particles_clear(set);
    double *z = malloc((count * (2 * b->dim + 2 * b->outputs + 4) + 1) * sizeof *z);
    if (!z)
      return brink_no_memory(b->host);
    *set = (particles){.room = count, .z = z, .x = z + count * b->dim};
    set->weight = set->x + count * b->dim;
    set->chance = set->weight + count;
    set->misclassification = set->chance + count;
    set->depth = set->misclassification + count;
    set->mean = set->depth + count;
    set->sd = set->mean + count * b->outputs;
  }
  set->count = count;
  return BRINK_OK;
}

void particles_clear(particles *set) {
  free(set->z);
  *set = (particles){0};
}

void particles_copy(const event_posterior *b, const particles *from, size_t i, particles *to,
                    size_t j) {
  memmove(to->z + j * b->dim, from->z + i * b->dim, b->dim * sizeof(double));
  memmove(to->x + j * b->dim, from->x + i * b->dim, b->dim * sizeof(double));
  to->weight[j] = from->weight[i];
  to->chance[j] = from->chance[i];
  to->misclassification[j] = from->misclassification[i];
  to->depth[j] = from->depth[i];
  for (size_t k = 0; k < b->outputs; k++) {
    to->mean[k * to->room + j] = from->mean[k * from->room + i];
    to->sd[k * to->room + j] = from->sd[k * from->room + i];
  }
}

/* The normal tail beyond |d|, cut to 0 before it could underflow. */
static inline double tail(double d, double cut) {
  double size = fabs(d) < cut ? fabs(d) : cut;
  double value = erfc(size * M_SQRT1_2) / 2;
  return size < cut ? value : 0;
}

/* Multiplies `both`, the chance that all outputs so far are on one side, by this output's, and adds
 * what it loses to `rest`. Each is summed apart so that either may be tiny. The side is the inside
 * of the bounds if `sign` is 1, and else the outside. */
BRINK_VECTORISED static void combine(size_t count, const double *mean, const double *sd,
                                     double lower, double upper, double sign, double cut,
                                     double *restrict both, double *restrict rest) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double above = mean[i] - lower, below = upper - mean[i];
    double near = above < below ? above : below, far = above < below ? below : above;
    double crossing = tail(near / sd[i], cut), beyond = tail(far / sd[i], cut);
    double in = (near >= 0 ? 1 - crossing : crossing) - beyond;
    double out = (near >= 0 ? crossing : 1 - crossing) + beyond;
    rest[i] += both[i] * (sign > 0 ? out : in);
    both[i] *= sign > 0 ? in : out;
  }
}

BRINK_VECTORISED static void to_sd(size_t count, double sd_inflation, double least,
                                   double *variance) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    variance[i] = sd_inflation * sqrt(variance[i]) + least;
}

static brink_status assess_means(const event_posterior *b, particles *set) {
  for (size_t k = 0; k < b->outputs; k++) {
    double *mean = set->mean + k * set->room;
    BRINK_TRY(b->posterior->predict(b->classifier, k, set->count, set->x, mean, NULL));
    for (size_t i = 0; i < set->count; i++)
      set->depth[i] = posterior_join(b, k, set->depth[i], posterior_margin(b, k, mean[i]));
  }
  for (size_t i = 0; i < set->count; i++) {
    set->chance[i] = set->depth[i] >= 0;
    set->misclassification[i] = 0;
  }
  return BRINK_OK;
}

brink_status posterior_assess(const event_posterior *b, particles *set, bool spread) {
  const brink_space *space = b->host->space;
  space->from_normal(space, set->count, set->z, set->x);
  memset(set->depth, 0, set->count * sizeof *set->depth);
  if (!spread)
    return assess_means(b, set);
  double *both = b->any ? set->misclassification : set->chance,
         *rest = b->any ? set->chance : set->misclassification;
  for (size_t i = 0; i < set->count; i++) {
    both[i] = 1;
    rest[i] = 0;
  }
  for (size_t k = 0; k < b->outputs; k++) {
    double *mean = set->mean + k * set->room, *sd = set->sd + k * set->room;
    BRINK_TRY(b->posterior->predict(b->classifier, k, set->count, set->x, mean, sd));
    to_sd(set->count, b->sd_inflation[k], 1e-14 * b->scale[k], sd);
    combine(set->count, mean, sd, b->event->lower[k], b->event->upper[k], b->event->any ? -1 : 1,
            20, both, rest);
    for (size_t i = 0; i < set->count; i++)
      set->depth[i] = posterior_join(b, k, set->depth[i], posterior_margin(b, k, mean[i]) / sd[i]);
  }
  for (size_t i = 0; i < set->count; i++)
    set->misclassification[i] = set->depth[i] >= 0 ? set->misclassification[i] : set->chance[i];
  return BRINK_OK;
}

masses particles_masses(const particles *set) {
  masses sum = {0};
  for (size_t i = 0; i < set->count; i++) {
    sum.inside += set->weight[i] * (set->depth[i] >= 0);
    sum.expected += set->weight[i] * set->chance[i];
    sum.misclassified += set->weight[i] * set->misclassification[i];
  }
  return sum;
}

double particles_effective(const particles *set) {
  double sum = 0, squares = 0;
  for (size_t i = 0; i < set->count; i++) {
    double mass = set->weight[i] * set->chance[i];
    sum += mass;
    squares += mass > 1e-150 ? mass * mass : 0;
  }
  return squares > 0 ? sum * sum / squares : 0;
}
