/* The soft-margin kernel SVM. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/classifier.h>
#include <brink/posterior.h>

#include "classifier/svm/machine.h"

enum { SCALING_WORKING, SCALING_LARGEST };
enum { CHUNK = 1024 };
static const double soft_cost = 100;

typedef struct state {
  int kernel, scaling;
  int64_t degree;
  double coef0, gamma, cost;
  bool separate;
  machine model;
  double *largest; /* of each physical input; NULL in working coordinates */
  double *saved;
  brink_form_entry form[4];
} state;

static const brink_option options[] = {
    {"kernel", BRINK_CHOICE, offsetof(state, kernel), "rbf", "rbf|polynomial|linear", NULL,
     "rbf is exp(-gamma |a - b|^2), polynomial (gamma a.b + coef0)^degree, and linear a.b."},
    {"degree", BRINK_INTEGER, offsetof(state, degree), "3", "[1, 10]", NULL,
     "The degree of the polynomial kernel."},
    {"coef0", BRINK_REAL, offsetof(state, coef0), "0", "[0, inf)", NULL,
     "The constant of the polynomial kernel."},
    {"scaling", BRINK_CHOICE, offsetof(state, scaling), "working", "working|largest", NULL,
     "The coordinates that the kernel sees: the working ones, or each input in its own units "
     "divided by its largest magnitude among the runs."},
    {"separate", BRINK_FLAG, offsetof(state, separate), "false", NULL, NULL,
     "For exact labels, with a small gamma and a C of about 1e8: a hard margin under the rbf "
     "kernel. gamma "
     "doubles until the fit labels every run rightly with a squared norm below C, and on for as "
     "long as "
     "that norm falls fivefold."},
    {"gamma", BRINK_REAL, offsetof(state, gamma), NULL, "(0, inf)",
     "0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30",
     "The kernel's sharpness. Untuned, it is 1 / (inputs x the variance of all coordinates)."},
    {"C", BRINK_REAL, offsetof(state, cost), "100", "(0, inf)", "1, 10, 100, 1000, 10000",
     "The cost of a run inside the margin. Exact labels want a large one."},
    {0}};

static brink_status create(brink_part *self) {
  const state *s = self->state;
  if (s->separate && s->kernel != KERNEL_RBF)
    return self->host->fail(self->host, BRINK_INVALID,
                            "svm's option separate needs the rbf kernel");
  return BRINK_OK;
}

/* Writes the coordinates that the kernel sees. */
static void rescale(const brink_part *self, size_t count, const double *x, double *scaled) {
  const state *s = self->state;
  const brink_space *space = self->host->space;
  space->to_physical(space, count, x, scaled);
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0; k < space->dim; k++)
      scaled[i * space->dim + k] /= s->largest[k];
}

/* Sets `largest`, and gives the runs in the kernel's coordinates for the caller to free. */
static double *kernel_coordinates(brink_part *self, const brink_data *data) {
  state *s = self->state;
  size_t dim = data->dim;
  free(s->largest);
  s->largest = NULL;
  double *x = malloc((data->count * dim + 1) * sizeof *x);
  if (!x || s->scaling == SCALING_WORKING)
    return x ? memcpy(x, data->x, data->count * dim * sizeof *x) : NULL;
  s->largest = calloc(dim + 1, sizeof *s->largest);
  if (!s->largest) {
    free(x);
    return NULL;
  }
  self->host->space->to_physical(self->host->space, data->count, data->x, x);
  for (size_t k = 0; k < dim; k++) {
    for (size_t i = 0; i < data->count; i++)
      s->largest[k] = fmax(s->largest[k], fabs(x[i * dim + k]));
    s->largest[k] = s->largest[k] > 0 ? s->largest[k] : 1;
  }
  rescale(self, data->count, data->x, x);
  return x;
}

static double gamma_from_variance(size_t count, size_t dim, const double *x) {
  double entries = (double)(count * dim);
  double mean = 0;
  double variance = 0;
  for (size_t i = 0; i < count * dim; i++)
    mean += x[i] / entries;
  for (size_t i = 0; i < count * dim; i++)
    variance += (x[i] - mean) * (x[i] - mean) / entries;
  return variance > 1e-100 ? 1 / ((double)dim * variance) : 1;
}

static brink_status train(brink_part *self, const brink_data *data, const double *x) {
  state *s = self->state;
  double usual = gamma_from_variance(data->count, data->dim, x);
  kernel with = {s->kernel, (int)s->degree, isnan(s->gamma) ? usual : s->gamma, s->coef0};
  double cost = s->cost;
  if (s->separate) {
    bool separated = false;
    if (!machine_separate(&s->model, with.gamma, cost, data->count, data->dim, x, data->label,
                          &separated))
      return brink_no_memory(self->host);
    if (separated)
      return BRINK_OK;
    self->host->log(self->host, BRINK_LOG_WARNING,
                    "svm found no smooth boundary that separates the runs, and fitted a soft "
                    "margin: Q may be noisy");
    with.gamma = usual;
    cost = fmin(cost, soft_cost);
  }
  return machine_train(&s->model, with, cost, data->count, data->dim, x, data->label)
             ? BRINK_OK
             : brink_no_memory(self->host);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  double *x = kernel_coordinates(self, data);
  brink_status status = x ? train(self, data, x) : brink_no_memory(self->host);
  free(x);
  return status;
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *out) {
  const state *s = self->state;
  if (!s->largest)
    return machine_score(&s->model, count, x, out) ? BRINK_OK : brink_no_memory(self->host);
  size_t dim = s->model.dim;
  double *scaled = malloc((CHUNK * dim + 1) * sizeof *scaled);
  bool done = scaled;
  for (size_t first = 0; done && first < count; first += CHUNK) {
    size_t used = count - first < CHUNK ? count - first : CHUNK;
    rescale(self, used, x + first * dim, scaled);
    done = machine_score(&s->model, used, scaled, out + first);
  }
  free(scaled);
  return done ? BRINK_OK : brink_no_memory(self->host);
}

/* The weights: a version, gamma, the offset, each vector's weight, then the vectors. */
enum { WEIGHTS_VERSION = 1, WEIGHTS_HEAD = 3 };

static brink_status save(brink_part *self, brink_list *weights) {
  state *s = self->state;
  const machine *model = &s->model;
  size_t count = WEIGHTS_HEAD + model->count * (model->dim + 1);
  free(s->saved);
  s->saved = malloc(count * sizeof *s->saved);
  if (!s->saved)
    return brink_no_memory(self->host);
  s->saved[0] = WEIGHTS_VERSION;
  s->saved[1] = model->kernel.gamma;
  s->saved[2] = model->offset;
  memcpy(s->saved + WEIGHTS_HEAD, model->weight, model->count * sizeof *s->saved);
  memcpy(s->saved + WEIGHTS_HEAD + model->count, model->vector,
         model->count * model->dim * sizeof *s->saved);
  *weights = (brink_list){count, s->saved};
  return BRINK_OK;
}

static brink_status restore(brink_part *self, const brink_data *data, brink_list weights) {
  state *s = self->state;
  const double *value = weights.value;
  if (weights.count < WEIGHTS_HEAD || value[0] != WEIGHTS_VERSION || !(value[1] > 0) ||
      (weights.count - WEIGHTS_HEAD) % (data->dim + 1) != 0)
    return self->host->fail(self->host, BRINK_INVALID, "these are not the weights of an svm");
  size_t count = (weights.count - WEIGHTS_HEAD) / (data->dim + 1);
  double *x = kernel_coordinates(self, data);
  bool done = x && machine_resize(&s->model, count, data->dim);
  free(x);
  if (!done)
    return brink_no_memory(self->host);
  s->model.kernel = (kernel){s->kernel, (int)s->degree, value[1], s->coef0};
  s->model.offset = value[2];
  memcpy(s->model.weight, value + WEIGHTS_HEAD, count * sizeof *value);
  memcpy(s->model.vector, value + WEIGHTS_HEAD + count, count * data->dim * sizeof *value);
  return BRINK_OK;
}

static brink_status describe(brink_part *self, size_t output, const brink_form_entry **entries) {
  (void)output;
  state *s = self->state;
  size_t inside = 0;
  for (size_t i = 0; i < s->model.count; i++)
    inside += s->model.weight[i] > 0;
  s->form[0] = (brink_form_entry){"gamma", .number = s->model.kernel.gamma};
  s->form[1] = (brink_form_entry){"support_vectors", .number = (double)s->model.count};
  s->form[2] = (brink_form_entry){"support_vectors_in_event", .number = (double)inside};
  *entries = s->form;
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  state *s = self->state;
  machine_clear(&s->model);
  free(s->largest);
  free(s->saved);
}

static const void *extension(const char *id) {
  static const brink_weights weights = {sizeof weights, save, restore};
  static const brink_form form = {sizeof form, describe};
  if (strcmp(id, BRINK_FORM) == 0)
    return &form;
  return strcmp(id, BRINK_WEIGHTS) == 0 ? &weights : NULL;
}

static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "svm",
    .summary = "A kernel support vector machine, whose margin is |score| < 1",
    .citation = "Chang and Lin, \"LIBSVM: a library for support vector machines\"",
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
    .extension = extension,
};
