#include "classifier/ppsvmg/patch.h"

#include <brink/numeric/distance.h>
#include <brink/numeric/linear_svm.h>

#include <math.h>
#include <stdlib.h>

static void standardise(patch *p, const brink_data *data, const size_t *row) {
  for (size_t k = 0; k < p->dim; k++) {
    const double *x = data->x + k;
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < p->count; i++)
      sum += x[row[i] * p->dim];
    double mean = p->mean[k] = sum / (double)p->count;
    for (size_t i = 0; i < p->count; i++)
      squares += (x[row[i] * p->dim] - mean) * (x[row[i] * p->dim] - mean);
    double sd = sqrt(squares / (double)p->count);
    p->scale[k] = sd > 1e-12 * fabs(mean) ? sd : 1; /* less is the mean's rounding */
    for (size_t i = 0; i < p->count; i++)
      p->z[i * p->dim + k] = (x[row[i] * p->dim] - mean) / p->scale[k];
  }
}

/* Adds the unit vector along `vector`, if it is not zero, without squaring its own magnitude. */
static void add_unit(size_t dim, const double *vector, double *sum) {
  double largest = 0;
  for (size_t k = 0; k < dim; k++)
    largest = fabs(vector[k]) > largest ? fabs(vector[k]) : largest;
  if (largest == 0)
    return;
  double squared = 0;
  for (size_t k = 0; k < dim; k++)
    squared += (vector[k] / largest) * (vector[k] / largest);
  for (size_t k = 0; k < dim; k++)
    sum[k] += vector[k] / largest / sqrt(squared);
}

static void find_direction(patch *p, const brink_data *data, const size_t *row) {
  double *sum = p->plain; /* not yet fitted */
  for (size_t i = 0; i < p->count; i++)
    add_unit(p->dim, data->gradient + row[i] * p->dim, sum);
  if (brink_dot(p->dim, sum, sum) < 1e-20)
    return;
  for (size_t k = 0; k < p->dim; k++)
    sum[k] *= p->scale[k];
  add_unit(p->dim, sum, p->direction);
}

patch *patch_new(const brink_data *data, size_t count, const size_t *row) {
  size_t dim = data->dim;
  patch *p = calloc(1, sizeof *p + (count * dim + 4 * count + 4 * dim) * sizeof(double));
  if (!p)
    return NULL;
  p->count = count;
  p->dim = dim;
  p->z = p->numbers;
  p->label = p->z + count * dim;
  p->along = p->label + count;
  p->across = p->along + count;
  p->height = p->across + count;
  p->mean = p->height + count;
  p->scale = p->mean + dim;
  p->direction = p->scale + dim;
  p->plain = p->direction + dim;
  for (size_t i = 0; i < count; i++)
    p->label[i] = data->label[row[i]];
  standardise(p, data, row);
  find_direction(p, data, row);
  return p;
}

brink_status patch_fit_plain(patch *p, double beta) {
  double offset;
  return brink_linear_svm(p->count, p->dim, p->z, p->label, beta, p->plain, &offset);
}

/* With w* = v + u, v along the gradient and u across it, the normal v + theta u costs
 * |u|^2 theta^2 / 2 + kappa rho theta + beta (hinge losses), where rho = |u|^2 / |w*|^2. */
typedef struct profile {
  patch *patch;
  double quadratic, linear, beta;
} profile;

static double best_offset(patch *p, double theta) {
  for (size_t i = 0; i < p->count; i++)
    p->height[i] = p->along[i] + theta * p->across[i];
  return brink_linear_svm_offset(p->count, p->height, p->label);
}

static double objective(const profile *f, double theta) {
  patch *p = f->patch;
  double offset = best_offset(p, theta);
  double losses = 0;
  for (size_t i = 0; i < p->count; i++) {
    double loss = 1 - p->label[i] * (p->along[i] + theta * p->across[i] + offset);
    losses += loss > 0 ? loss : 0;
  }
  return (f->quadratic * theta + f->linear) * theta + f->beta * losses;
}

/* Golden section on [0, 1]. The profile is convex, and often least at an end. */
static double best_theta(const profile *f) {
  const double tolerance = 1e-9;
  const double golden = 0.6180339887498949;
  if (objective(f, 0) < objective(f, 1e3 * tolerance))
    return 0;
  double low = 0;
  double high = 1;
  double left = objective(f, 1 - golden);
  double right = objective(f, golden);
  while (high - low > tolerance)
    if (left < right) {
      high = low + golden * (high - low);
      right = left;
      left = objective(f, high - golden * (high - low));
    } else {
      low = high - golden * (high - low);
      left = right;
      right = objective(f, low + golden * (high - low));
    }
  return high == 1 ? 1 : (low + high) / 2;
}

void patch_penalise(patch *p, double beta, double kappa, double *normal, double *offset) {
  size_t dim = p->dim;
  double whole = brink_dot(dim, p->plain, p->plain);
  double length = brink_dot(dim, p->plain, p->direction); /* of v */
  double across = whole - length * length;                /* |u|^2 */
  for (size_t i = 0; i < p->count; i++) {
    p->along[i] = length * brink_dot(dim, p->direction, p->z + i * dim);
    p->across[i] = brink_dot(dim, p->plain, p->z + i * dim) - p->along[i];
  }
  /* The plain SVM stays if there is no gradient, or if v would face against it. */
  double theta = 1;
  if (kappa > 0 && length > 0 && across > 0)
    theta = best_theta(&(profile){p, across / 2, kappa * across / whole, beta});
  *offset = best_offset(p, theta);
  for (size_t k = 0; k < dim; k++) {
    normal[k] = (theta * p->plain[k] + (1 - theta) * length * p->direction[k]) / p->scale[k];
    *offset -= normal[k] * p->mean[k];
  }
}
