#include "classifier/mlp/train.h"

#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

static const double memory = 0.9;
static const double square_memory = 0.99;

typedef struct trainer {
  size_t size, batch;
  double *gradient, *mean, *square, *decay; /* `size` each */
  double *units, *slopes, *label;           /* of one batch */
} trainer;

/* Glorot's uniform start. Biases are not penalised. */
static void initialise(const network *net, brink_rng *rng, double penalty, double *parameters,
                       double *decay) {
  for (size_t l = 0; l < net->layers; l++) {
    size_t in = net->width[l];
    size_t out = net->width[l + 1];
    double bound = sqrt(6.0 / (double)(in + out));
    for (size_t i = 0; i < (in + 1) * out; i++) {
      *parameters++ = bound * (2 * brink_random_uniform(rng) - 1);
      *decay++ = i < in * out ? penalty : 0;
    }
  }
}

BRINK_VECTORISED static void loss_slopes(size_t count, const double *output, const double *label,
                                         double *slope) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double margin = label[i] * output[i];
    margin = margin > 40 ? 40 : margin < -40 ? -40 : margin;
    slope[i] = -label[i] / ((1 + exp(margin)) * (double)count);
  }
}

BRINK_VECTORISED static void adam_step(const trainer *t, double rate, double *parameters) {
#pragma omp simd
  for (size_t i = 0; i < t->size; i++) {
    /* The tiny term keeps the weights of dead units from decaying into slow subnormal numbers. */
    double slope = t->gradient[i] + t->decay[i] * parameters[i] + 1e-30;
    t->mean[i] = memory * t->mean[i] + (1 - memory) * slope;
    t->square[i] = square_memory * t->square[i] + (1 - square_memory) * slope * slope;
    parameters[i] -= rate * t->mean[i] / (sqrt(t->square[i]) + 1e-8);
  }
}

static void draw_batch(const trainer *t, brink_rng *rng, size_t count, size_t dim, const double *x,
                       const double *label) {
  for (size_t i = 0; i < t->batch; i++) {
    size_t row = t->batch < count ? brink_random_below(rng, count) : i;
    memcpy(t->units + i * dim, x + row * dim, dim * sizeof *x);
    t->label[i] = label[row];
  }
}

brink_status network_train(const brink_host *host, const network *net, const schedule *plan,
                           size_t count, const double *x, const double *label, double *parameters) {
  trainer t = {.size = network_parameters(net),
               .batch = count < (size_t)plan->batch ? count : (size_t)plan->batch};
  size_t units = t.batch * network_units(net);
  t.gradient = calloc(4 * t.size + 2 * units + t.batch, sizeof *t.gradient);
  if (!t.gradient)
    return brink_no_memory(host);
  t.mean = t.gradient + t.size;
  t.square = t.mean + t.size;
  t.decay = t.square + t.size;
  t.units = t.decay + t.size;
  t.slopes = t.units + units;
  t.label = t.slopes + units;
  brink_rng rng = host->stream(host, "mlp", 0);
  initialise(net, &rng, plan->penalty / (double)count, parameters, t.decay);
  brink_status status = BRINK_OK;
  for (int64_t step = 1; step <= plan->steps && status == BRINK_OK; step++) {
    if (step == 1 || t.batch < count)
      draw_batch(&t, &rng, count, net->width[0], x, label);
    const double *output = network_forward(net, parameters, t.batch, t.units);
    loss_slopes(t.batch, output, t.label, t.slopes + units - t.batch);
    network_backward(net, parameters, t.batch, t.units, t.slopes, t.gradient);
    double cooling = 0.5 + 0.5 * cos(M_PI * (double)(step - 1) / (double)plan->steps);
    double unbias = sqrt(1 - pow(square_memory, (double)step)) / (1 - pow(memory, (double)step));
    adam_step(&t, plan->rate * cooling * unbias, parameters);
    if (step % 1000 == 0)
      status = host->progress(host, "training", (double)step, (double)plan->steps);
  }
  free(t.gradient);
  return status;
}
