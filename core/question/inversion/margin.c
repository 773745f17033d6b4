#include "question/inversion/margin.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include <brink/criterion.h>

#include "base/error.h"

/* Beyond this many sds a chance no longer tells points apart, and the depth serves as its probit.
 */
static const double FAR = 6;
/* An inversion may end after a few runs, and the best of many forms fits those by luck, even when
 * each is left out. So an sd is at least doubled at this many runs for each coordinate, and the
 * excess falls as the square. Without that, qsi_f1's volume is missed in 30% of studies of 25 runs.
 */
static const double DOUBLING_RUNS = 15;

static const event_posterior *posterior_of(const brink_part *self) {
  return &((const brink_margin *)self->state)->posterior;
}

static const brink_event *margin_event(const brink_part *self) {
  (void)self;
  static const double lower = 0, upper = INFINITY;
  static const brink_event event = {sizeof event, 1, &lower, &upper, .any = false};
  return &event;
}

/* The sd is that of the latent that decides, and the mean is so many of it as give the chance. */
static brink_status match_chances(const event_posterior *b, particles *set, double *mean,
                                  double *variance) {
  BRINK_TRY(posterior_assess_points(b, set, true));
  BRINK_TRY(posterior_scaled_margins(b, set, mean));
  for (size_t i = 0; i < set->count; i++) {
    double depth = set->depth[i], sd = depth != 0 ? mean[i] / depth : 1;
    if (fabs(depth) < FAR)
      mean[i] = sd * fmax(-FAR, fmin(gsl_cdf_ugaussian_Pinv(fmin(set->chance[i], 1)), FAR));
    if (variance)
      variance[i] = sd * sd;
  }
  return BRINK_OK;
}

/* Which latents make up an output is not kept, so each takes the greatest factor. */
static void widen(const event_posterior *b, size_t count, double *variance) {
  double factor = 1;
  for (size_t k = 0; k < b->latents; k++)
    factor = fmax(factor, b->sd_inflation[k]);
  for (size_t i = 0; i < count; i++)
    variance[i] *= factor * factor;
}

/* One latent with one bound is a margin as it stands, which saves a third of the time. */
static brink_status predict_alone(const event_posterior *b, size_t count, const double *x,
                                  double *mean, double *variance) {
  BRINK_TRY(latent_predict(&b->model, 0, count, x, mean, variance));
  for (size_t i = 0; i < count; i++)
    mean[i] = posterior_margin(b, 0, mean[i]);
  widen(b, variance ? count : 0, variance);
  return BRINK_OK;
}

static brink_status predict_margin(const brink_part *self, size_t output, size_t count,
                                   const double *x, double *mean, double *variance) {
  (void)output;
  const event_posterior *b = posterior_of(self);
  particles set = {0};
  const brink_latent *first = &b->model.latent[0].about;
  if (b->latents == 1 && isinf(first->upper - first->lower))
    return predict_alone(b, count, x, mean, variance);
  BRINK_TRY(particles_resize(b, &set, count));
  memcpy(set.x, x, count * b->dim * sizeof *x);
  brink_status status = match_chances(b, &set, mean, variance);
  particles_clear(&set);
  return status;
}

static const void *margin_extension(const char *id) {
  static const brink_posterior table = {sizeof table, margin_event, .predict = predict_margin};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

static const brink_posterior *outputs_of(const brink_part *self) {
  return brink_extension(posterior_of(self)->classifier, BRINK_POSTERIOR);
}

static const brink_event *outputs_event(const brink_part *self) {
  return &((const brink_margin *)self->state)->outputs;
}

static brink_status predict_output(const brink_part *self, size_t output, size_t count,
                                   const double *x, double *mean, double *variance) {
  const event_posterior *b = posterior_of(self);
  BRINK_TRY(outputs_of(self)->predict(b->classifier, output, count, x, mean, variance));
  widen(b, variance ? count : 0, variance);
  return BRINK_OK;
}

static brink_status output_covariance(const brink_part *self, size_t output, size_t rows,
                                      const double *a, size_t columns, const double *x,
                                      double *covariance) {
  const event_posterior *b = posterior_of(self);
  BRINK_TRY(outputs_of(self)->covariance(b->classifier, output, rows, a, columns, x, covariance));
  widen(b, rows * columns, covariance);
  return BRINK_OK;
}

static const void *outputs_extension(const char *id) {
  static const brink_posterior table = {sizeof table, outputs_event, .predict = predict_output,
                                        .covariance = output_covariance};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

brink_status brink_margin_init(brink_margin *margin, const brink_part *classifier,
                               const brink_data *data, int32_t goal) {
  static const brink_plugin of_event = {BRINK_PLUGIN_HEAD, .kind = "classifier", .name = "margin",
                                        .extension = margin_extension};
  static const brink_plugin of_outputs = {BRINK_PLUGIN_HEAD, .kind = "classifier",
                                          .name = "outputs", .extension = outputs_extension};
  *margin = (brink_margin){
      .part = {classifier->host, goal == BRINK_MEAN ? &of_outputs : &of_event, margin}};
  const brink_posterior *own = brink_extension(classifier, BRINK_POSTERIOR);
  if (goal == BRINK_MEAN)
    margin->outputs = event_with_groups(own->event(classifier), data->event);
  event_posterior *b = &margin->posterior;
  BRINK_TRY(latent_model_init(&b->model, classifier->host, classifier, data));
  BRINK_TRY(latent_model_count_lost_runs(&b->model));
  BRINK_TRY(posterior_of_model(b, &b->model));
  b->flipped = false; /* that is a matter of each design, and not of the box */
  if (!(margin->sd_inflation = malloc(b->latents * sizeof(double))))
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; k < b->latents; k++) {
    margin->sd_inflation[k] = b->sd_inflation[k];
    b->sd_inflation[k] = 1;
  }
  return BRINK_OK;
}

void brink_margin_clear(brink_margin *margin) {
  posterior_clear(&margin->posterior);
  free(margin->sd_inflation);
}

void brink_margin_calibrate(brink_margin *margin) {
  event_posterior *b = &margin->posterior;
  double least = 1 + pow(DOUBLING_RUNS * (double)b->dim / (double)b->data->count, 2);
  for (size_t k = 0; k < b->latents; k++)
    b->sd_inflation[k] =
        fmax(margin->sd_inflation[k], posterior_role(b, k) == BRINK_GATE ? 1 : least);
}
