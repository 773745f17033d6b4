/* A multilayer perceptron on standardised inputs. The score is the log odds of the event. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/classifier.h>

#include "classifier/mlp/train.h"

enum { BLOCK = 64, WEIGHTS_VERSION = 1 };

typedef struct state {
  brink_list hidden;
  schedule plan;
  network net;
  /* As saved: a version, each input's mean and sd, then the network's parameters. */
  double *weights;
  size_t weight_count;
  double *mean, *sd, *parameters;
} state;

static const brink_option options[] = {
    {"layers", BRINK_LIST, offsetof(state, hidden), "[16, 16]", "[1, 1024]", NULL,
     "The widths of up to 8 hidden layers."},
    {"activation", BRINK_CHOICE, offsetof(state, net.activation), "tanh", "tanh|relu|logistic",
     "tanh, relu", "The function of the hidden units."},
    {"penalty", BRINK_REAL, offsetof(state, plan.penalty), "0.003", "[0, inf)", "0.003, 0.05",
     "The factor on half the sum of squared weights, which is added to the summed loss."},
    {"rate", BRINK_REAL, offsetof(state, plan.rate), "0.05", "(0, 1]", NULL,
     "Adam's first step size, which falls to 0 along a cosine."},
    {"steps", BRINK_INTEGER, offsetof(state, plan.steps), "600", "[1, 100000000]", NULL,
     "The number of Adam's steps."},
    {"batch", BRINK_INTEGER, offsetof(state, plan.batch), "512", "[1, 1000000]", NULL,
     "The most runs that one step sees. If there are more, each step draws its own."},
    {0}};

static brink_status create(brink_part *self) {
  state *s = self->state;
  if (s->hidden.count > MOST_HIDDEN_LAYERS)
    return self->host->fail(self->host, BRINK_INVALID, "mlp takes at most %d layers, not %zu",
                            MOST_HIDDEN_LAYERS, s->hidden.count);
  for (size_t l = 0; l < s->hidden.count; l++) {
    if (s->hidden.value[l] != floor(s->hidden.value[l]))
      return self->host->fail(self->host, BRINK_INVALID,
                              "the widths of mlp's layers must be whole numbers, not %g",
                              s->hidden.value[l]);
    s->net.width[l + 1] = (size_t)s->hidden.value[l];
  }
  s->net.layers = s->hidden.count + 1;
  s->net.width[s->net.layers] = 1;
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->weights);
}

static brink_status allocate(brink_part *self, size_t dim) {
  state *s = self->state;
  s->net.width[0] = dim;
  s->weight_count = 1 + 2 * dim + network_parameters(&s->net);
  free(s->weights);
  s->weights = calloc(s->weight_count, sizeof *s->weights);
  if (!s->weights)
    return brink_no_memory(self->host);
  s->weights[0] = WEIGHTS_VERSION;
  s->mean = s->weights + 1;
  s->sd = s->mean + dim;
  s->parameters = s->sd + dim;
  return BRINK_OK;
}

static void measure_inputs(state *s, const brink_data *data) {
  for (size_t k = 0; k < data->dim; k++) {
    double square = 0;
    for (size_t i = 0; i < data->count; i++)
      s->mean[k] += data->x[i * data->dim + k] / (double)data->count;
    for (size_t i = 0; i < data->count; i++)
      square += pow(data->x[i * data->dim + k] - s->mean[k], 2) / (double)data->count;
    s->sd[k] = square > 1e-24 ? sqrt(square) : 1;
  }
}

static void standardise(const state *s, size_t count, const double *x, double *z) {
  size_t dim = s->net.width[0];
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0; k < dim; k++)
      z[i * dim + k] = (x[i * dim + k] - s->mean[k]) / s->sd[k];
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  BRINK_TRY(allocate(self, data->dim));
  measure_inputs(s, data);
  double balance = 0;
  for (size_t i = 0; i < data->count; i++)
    balance += data->label[i];
  if (fabs(balance) == (double)data->count) {
    s->weights[s->weight_count - 1] = data->label[0]; /* the output's bias */
    return BRINK_OK;
  }
  double *z = malloc(data->count * data->dim * sizeof *z);
  if (!z)
    return brink_no_memory(self->host);
  standardise(s, data->count, data->x, z);
  brink_status status =
      network_train(self->host, &s->net, &s->plan, data->count, z, data->label, s->parameters);
  free(z);
  return status;
}

/* Blocks are always full, so that a point's score does not depend on the size of its batch. */
static brink_status score(const brink_part *self, size_t count, const double *x, double *out) {
  const state *s = self->state;
  double *units = calloc(BLOCK * network_units(&s->net), sizeof *units);
  if (!units)
    return brink_no_memory(self->host);
  for (size_t first = 0; first < count; first += BLOCK) {
    size_t used = count - first < BLOCK ? count - first : BLOCK;
    standardise(s, used, x + first * s->net.width[0], units);
    memcpy(out + first, network_forward(&s->net, s->parameters, BLOCK, units), used * sizeof *out);
  }
  free(units);
  return BRINK_OK;
}

static brink_status save(brink_part *self, brink_list *weights) {
  const state *s = self->state;
  *weights = (brink_list){s->weight_count, s->weights};
  return BRINK_OK;
}

static brink_status restore(brink_part *self, const brink_data *data, brink_list weights) {
  state *s = self->state;
  BRINK_TRY(allocate(self, data->dim));
  bool sound = weights.count == s->weight_count && weights.value[0] == WEIGHTS_VERSION;
  for (size_t k = 0; sound && k < data->dim; k++)
    sound = weights.value[1 + data->dim + k] > 0;
  if (!sound)
    return self->host->fail(self->host, BRINK_INVALID, "these are not the weights of this mlp");
  memcpy(s->weights, weights.value, weights.count * sizeof *s->weights);
  return BRINK_OK;
}

static const void *extension(const char *id) {
  static const brink_weights weights = {sizeof weights, save, restore};
  return strcmp(id, BRINK_WEIGHTS) == 0 ? &weights : NULL;
}

static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "mlp",
    .summary = "A small neural network, whose score is the log odds of the event",
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
    .extension = extension,
};
