#include "common/posterior/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

/* An integral criterion is tried at no more candidates than this, for each point of a batch. */
enum { MOST_TRIED = 128 };

typedef struct batch {
  const event_posterior *b;
  const particles *points;
  const rule *rule;
  const brink_part *criterion;
  field *fields;
  double *merit; /* -inf once a candidate is out */
  double *work;
} batch;

static double current_variance(const field *f, size_t i) {
  return fmax(f->covariance[i * f->count + i], 1e-12 * f->variance[i]);
}

static brink_status fill_field(const batch *t, size_t output, double *memory) {
  const event_posterior *b = t->b;
  const particles *points = t->points;
  size_t count = points->count;
  double inflation = b->sd_inflation[output] * b->sd_inflation[output];
  field *f = &t->fields[output];
  *f = (field){.count = count,
               .scale = b->scale[output],
               .noise = b->posterior->noise(b->classifier, output),
               .variance = memory,
               .depth = memory + count,
               .weight = memory + 2 * count,
               .covariance = memory + 3 * count};
  BRINK_TRY(b->posterior->covariance(b->classifier, output, count, points->x, count, points->x,
                                     f->covariance));
  cblas_dscal(count * count, inflation, f->covariance, 1);
  for (size_t i = 0; i < count; i++) {
    double sd = points->sd[output * points->room + i];
    f->covariance[i * count + i] = f->variance[i] = sd * sd;
    f->depth[i] = posterior_margin(b, output, points->mean[output * points->room + i]) / sd;
    f->weight[i] = points->weight[i];
  }
  return BRINK_OK;
}

/* An output decides where all the others meet their conditions, or in a series system none does. */
static void weigh_outputs(const batch *t) {
  double sign = t->b->any ? 1 : -1;
  for (size_t other = 0; t->b->outputs > 1 && other < t->b->outputs; other++)
    for (size_t i = 0; i < t->points->count; i++) {
      double chance = erfc(sign * t->fields[other].depth[i] * M_SQRT1_2) / 2;
      for (size_t k = 0; k < t->b->outputs; k++)
        t->fields[k].weight[i] *= k == other ? 1 : chance;
    }
}

static double point_merit(const batch *t, size_t i) {
  double deciding = 0, sd = 0;
  for (size_t k = 0; k < t->b->outputs; k++) {
    const field *f = &t->fields[k];
    double variance = current_variance(f, i);
    double depth = f->depth[i] * sqrt(f->variance[i] / variance);
    if (posterior_join(t->b, k, deciding, depth) == depth) {
      deciding = depth;
      sd = sqrt(variance) / f->scale;
    }
  }
  return t->rule->merit(t->criterion, (t->b->flipped ? -deciding : deciding) * sd, sd);
}

static double integral_merit(const batch *t, size_t candidate) {
  double gain = 0;
  for (size_t k = 0; k < t->b->outputs; k++) {
    const field *f = &t->fields[k];
    const double *row = f->covariance + candidate * f->count;
    double precision = 1 / (current_variance(f, candidate) + f->noise);
    for (size_t i = 0; i < f->count; i++) {
      double left = f->covariance[i * (f->count + 1)] - row[i] * row[i] * precision;
      t->work[i] = 1 - left / f->variance[i];
    }
    gain += t->rule->gain(t->criterion, f, t->work);
  }
  return gain;
}

/* Gives the best candidate, or one whose merit is NaN, or their count if none is left. */
static size_t find_best(const batch *t, size_t chosen) {
  size_t count = t->points->count, best = count;
  size_t skip = t->rule->merit ? 1 : (count + MOST_TRIED / 2) / MOST_TRIED;
  skip += skip == 0;
  for (size_t shift = 0; shift < skip && best == count; shift++)
    for (size_t i = (chosen + shift) % skip; i < count; i += skip) {
      if (t->merit[i] == -INFINITY)
        continue;
      t->merit[i] = t->rule->merit ? point_merit(t, i) : integral_merit(t, i);
      if (isnan(t->merit[i]) && t->rule->merit)
        return i;
      if (best == count || t->merit[i] > t->merit[best])
        best = i;
    }
  return best;
}

static void condition_on(const batch *t, size_t chosen) {
  for (size_t k = 0; k < t->b->outputs; k++) {
    field *f = &t->fields[k];
    double total = current_variance(f, chosen) + f->noise;
    memcpy(t->work, f->covariance + chosen * f->count, f->count * sizeof(double));
    cblas_dger(CblasRowMajor, f->count, f->count, -1 / total, t->work, 1, t->work, 1, f->covariance,
               f->count);
  }
}

/* Subset simulation repeats points. */
static void strike_out(const batch *t, const double *point) {
  size_t dim = t->b->dim;
  for (size_t i = 0; i < t->points->count; i++)
    if (brink_squared_distance(dim, point, t->points->x + i * dim) == 0)
      t->merit[i] = -INFINITY;
}

static brink_status run(const batch *t, double *memory, size_t wanted, double *x, size_t *count) {
  size_t size = t->points->count, dim = t->b->dim;
  for (size_t k = 0; k < t->b->outputs; k++)
    BRINK_TRY(fill_field(t, k, memory + k * size * (size + 3)));
  weigh_outputs(t);
  while (*count < wanted) {
    BRINK_TRY(t->b->host->progress(t->b->host, "choosing", (double)*count, (double)wanted));
    size_t best = find_best(t, *count);
    if (best == size)
      break;
    if (isnan(t->merit[best]) && t->rule->merit)
      return t->b->host->fail(t->b->host, BRINK_FAILED,
                              "the criterion '%s' gave a merit that is NaN",
                              t->criterion->plugin->name);
    memcpy(x + *count * dim, t->points->x + best * dim, dim * sizeof *x);
    strike_out(t, t->points->x + best * dim);
    if (++*count < wanted)
      condition_on(t, best);
  }
  return BRINK_OK;
}

brink_status choose_batch(const event_posterior *b, const particles *candidates, const rule *r,
                          const brink_part *criterion, size_t wanted, double *x, size_t *count) {
  size_t size = candidates->count;
  *count = 0;
  if (!size || !wanted)
    return BRINK_OK;
  batch t = {b, candidates, r, criterion, NULL, NULL, NULL};
  t.fields = calloc(b->outputs, sizeof *t.fields);
  t.merit = calloc(size * (3 + b->outputs * (size + 3)), sizeof *t.merit);
  brink_status status = t.fields && t.merit ? BRINK_OK : brink_no_memory(b->host);
  if (status == BRINK_OK) {
    t.work = t.merit + size;
    status = run(&t, t.work + 2 * size, wanted, x, count);
  }
  free(t.fields);
  free(t.merit);
  return status;
}
