#include "study/deciding.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "posterior/values.h"

static const event_posterior *posterior_of(const brink_part *self) {
  return &((const brink_deciding *)self->state)->posterior;
}

/* At one point the margin is mean + slope * (the latent - its own mean). */
typedef struct decision {
  size_t latent;
  double mean, slope, own_mean, own_sd;
} decision;

/* The event's depth is that of one latent, but for its sign. */
static decision decide_at(const event_posterior *b, const particles *set, size_t i) {
  decision d = {0};
  double nearest = INFINITY;
  for (size_t k = 0; k < b->latents; k++) {
    const brink_latent *about = &b->model.latent[k].about;
    double mean = set->mean[k * set->room + i], sd = set->sd[k * set->room + i];
    double margin = posterior_margin(b, k, mean);
    double apart = fabs(fabs(margin / sd) - fabs(set->depth[i]));
    if (k && !(apart < nearest))
      continue;
    double factor = ((margin >= 0) == (set->depth[i] >= 0) ? 1 : -1) / b->scale[k];
    double inward = mean - about->lower < about->upper - mean ? 1 : -1;
    d = (decision){k, factor * margin, factor * inward, mean, sd};
    nearest = apart;
  }
  return d;
}

/* The caller frees `found`, even if this fails. */
static brink_status decide(const event_posterior *b, size_t count, const double *x,
                           decision **found) {
  particles set = {0};
  if (!(*found = calloc(count + 1, sizeof **found)))
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(particles_resize(b, &set, count));
  memcpy(set.x, x, count * b->dim * sizeof *x);
  brink_status status = posterior_assess_points(b, &set, true);
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    (*found)[i] = decide_at(b, &set, i);
  particles_clear(&set);
  return status;
}

static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  (void)output;
  decision *d;
  brink_status status = decide(posterior_of(self), count, x, &d);
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    mean[i] = d[i].mean;
    if (variance)
      variance[i] = pow(d[i].slope * d[i].own_sd, 2);
  }
  free(d);
  return status;
}

static bool decides_any(size_t latent, size_t count, const decision *d) {
  for (size_t i = 0; i < count; i++)
    if (d[i].latent == latent)
      return true;
  return false;
}

/* Points that different latents decide are independent. */
static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *x, double *result) {
  (void)output;
  const event_posterior *b = posterior_of(self);
  decision *row = NULL, *column = NULL;
  double *own = calloc(rows * columns + 1, sizeof *own);
  brink_status status = own ? decide(b, rows, a, &row) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK)
    status = decide(b, columns, x, &column);
  for (size_t k = 0; status == BRINK_OK && k < b->latents; k++) {
    if (!decides_any(k, rows, row))
      continue;
    status = latent_covariance(&b->model, k, rows, a, columns, x, own);
    for (size_t i = 0; i < rows; i++)
      for (size_t j = 0, at = i * columns; row[i].latent == k && j < columns; j++, at++)
        result[at] = column[j].latent == k ? row[i].slope * column[j].slope * own[at] : 0;
  }
  free(own);
  free(row);
  free(column);
  return status;
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t width, brink_rng *rng, double *draws) {
  (void)output;
  const event_posterior *b = posterior_of(self);
  decision *d = NULL;
  double *own = calloc(count * width + 1, sizeof *own);
  brink_status status = own ? decide(b, count, x, &d) : BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; status == BRINK_OK && k < b->latents; k++) {
    if (!decides_any(k, count, d))
      continue;
    status = latent_paths(&b->model, k, count, x, width, rng, own);
    for (size_t i = 0; i < count; i++)
      for (size_t at = i * width; d[i].latent == k && at < (i + 1) * width; at++)
        draws[at] = d[i].mean + d[i].slope * (own[at] - d[i].own_mean);
  }
  free(own);
  free(d);
  return status;
}

/* There is room for one figure, so it is the greatest. */
static double noise(const brink_part *self, size_t output) {
  (void)output;
  const event_posterior *b = posterior_of(self);
  double most = 0;
  for (size_t k = 0; k < b->latents; k++)
    most = fmax(most, b->model.latent[k].about.noise / (b->scale[k] * b->scale[k]));
  return most;
}

static const brink_event *event(const brink_part *self) {
  (void)self;
  static const double lower = 0, upper = INFINITY;
  static const brink_event margin = {sizeof margin, 1, &lower, &upper, .any = false};
  return &margin;
}

static const void *whole_posterior(const char *id) {
  static const brink_posterior table = {sizeof table, event, noise, predict, covariance, paths};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

static const void *moments_alone(const char *id) {
  static const brink_posterior table = {sizeof table, event, noise, .predict = predict};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  (void)self, (void)data;
  return BRINK_FAIL(BRINK_INVALID, "only the study may fit its classifier");
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  return latent_relative_scores(&posterior_of(self)->model, count, x, scores);
}

static const brink_classifier methods = {sizeof methods, fit, .score = score};

bool brink_is_deciding(const brink_part *classifier) {
  return classifier && classifier->plugin->methods == &methods;
}

brink_status brink_deciding_init(brink_deciding *self, const brink_host *host,
                                 const brink_part *classifier, const brink_data *data) {
  event_posterior *b = &self->posterior;
  BRINK_TRY(posterior_init(b, host, classifier, data));
  b->flipped = false;
  for (size_t k = 0; k < b->latents; k++)
    b->sd_inflation[k] = 1;
  self->plugin =
      (brink_plugin){BRINK_PLUGIN_HEAD, .kind = "classifier", .name = classifier->plugin->name,
                     .methods = &methods,
                     .extension = b->model.table.covariance ? whole_posterior : moments_alone};
  self->part = (brink_part){classifier->host, &self->plugin, self};
  return BRINK_OK;
}

void brink_deciding_clear(brink_deciding *self) {
  posterior_clear(&self->posterior);
}
