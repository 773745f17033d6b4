/* Written against release 0.5, and built against the headers beside it. Never edit this file.
 *
 * KIND chooses the plugin: 0 is a classifier with latents, 1 a merit of all the candidates at once,
 * and 2 a classifier that reads an event's groups. All take Q to be made of planes. */
#include <math.h>
#include <string.h>

#include <brink/latents.h>
#include <brink/merit.h>

#ifndef KIND
#define KIND 0
#endif

#if KIND != 1
enum { DIM = 2, TERMS = DIM + 1, MOST_PLANES = 4 };

typedef struct planes {
  double weight[MOST_PLANES][TERMS];
  double lower[MOST_PLANES], upper[MOST_PLANES];
  brink_event_group group[MOST_PLANES];
  brink_event event;
} planes;

static double height(const double *weight, const double *x) {
  return weight[0] + weight[1] * x[0] + weight[2] * x[1];
}

/* Least squares, by elimination on the normal equations. */
static void fit_plane(const brink_data *data, size_t output, double *weight) {
  double system[TERMS][TERMS + 1] = {{0}};
  for (size_t n = 0; n < data->count; n++) {
    double row[] = {1, data->x[n * DIM], data->x[n * DIM + 1],
                    data->value[n * data->event->outputs + output]};
    for (size_t i = 0; i < TERMS; i++)
      for (size_t j = 0; j <= TERMS; j++)
        system[i][j] += row[i] * row[j];
  }
  for (size_t pivot = 0; pivot < TERMS; pivot++)
    for (size_t i = 0; i < TERMS; i++) {
      double factor = i == pivot ? 0 : system[i][pivot] / system[pivot][pivot];
      for (size_t j = 0; j <= TERMS; j++)
        system[i][j] -= factor * system[pivot][j];
    }
  for (size_t i = 0; i < TERMS; i++)
    weight[i] = system[i][TERMS] / system[i][i];
}

static brink_status fit(brink_part *self, const brink_data *data) {
  planes *p = self->state;
  const brink_event *event = data->event;
  size_t groups = brink_event_groups(event);
  if (data->dim != DIM || event->outputs > MOST_PLANES || groups > MOST_PLANES)
    return self->host->fail(self->host, BRINK_FAILED, "the problem has another shape");
  for (size_t k = 0; k < event->outputs; k++) {
    fit_plane(data, k, p->weight[k]);
    p->lower[k] = event->lower[k];
    p->upper[k] = event->upper[k];
  }
  for (size_t g = 0; g < groups; g++)
    p->group[g] = event->group[g];
  p->event = (brink_event){sizeof p->event, event->outputs, p->lower, p->upper,
                           event->any,      groups,         p->group};
  self->host->detail(self->host, "frozen_groups", (double)groups);
  self->host->detail(self->host, "frozen_needed", groups ? (double)p->group[0].needed : NAN);
  return BRINK_OK;
}

static const void *extension(const char *id);
static double output_at(const planes *p, size_t output, const double *x);

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  const planes *p = self->state;
  for (size_t i = 0; i < count; i++) {
    double value[MOST_PLANES] = {0};
    for (size_t k = 0; k < p->event.outputs; k++)
      value[k] = output_at(p, k, x + i * DIM);
    scores[i] = brink_event_margin(&p->event, value);
  }
  return BRINK_OK;
}

static const brink_classifier methods = {sizeof methods, fit, score, NULL, 0};

const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD,
                                  .kind = "classifier",
                                  .name = KIND == 0 ? "frozen_latents" : "frozen_groups",
                                  .summary = "Planes, as release 0.5 knew them",
                                  .flags = KIND == 0 ? 0 : BRINK_READS_GROUPS,
                                  .state_size = sizeof(planes),
                                  .methods = &methods,
                                  .extension = extension};
#endif

#if KIND == 0
/* The one output is known to be the lesser of 2 - x1 and 2 - x2. Its latents are half of each. */
static const double VARIANCE = 1e-8;

static double output_at(const planes *p, size_t output, const double *x) {
  (void)p, (void)output;
  return 2 - fmax(x[0], x[1]);
}

static brink_status predict(const brink_part *self, size_t latent, size_t count, const double *x,
                            double *mean, double *variance) {
  (void)self;
  const double weight[][TERMS] = {{1, -0.5, 0}, {1, 0, -0.5}};
  for (size_t i = 0; i < count; i++) {
    mean[i] = height(weight[latent], x + i * DIM);
    if (variance)
      variance[i] = VARIANCE;
  }
  return BRINK_OK;
}

static size_t formula(const brink_part *self, size_t output, const brink_node **nodes) {
  (void)self, (void)output;
  static const brink_node least[] = {{BRINK_LATENT, 0}, {BRINK_LATENT, 1}, {BRINK_LEAST, 0}};
  *nodes = least;
  return 3;
}

static void describe(const brink_part *self, size_t latent, brink_latent *about) {
  (void)latent;
  const planes *p = self->state;
  about->role = BRINK_BRANCH;
  about->lower = p->lower[0] / 2;
  about->upper = p->upper[0] / 2;
}

static brink_status unwarp(const brink_part *self, size_t latent, size_t count, double *values) {
  (void)self, (void)latent;
  for (size_t i = 0; i < count; i++)
    values[i] *= 2;
  return BRINK_OK;
}

static const void *extension(const char *id) {
  static const brink_latents latents = {sizeof latents, predict, formula, describe,
                                        .unwarp = unwarp};
  return strcmp(id, BRINK_LATENTS) == 0 ? &latents : NULL;
}

#elif KIND == 1
/* Fails unless the candidates are as the header says, for two inputs of mean 10 and sd 2. */
static brink_status merits(const brink_part *self, const brink_candidates *c, double *merit) {
  const brink_host *host = self->host;
  if (!BRINK_HAS(host->space, log_density) || BRINK_HAS(host->space, coarse))
    return host->fail(host, BRINK_FAILED, "the space is another");
  double greatest = -INFINITY;
  host->space->log_density(host->space, c->count, c->working, merit);
  for (size_t i = 0; i < c->count; i++)
    greatest = fmax(greatest, merit[i]);
  for (size_t i = 0; i < c->count; i++) {
    if (fabs(c->density[i] - exp(merit[i] - greatest)) > 1e-6 ||
        fabs(c->x[2 * i + 1] - (10 + 2 * c->working[2 * i + 1])) > 1e-6)
      return host->fail(host, BRINK_FAILED, "a candidate has a wrong point or density");
    merit[i] = c->density[i] * c->sd[i] / (fabs(c->mean[i]) + c->sd[i] + 1e-300);
  }
  host->detail(host, "frozen_candidates", (double)c->count);
  return BRINK_OK;
}

BRINK_MERITS_METHODS(merits)

static const brink_option options[] = {BRINK_LEARNING_OPTIONS, {0}};

const brink_plugin brink_entry = {BRINK_MERIT_PLUGIN, .name = "frozen_merits",
                                  .summary = "Merits, as release 0.5 knew them", .options = options,
                                  .state_size = sizeof(brink_learning)};

#else
static double output_at(const planes *p, size_t output, const double *x) {
  return height(p->weight[output], x);
}

static const void *extension(const char *id) {
  (void)id;
  return NULL;
}
#endif
