/* Adam on the logistic loss (Kingma and Ba, "Adam: a method for stochastic optimization"). */
#ifndef PLUGINS_CLASSIFIER_MLP_TRAIN_H
#define PLUGINS_CLASSIFIER_MLP_TRAIN_H

#include <brink/plugin.h>

#include "classifier/mlp/network.h"

typedef struct schedule {
  int64_t steps, batch;
  double rate, penalty;
} schedule;

/* Draws the parameters, and trains them on standardised points. */
brink_status network_train(const brink_host *host, const network *net, const schedule *plan,
                           size_t count, const double *x, const double *label, double *parameters);

#endif
