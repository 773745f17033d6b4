/* Written against release 0.4, and built against the headers beside it. Never edit this file.
 *
 * KIND chooses the plugin: 0 is a classifier with a posterior, 1 a merit, and 2 names presets. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <brink/merit.h>
#include <brink/numeric/random.h>
#include <brink/posterior.h>
#include <brink/presets.h>

#ifndef KIND
#define KIND 0
#endif

#if KIND == 0
/* Bayesian regression of log Q on a plane, for one positive output. */
enum { MOST = 8 };
static const double NOISE = 1e-6, PRIOR = 100;

typedef struct plane {
  size_t terms;
  double root[MOST][MOST]; /* the Cholesky factor of the weights' precision */
  double sum[MOST];        /* the weights' mean, times the transpose of that factor */
  double lower, upper;
  brink_event event;
  double *left_out; /* each run's error and its variance */
  brink_form_entry form[4];
  double slopes[MOST];
} plane;

static void solve(const plane *p, double *v) {
  for (size_t i = 0; i < p->terms; i++) {
    for (size_t j = 0; j < i; j++)
      v[i] -= p->root[i][j] * v[j];
    v[i] /= p->root[i][i];
  }
}

/* The terms of point i, in the basis where the weights are independent with variance 1. */
static void whiten(const plane *p, const double *x, size_t i, double *v) {
  v[0] = 1;
  memcpy(v + 1, x + i * (p->terms - 1), (p->terms - 1) * sizeof *v);
  solve(p, v);
}

static double dot(size_t count, const double *a, const double *b) {
  double sum = 0;
  for (size_t k = 0; k < count; k++)
    sum += a[k] * b[k];
  return sum;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  plane *p = self->state;
  if (data->dim >= MOST || data->event->outputs != 1)
    return self->host->fail(self->host, BRINK_FAILED, "too many inputs or outputs");
  free(p->left_out);
  *p = (plane){.terms = data->dim + 1, .left_out = malloc(2 * data->count * sizeof(double))};
  if (!p->left_out)
    return brink_no_memory(self->host);
  for (size_t n = 0; n < data->count; n++) {
    if (data->value[n] <= 0)
      return self->host->fail(self->host, BRINK_FAILED, "Q must be positive");
    double v[MOST] = {1};
    memcpy(v + 1, data->x + n * data->dim, data->dim * sizeof *v);
    for (size_t i = 0; i < p->terms; i++) {
      p->sum[i] += v[i] * log(data->value[n]) / NOISE;
      for (size_t j = 0; j <= i; j++)
        p->root[i][j] += v[i] * v[j] / NOISE;
    }
  }
  for (size_t i = 0; i < p->terms; i++) {
    for (size_t j = 0; j < i; j++)
      p->root[i][j] = (p->root[i][j] - dot(j, p->root[i], p->root[j])) / p->root[j][j];
    p->root[i][i] = sqrt(p->root[i][i] + 1 / PRIOR - dot(i, p->root[i], p->root[i]));
  }
  solve(p, p->sum);
  for (size_t n = 0; n < data->count; n++) {
    double v[MOST];
    whiten(p, data->x, n, v);
    double rest = fmax(1 - dot(p->terms, v, v) / NOISE, 1e-12);
    p->left_out[2 * n] = (log(data->value[n]) - dot(p->terms, v, p->sum)) / rest;
    p->left_out[2 * n + 1] = NOISE / rest;
  }
  p->lower = data->event->lower[0] > 0 ? log(data->event->lower[0]) : -INFINITY;
  p->upper = log(fmax(data->event->upper[0], 1e-300));
  p->event = (brink_event){sizeof p->event, 1, &p->lower, &p->upper, false};
  return BRINK_OK;
}

static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  (void)output;
  const plane *p = self->state;
  for (size_t i = 0; i < count; i++) {
    double v[MOST];
    whiten(p, x, i, v);
    mean[i] = dot(p->terms, v, p->sum);
    if (variance)
      variance[i] = dot(p->terms, v, v);
  }
  return BRINK_OK;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  const plane *p = self->state;
  predict(self, 0, count, x, scores, NULL);
  for (size_t i = 0; i < count; i++)
    scores[i] = brink_event_margin(&p->event, scores + i);
  return BRINK_OK;
}

static const brink_event *event(const brink_part *self) {
  return &((const plane *)self->state)->event;
}

static double noise(const brink_part *self, size_t output) {
  (void)self, (void)output;
  return NOISE;
}

static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *b, double *out) {
  (void)output;
  const plane *p = self->state;
  for (size_t i = 0; i < rows; i++) {
    double u[MOST], v[MOST];
    whiten(p, a, i, u);
    for (size_t j = 0; j < columns; j++) {
      whiten(p, b, j, v);
      out[i * columns + j] = dot(p->terms, u, v);
    }
  }
  return BRINK_OK;
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t wanted, brink_rng *rng, double *draws) {
  (void)output;
  const plane *p = self->state;
  for (size_t path = 0; path < wanted; path++) {
    double weights[MOST], v[MOST];
    for (size_t k = 0; k < p->terms; k++) {
      double radius = sqrt(-2 * log(brink_random_uniform(rng)));
      weights[k] = p->sum[k] + radius * cos(6.283185307179586 * brink_random_uniform(rng));
    }
    for (size_t i = 0; i < count; i++) {
      whiten(p, x, i, v);
      draws[i * wanted + path] = dot(p->terms, v, weights);
    }
  }
  return BRINK_OK;
}

static brink_status errors(const brink_part *self, size_t output, size_t first, size_t count,
                           double *error, double *variance) {
  (void)output;
  const plane *p = self->state;
  for (size_t i = 0; i < count; i++) {
    error[i] = p->left_out[2 * (first + i)];
    variance[i] = p->left_out[2 * (first + i) + 1];
  }
  return BRINK_OK;
}

static brink_status invert(const brink_part *self, size_t output, size_t count, double *values) {
  (void)self, (void)output;
  for (size_t i = 0; i < count; i++)
    values[i] = exp(values[i]);
  return BRINK_OK;
}

static brink_status describe(brink_part *self, size_t output, const brink_form_entry **entries) {
  plane *p = self->state;
  double x[MOST] = {0}, level;
  predict(self, output, 1, x, &level, NULL);
  for (size_t k = 0; k + 1 < p->terms; k++) {
    x[k] = 1;
    predict(self, output, 1, x, p->slopes + k, NULL);
    p->slopes[k] -= level;
    x[k] = 0;
  }
  p->form[0] = (brink_form_entry){.name = "warp", .text = "log"};
  p->form[1] = (brink_form_entry){.name = "slopes", .list = {p->terms - 1, p->slopes}};
  p->form[2] = (brink_form_entry){.name = "terms", .number = (double)p->terms};
  *entries = p->form;
  return BRINK_OK;
}

static const void *extension(const char *id) {
  static const brink_posterior posterior = {sizeof posterior, event,      noise,
                                            predict,          covariance, paths};
  static const brink_leave_out leave_out = {sizeof leave_out, errors};
  static const brink_warp warp = {sizeof warp, invert};
  static const brink_form form = {sizeof form, describe};
  if (strcmp(id, BRINK_POSTERIOR) == 0)
    return &posterior;
  if (strcmp(id, BRINK_LEAVE_OUT) == 0)
    return &leave_out;
  if (strcmp(id, BRINK_WARP) == 0)
    return &warp;
  return strcmp(id, BRINK_FORM) == 0 ? &form : NULL;
}

static void destroy(brink_part *self) {
  free(((plane *)self->state)->left_out);
}

static const brink_classifier methods = {sizeof methods, fit, score, NULL, 0};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,           .kind = "classifier",
    .name = "frozen_04",         .summary = "A posterior, as release 0.4 knew them",
    .state_size = sizeof(plane), .destroy = destroy,
    .methods = &methods,         .extension = extension};

#elif KIND == 1
typedef struct state {
  brink_learning learning;
  double kappa;
} state;

static double merit(const brink_part *self, double mean, double sd) {
  double kappa = ((const state *)self->state)->kappa;
  self->host->detail(self->host, "frozen_kappa", kappa);
  return kappa * sd - fabs(mean);
}

BRINK_MERIT_METHODS(merit)

static const brink_option options[] = {
    BRINK_LEARNING_OPTIONS,
    {"kappa", BRINK_REAL, offsetof(state, kappa), "2", "(0, inf)", NULL, "The weight of the sd."},
    {0}};

const brink_plugin brink_entry = {BRINK_MERIT_PLUGIN, .name = "frozen_04",
                                  .summary = "A merit, as release 0.4 knew them",
                                  .options = options, .state_size = sizeof(state)};

#else
static void write_learner(const brink_setup *setup, brink_recipe *recipe) {
  snprintf(recipe->sampler, sizeof recipe->sampler, "sobol");
  snprintf(recipe->classifier, sizeof recipe->classifier, "frozen_04");
  snprintf(recipe->criterion, sizeof recipe->criterion, "frozen_04(kappa = %zu)", setup->dim + 1);
  snprintf(recipe->estimator, sizeof recipe->estimator, "posterior");
  recipe->start = 4 * setup->dim;
}

static void write_count(const brink_setup *setup, brink_recipe *recipe) {
  snprintf(recipe->classifier, sizeof recipe->classifier, "frozen_04");
  snprintf(recipe->estimator, sizeof recipe->estimator, "monte_carlo(samples = %zu)",
           setup->population ? setup->population : 1000);
}

static const brink_preset learner = {sizeof learner, "frozen_learner", "The two frozen parts",
                                     write_learner, false};
static const brink_preset counter = {sizeof counter, "frozen_count", "A count on the frozen plane",
                                     write_count, true};
static const brink_preset *const list[] = {&learner, &counter, NULL};
static const brink_presets methods = {sizeof methods, list, NULL};

const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD, .kind = "presets", .name = "frozen_04",
                                  .summary = "Presets, as release 0.4 knew them",
                                  .methods = &methods};
#endif
