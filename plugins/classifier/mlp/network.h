/* A fully connected network with one linear output. */
#ifndef PLUGINS_CLASSIFIER_MLP_NETWORK_H
#define PLUGINS_CLASSIFIER_MLP_NETWORK_H

#include <stddef.h>

enum { ACTIVATION_TANH, ACTIVATION_RELU, ACTIVATION_LOGISTIC };
enum { MOST_HIDDEN_LAYERS = 8 };

/* Layer l maps width[l] units to width[l + 1]. Its parameters are a width[l] x width[l + 1] matrix
 * and then a row of biases, and the layers' parameters follow each other. */
typedef struct network {
  int activation;
  size_t layers;
  size_t width[MOST_HIDDEN_LAYERS + 2];
} network;

size_t network_parameters(const network *net);
/* The units of all layers, the inputs and the output included. */
size_t network_units(const network *net);

/* `units` has room for count x network_units numbers, layer after layer, and starts with the
 * count x width[0] inputs. Returns the outputs, which end it. */
double *network_forward(const network *net, const double *parameters, size_t count, double *units);

/* After network_forward, writes the gradient of a loss in the parameters. `slopes` is laid out as
 * `units`, and ends with the loss's derivative in each output. */
void network_backward(const network *net, const double *parameters, size_t count,
                      const double *units, double *slopes, double *gradient);

#endif
