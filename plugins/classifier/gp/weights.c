/* A version, then for each output its form, nugget and theta. */
#include "classifier/gp/weights.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/selection.h"

enum { FORMAT = 1 };

double *gp_save(const gp_process *process, size_t outputs, size_t dim, size_t *count) {
  size_t width = GP_CHOICES + 1 + gp_theta_size(dim);
  *count = 1 + outputs * width;
  double *weights = malloc(*count * sizeof *weights);
  if (!weights)
    return NULL;
  weights[0] = FORMAT;
  for (size_t k = 0; k < outputs; k++) {
    double *row = weights + 1 + k * width;
    for (size_t c = 0; c < GP_CHOICES; c++)
      row[c] = process[k].form.choice[c];
    row[GP_CHOICES] = process[k].nugget;
    memcpy(row + GP_CHOICES + 1, process[k].theta, gp_theta_size(dim) * sizeof *row);
  }
  return weights;
}

brink_status gp_load(const brink_host *host, brink_list weights, size_t outputs, size_t dim,
                     gp_process *process) {
  size_t thetas = gp_theta_size(dim);
  size_t width = GP_CHOICES + 1 + thetas;
  bool valid = weights.count == 1 + outputs * width && weights.value[0] == FORMAT;
  for (size_t i = 0; valid && i < weights.count; i++)
    valid = isfinite(weights.value[i]);
  for (size_t k = 0; valid && k < outputs; k++) {
    const double *row = weights.value + 1 + k * width;
    for (size_t c = 0; c < GP_CHOICES; c++)
      process[k].form.choice[c] = fabs(row[c]) < GP_FORMS ? (int)row[c] : -1;
    valid = gp_form_exists(process[k].form);
    process[k].nugget = row[GP_CHOICES];
    process[k].theta = malloc(thetas * sizeof *row);
    if (!process[k].theta)
      return brink_no_memory(host);
    memcpy(process[k].theta, row + GP_CHOICES + 1, thetas * sizeof *row);
  }
  return valid ? BRINK_OK
               : host->fail(host, BRINK_INVALID, "gp: the saved weights do not fit the data");
}
