#include "classifier/common/rows.h"

#include <brink/numeric/linear_svm.h>

#include <stdlib.h>
#include <string.h>

static const double *append(double **end, const double *from, size_t count) {
  if (!from)
    return NULL;
  *end += count;
  return memcpy(*end - count, from, count * sizeof *from);
}

brink_data *rows_copy(const brink_data *data) {
  size_t points = data->count * data->dim;
  size_t numbers = (data->gradient ? 2 : 1) * points + 2 * data->count;
  brink_data *copy = malloc(sizeof *copy + numbers * sizeof(double));
  if (!copy)
    return NULL;
  double *end = (double *)(copy + 1);
  *copy = (brink_data){.size = sizeof *copy, .count = data->count, .dim = data->dim};
  copy->x = append(&end, data->x, points);
  copy->gradient = append(&end, data->gradient, points);
  copy->label = append(&end, data->label, data->count);
  copy->margin = append(&end, data->margin, data->count);
  return copy;
}

brink_status rows_need_gradients(const brink_part *self, const brink_data *data) {
  if (data->gradient)
    return BRINK_OK;
  return self->host->fail(self->host, BRINK_INVALID,
                          "%s needs the gradient of Q at each run, and the data have no gradients: "
                          "add them, or use a classifier that needs none, such as psvmg",
                          self->plugin->name);
}

brink_status svm_of_rows(const brink_host *host, const brink_data *data, size_t count,
                         const size_t *row, double cost, double *normal, double *offset) {
  size_t dim = data->dim;
  double *x = malloc((count * (dim + 1) + 1) * sizeof *x);
  if (!x)
    return brink_no_memory(host);
  double *label = x + count * dim;
  for (size_t i = 0; i < count; i++) {
    memcpy(x + i * dim, data->x + row[i] * dim, dim * sizeof *x);
    label[i] = data->label[row[i]];
  }
  brink_status status = brink_linear_svm(count, dim, x, label, cost, normal, offset);
  free(x);
  return status == BRINK_OK ? BRINK_OK : brink_no_memory(host);
}

brink_status edges_build(const brink_host *host, edges *e, const brink_data *data) {
  size_t dim = data->dim;
  edges_clear(e);
  BRINK_TRY(brink_build_pairs(e->builder, data, &e->pair, &e->count));
  for (size_t i = 1; i < data->count && !e->count; i++)
    if (data->label[i] != data->label[0])
      return host->fail(host, BRINK_FAILED,
                        "the edited set %s found no pairs, though both labels occur",
                        e->builder->plugin->name);
  e->midpoint = malloc((e->count * dim + 1) * sizeof *e->midpoint);
  if (!e->midpoint)
    return brink_no_memory(host);
  for (size_t a = 0; a < e->count; a++)
    for (size_t k = 0; k < dim; k++)
      e->midpoint[a * dim + k] =
          (data->x[e->pair[a].inside * dim + k] + data->x[e->pair[a].outside * dim + k]) / 2;
  return BRINK_OK;
}

void edges_clear(edges *e) {
  free(e->midpoint);
  *e = (edges){.builder = e->builder};
}
