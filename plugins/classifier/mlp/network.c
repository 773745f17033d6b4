#include "classifier/mlp/network.h"

#include <cblas.h>
#include <string.h>

#include <brink/numeric/simd.h>

size_t network_parameters(const network *net) {
  size_t count = 0;
  for (size_t l = 0; l < net->layers; l++)
    count += (net->width[l] + 1) * net->width[l + 1];
  return count;
}

size_t network_units(const network *net) {
  size_t count = 0;
  for (size_t l = 0; l <= net->layers; l++)
    count += net->width[l];
  return count;
}

BRINK_VECTORISED static void activate(int activation, size_t count, double *unit) {
  if (activation == ACTIVATION_RELU) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      unit[i] = unit[i] > 0 ? unit[i] : 0;
    return;
  }
  /* tanh(t) = 2 logistic(2 t) - 1 */
  double stretch = activation == ACTIVATION_TANH ? 2 : 1;
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double exponent = -stretch * unit[i];
    exponent = exponent > 40 ? 40 : exponent < -40 ? -40 : exponent;
    unit[i] = stretch / (1 + exp(exponent)) + (1 - stretch);
  }
}

/* Each activation's derivative is a function of its value. */
BRINK_VECTORISED static void chain(int activation, size_t count, const double *unit,
                                   double *slope) {
  double least = activation == ACTIVATION_TANH ? -1 : 0;
  if (activation == ACTIVATION_RELU) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      slope[i] = unit[i] > 0 ? slope[i] : 0;
  } else {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      slope[i] *= (unit[i] - least) * (1 - unit[i]);
  }
}

BRINK_VECTORISED static void sum_rows(size_t count, size_t width, const double *rows, double *sum) {
  memset(sum, 0, width * sizeof *sum);
  for (size_t i = 0; i < count; i++)
#pragma omp simd
    for (size_t k = 0; k < width; k++)
      sum[k] += rows[i * width + k];
}

double *network_forward(const network *net, const double *parameters, size_t count, double *units) {
  for (size_t l = 0; l < net->layers; l++) {
    size_t in = net->width[l];
    size_t out = net->width[l + 1];
    double *next = units + count * in;
    for (size_t i = 0; i < count; i++)
      memcpy(next + i * out, parameters + in * out, out * sizeof *next);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, out, in, 1, units, in, parameters,
                out, 1, next, out);
    if (l + 1 < net->layers)
      activate(net->activation, count * out, next);
    parameters += (in + 1) * out;
    units = next;
  }
  return units;
}

void network_backward(const network *net, const double *parameters, size_t count,
                      const double *units, double *slopes, double *gradient) {
  size_t unit = count * (network_units(net) - 1);
  size_t parameter = network_parameters(net);
  for (size_t l = net->layers; l-- > 0;) {
    size_t in = net->width[l];
    size_t out = net->width[l + 1];
    const double *above = slopes + unit;
    unit -= count * in;
    parameter -= (in + 1) * out;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, in, out, count, 1, units + unit, in, above,
                out, 0, gradient + parameter, out);
    sum_rows(count, out, above, gradient + parameter + in * out);
    if (l == 0)
      break;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, in, out, 1, above, out,
                parameters + parameter, out, 0, slopes + unit, in);
    chain(net->activation, count * in, units + unit, slopes + unit);
  }
}
