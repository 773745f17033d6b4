#include "estimator/importance/mixture.h"

#include <brink/numeric/random.h>
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FITTED = 8, ROUNDS = 6 };

void mixture_add(mixture *m, double share, const double *centre, double sd) {
  for (size_t c = 0; c < m->count; c++)
    m->share[c] *= 1 - share;
  m->share[m->count] = m->count ? share : 1;
  m->sd[m->count] = sd;
  for (size_t k = 0; k < m->dim; k++)
    m->centre[m->count * m->dim + k] = centre ? centre[k] : 0;
  m->count++;
}

static double squared_distance(size_t dim, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t k = 0; k < dim; k++)
    sum += (a[k] - b[k]) * (a[k] - b[k]);
  return sum;
}

static void log_heights(const mixture *m, double *height) {
  for (size_t c = 0; c < m->count; c++)
    height[c] = log(m->share[c]) - (double)m->dim * log(m->sd[c]);
}

/* The log of the mixture's density over the standard normal one, and each component's part in it.
 */
static double log_ratio(const mixture *m, const double *height, const double *u, double *part) {
  double top = -INFINITY;
  for (size_t c = 0; c < m->count; c++) {
    part[c] =
        height[c] - squared_distance(m->dim, u, m->centre + c * m->dim) / (2 * m->sd[c] * m->sd[c]);
    top = part[c] > top ? part[c] : top;
  }
  double sum = 0;
  for (size_t c = 0; c < m->count; c++)
    sum += part[c] = part[c] > top - 40 ? exp(part[c] - top) : 0;
  for (size_t c = 0; c < m->count; c++)
    part[c] /= sum;
  return top + log(sum) + cblas_ddot((int)m->dim, u, 1, u, 1) / 2;
}

void mixture_draw(const mixture *m, brink_rng *rng, size_t count, double *u, double *weight) {
  double height[MOST_COMPONENTS];
  double part[MOST_COMPONENTS];
  log_heights(m, height);
  brink_random_normals(rng, count * m->dim, u);
  for (size_t i = 0; i < count; i++, u += m->dim) {
    size_t c = 0;
    for (double rest = brink_random_uniform(rng); c + 1 < m->count && rest > m->share[c]; c++)
      rest -= m->share[c];
    for (size_t k = 0; k < m->dim; k++)
      u[k] = m->centre[c * m->dim + k] + m->sd[c] * u[k];
    weight[i] = exp(-log_ratio(m, height, u, part));
  }
}

typedef struct sample {
  size_t count;
  const double *u;
  double *weight; /* sums to 1 */
  double *part;   /* count x MOST_FITTED: the weight that each component takes */
  size_t worst;   /* the point that would add most to an estimate's variance */
} sample;

/* Not dasum, whose rounding depends on the array's address. */
static double sum_of(size_t count, const double *value, size_t stride) {
  double sum = 0;
  for (size_t i = 0; i < count; i++)
    sum += value[i * stride];
  return sum;
}

/* Flattens the weights until a tenth of the points count. Gives their effective number. */
static double temper(const sample *s) {
  for (int round = 0;; round++) {
    double total = sum_of(s->count, s->weight, 1);
    for (size_t i = 0; i < s->count; i++)
      s->weight[i] = total > 0 ? s->weight[i] / total : 1 / (double)s->count;
    double effective = 1 / cblas_ddot((int)s->count, s->weight, 1, s->weight, 1);
    if (effective >= (double)s->count / 10 || round == 20)
      return effective;
    for (size_t i = 0; i < s->count; i++)
      s->weight[i] = pow(s->weight[i], 0.8);
  }
}

/* Shares the points among the components, and gives the mean log-likelihood. */
static double expect(const mixture *m, sample *s) {
  double height[MOST_COMPONENTS];
  log_heights(m, height);
  double likelihood = 0;
  double worst = -INFINITY;
  for (size_t i = 0; i < s->count; i++) {
    double *part = s->part + i * MOST_FITTED;
    double ratio = log_ratio(m, height, s->u + i * m->dim, part);
    for (size_t c = 0; c < m->count; c++)
      part[c] *= s->weight[i];
    likelihood += s->weight[i] * ratio;
    if (log(s->weight[i]) - ratio > worst) {
      worst = log(s->weight[i]) - ratio;
      s->worst = i;
    }
  }
  return likelihood;
}

/* The centre shrinks by James and Stein's rule, and the sd towards 1: in many dimensions their
 * noise would spoil the weights, and a narrow component gives them an infinite variance. */
static void maximise(mixture *m, const sample *s, size_t c) {
  int dim = (int)m->dim;
  const double *part = s->part + c;
  double *centre = m->centre + c * m->dim;
  double total = sum_of(s->count, part, MOST_FITTED);
  m->share[c] = (total + 0.02) / (1 + 0.02 * (double)m->count);
  if (total < 1e-100 || dim == 0)
    return;
  cblas_dgemv(CblasRowMajor, CblasTrans, (int)s->count, dim, 1 / total, s->u, dim, part,
              MOST_FITTED, 0, centre, 1);
  double noise = pow(cblas_dnrm2((int)s->count, part, MOST_FITTED) / total, 2);
  double square = cblas_ddot(dim, centre, 1, centre, 1);
  cblas_dscal(dim, fmax(1 - fmax(dim - 3, 0) * noise / square, 0.5), centre, 1);
  double spread = 0;
  for (size_t i = 0; i < s->count; i++)
    spread += part[i * MOST_FITTED] / total * squared_distance(m->dim, s->u + i * m->dim, centre);
  m->sd[c] = sqrt(fmin(fmax((spread + 9 + dim * noise) / (dim + 8), 0.7), 4));
}

static double refine(mixture *m, sample *s) {
  for (int round = 0; round < (m->count > 1 ? ROUNDS : 1); round++) {
    expect(m, s);
    for (size_t c = 0; c < m->count; c++)
      maximise(m, s, c);
  }
  return expect(m, s);
}

static void copy_mixture(const mixture *from, mixture *to) {
  double *centre = to->centre;
  *to = *from;
  to->centre = memcpy(centre, from->centre, from->count * from->dim * sizeof *centre);
}

brink_status mixture_fit(const brink_host *host, mixture *m, size_t count, const double *u,
                         double *weight) {
  sample s = {count, u, weight, calloc(MOST_FITTED * (count + m->dim), sizeof(double)), 0};
  if (!s.part)
    return brink_no_memory(host);
  double effective = temper(&s);
  mixture trial = {.dim = m->dim, .centre = s.part + MOST_FITTED * count};
  double best = -INFINITY;
  while (trial.count < MOST_FITTED) {
    mixture_add(&trial, 0.2, u + s.worst * m->dim, 1);
    double likelihood = refine(&trial, &s);
    if (trial.count > 1 && !(effective * (likelihood - best) > (double)m->dim + 1))
      break;
    best = likelihood;
    copy_mixture(&trial, m);
  }
  free(s.part);
  return BRINK_OK;
}
