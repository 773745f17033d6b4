#include "posterior/event_posterior.h"

#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

#include "posterior/calibration.h"

void posterior_flip(event_posterior *b, bool flipped) {
  b->flipped = flipped;
  b->inside = 0;
  for (size_t i = 0; i < b->data->count; i++)
    b->inside += posterior_run_inside(b, i);
  int label = b->model.has_no_value ? b->model.formula.no_value : 0;
  b->runs = b->data->count + (label ? b->data->no_value_count : 0);
  b->inside += label && (label > 0) != b->flipped ? b->data->no_value_count : 0;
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
  b->rough_p = inside / DRAWS;
  posterior_flip(b, b->rough_p > 0.9);
  return status;
}

brink_status posterior_init(event_posterior *b, const brink_host *host,
                            const brink_part *classifier, const brink_data *data) {
  *b = (event_posterior){0};
  BRINK_TRY(latent_model_init(&b->model, host, classifier, data));
  return posterior_of_model(b, &b->model);
}

brink_status posterior_of_model(event_posterior *b, latent_model *model) {
  const brink_host *host = model->host;
  latent_model taken = *model;
  *model = (latent_model){0};
  *b = (event_posterior){host,  taken.classifier,        taken.data,
                         taken, .dim = host->space->dim, .latents = taken.count};
  b->scale = malloc(3 * b->latents * sizeof *b->scale);
  if (!b->scale)
    return brink_no_memory(host);
  b->sd_inflation = b->scale + b->latents;
  b->shared_error = b->sd_inflation + b->latents;
  for (size_t k = 0; k < b->latents; k++)
    BRINK_TRY(calibrate_latent(b, k));
  return orient(b);
}

bool posterior_has_unknown_region(const event_posterior *b) {
  const formula *f = &b->model.formula;
  return f->node[f->count - 1].op == FORMULA_NO_VALUE && !b->data->no_value_label;
}

brink_status posterior_evaluate(const event_posterior *b, size_t count,
                                formula_condition *condition, void *context,
                                formula_values result) {
  if (b->flipped)
    result = (formula_values){result.margin, result.out, result.in};
  BRINK_TRY(formula_evaluate(b->host, &b->model.formula, count, condition, context, result));
  for (size_t i = 0; b->flipped && result.margin && i < count; i++)
    result.margin[i] = -result.margin[i];
  return BRINK_OK;
}

bool posterior_pass_fail(const event_posterior *b, size_t output) {
  const double *value = b->data->value + output;
  double first = value[0], second = first;
  for (size_t i = 1; i < b->data->count; i++) {
    double next = value[i * b->data->event->outputs];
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
  latent_model_clear(&b->model);
  b->scale = b->sd_inflation = b->shared_error = NULL;
}

brink_status particles_resize(const event_posterior *b, particles *set, size_t count) {
  if (count > set->room || !set->z) {
    particles_clear(set);
    double *z = malloc((count * (2 * b->dim + 2 * b->latents + 4) + 1) * sizeof *z);
    if (!z)
      return brink_no_memory(b->host);
    *set = (particles){.room = count, .z = z, .x = z + count * b->dim};
    set->weight = set->x + count * b->dim;
    set->chance = set->weight + count;
    set->misclassification = set->chance + count;
    set->depth = set->misclassification + count;
    set->mean = set->depth + count;
    set->sd = set->mean + count * b->latents;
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
  for (size_t k = 0; k < b->latents; k++) {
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

BRINK_VECTORISED static void chances(size_t count, const double *mean, const double *sd,
                                     double lower, double upper, double cut, double *restrict in,
                                     double *restrict out) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double above = mean[i] - lower, below = upper - mean[i];
    double near = above < below ? above : below, far = above < below ? below : above;
    double crossing = tail(near / sd[i], cut), beyond = tail(far / sd[i], cut);
    in[i] = (near >= 0 ? 1 - crossing : crossing) - beyond;
    out[i] = (near >= 0 ? crossing : 1 - crossing) + beyond;
  }
}

BRINK_VECTORISED static void to_sd(size_t count, double sd_inflation, double noise, double least,
                                   double *variance) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    variance[i] = sd_inflation * sqrt(variance[i] + noise) + least;
}

typedef struct assessment {
  const event_posterior *b;
  particles *set;
} assessment;

static brink_status assess_latent(void *context, size_t k, formula_values values) {
  const event_posterior *b = ((assessment *)context)->b;
  particles *set = ((assessment *)context)->set;
  double *mean = set->mean + k * set->room, *sd = values.in ? set->sd + k * set->room : NULL;
  BRINK_TRY(latent_predict(&b->model, k, set->count, set->x, mean, sd));
  if (sd) {
    const brink_latent *about = &b->model.latent[k].about;
    to_sd(set->count, b->sd_inflation[k], b->with_noise ? about->noise : 0, 1e-14 * b->scale[k],
          sd);
    chances(set->count, mean, sd, about->lower, about->upper, 20, values.in, values.out);
  }
  for (size_t i = 0; i < set->count; i++)
    values.margin[i] = posterior_margin(b, k, mean[i]) / (sd ? sd[i] : 1);
  return BRINK_OK;
}

brink_status posterior_assess(const event_posterior *b, particles *set, bool spread) {
  const brink_space *space = b->host->space;
  space->from_normal(space, set->count, set->z, set->x);
  return posterior_assess_points(b, set, spread);
}

brink_status posterior_assess_points(const event_posterior *b, particles *set, bool spread) {
  formula_values result = {set->depth, spread ? set->chance : NULL,
                           spread ? set->misclassification : NULL};
  BRINK_TRY(posterior_evaluate(b, set->count, assess_latent, &(assessment){b, set}, result));
  for (size_t i = 0; i < set->count; i++) {
    bool inside = set->depth[i] >= 0;
    set->chance[i] = spread ? set->chance[i] : inside;
    set->misclassification[i] = !spread ? 0 : inside ? set->misclassification[i] : set->chance[i];
  }
  return BRINK_OK;
}

static brink_status scaled_margin(void *context, size_t k, formula_values values) {
  const assessment *a = context;
  for (size_t i = 0; i < a->set->count; i++)
    values.margin[i] =
        posterior_margin(a->b, k, a->set->mean[k * a->set->room + i]) / a->b->scale[k];
  return BRINK_OK;
}

brink_status posterior_scaled_margins(const event_posterior *b, particles *set, double *margin) {
  return posterior_evaluate(b, set->count, scaled_margin, &(assessment){b, set},
                            (formula_values){.margin = margin});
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
