#include "posterior/batch.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/distance.h>

/* An integral criterion is tried at no more candidates than this, for each point of a batch. */
enum { MOST_TRIED = 128 };

/* A pointwise criterion does not know how likely a point is, and is drawn to the far ones, where
 * the sd is large. It is offered the nearest points that hold this share of the misclassification.
 */
static const double OFFERED_SHARE = 0.8;

/* A latent whose doubt matters less than this share of another's is left out. */
static const double NEGLIGIBLE = 1e-4;

typedef struct batch {
  const event_posterior *b;
  const particles *points;
  const rule *rule;
  const brink_part *criterion;
  field *fields; /* a latent that is left out has no covariance */
  double *merit; /* -inf once a candidate is out */
  double *depth; /* of the event, given the points chosen so far */
  double *work;  /* 2 x count */
  size_t forced; /* while weights are found: the latent whose condition is taken as certain */
  double outcome;
  bool conditions; /* whether any choice allows for another run, which takes the covariances */
} batch;

static double current_variance(const field *f, size_t i) {
  return f->covariance ? fmax(f->covariance[i * f->count + i], 1e-12 * f->variance[i])
                       : f->variance[i];
}

static double current_depth(const field *f, size_t i) {
  return f->depth[i] * sqrt(f->variance[i] / current_variance(f, i));
}

static double below(double depth) {
  return erfc(-depth * M_SQRT1_2) / 2;
}

static void fill_field(const batch *t, size_t latent, double *memory) {
  const event_posterior *b = t->b;
  const particles *points = t->points;
  size_t count = points->count;
  field *f = &t->fields[latent];
  *f = (field){.count = count,
               .scale = b->scale[latent],
               .noise = b->model.latent[latent].about.noise,
               .variance = memory,
               .depth = memory + count,
               .weight = memory + 2 * count,
               .revealed = memory + 3 * count};
  for (size_t i = 0; i < count; i++) {
    double sd = points->sd[latent * points->room + i];
    f->variance[i] = sd * sd;
    f->depth[i] = posterior_margin(b, latent, points->mean[latent * points->room + i]) / sd;
  }
}

static brink_status forced_chance(void *context, size_t latent, formula_values values) {
  const batch *t = context;
  for (size_t i = 0; i < t->points->count; i++) {
    values.in[i] = latent == t->forced ? t->outcome : t->fields[latent].revealed[i];
    values.out[i] = 1 - values.in[i];
  }
  return BRINK_OK;
}

/* A latent decides a point's side with the chance by which its condition changes the event's
 * (Birnbaum's importance). Until all are found, `revealed` holds each condition's own chance. */
static brink_status find_importances(batch *t) {
  size_t count = t->points->count;
  for (size_t k = 0; k < t->b->latents; k++)
    for (size_t i = 0; i < count; i++)
      t->fields[k].revealed[i] = below(t->fields[k].depth[i]);
  for (t->forced = 0; t->forced < t->b->latents; t->forced++) {
    double *weight = t->fields[t->forced].weight;
    t->outcome = 1;
    BRINK_TRY(
        posterior_evaluate(t->b, count, forced_chance, t, (formula_values){NULL, weight, t->work}));
    t->outcome = 0;
    BRINK_TRY(posterior_evaluate(t->b, count, forced_chance, t,
                                 (formula_values){NULL, t->depth, t->work}));
    for (size_t i = 0; i < count; i++)
      weight[i] = fabs(weight[i] - t->depth[i]);
  }
  return BRINK_OK;
}

/* A piece shows where it decides, and a branch where it is also near its bound. The sign of a
 * normal variable explains the share phi^2 / (Phi (1 - Phi)) of its variance. */
static double revealed_share(int32_t role, double depth, double importance) {
  double size = fmin(fabs(depth), 8), excess = fmax(size - 2, 0);
  if (role == BRINK_GATE)
    return exp(-size * size) / (2 * M_PI * below(size) * below(-size));
  return role == BRINK_WHOLE   ? 1
         : role == BRINK_PIECE ? importance
                               : importance * exp(-excess * excess / 2);
}

/* Gives the probability that is expected to be misclassified on the latent's account. */
static double weigh_field(const batch *t, size_t latent) {
  const field *f = &t->fields[latent];
  const brink_latent *about = &t->b->model.latent[latent].about;
  double misclassified = 0;
  for (size_t i = 0; i < f->count; i++) {
    f->revealed[i] = revealed_share(posterior_role(t->b, latent), f->depth[i], f->weight[i]);
    double mean = t->points->mean[latent * t->points->room + i];
    double shown = below(fmin(mean - about->least, about->most - mean) / sqrt(f->variance[i]));
    f->revealed[i] *= shown * shown; /* a run on a plateau tells little */
    f->weight[i] *= t->points->weight[i];
    misclassified += f->weight[i] * below(-fabs(f->depth[i]));
  }
  return misclassified;
}

/* Stands in for a classifier's covariance. Fully correlated errors would let any one run remove all
 * doubt. An error is 0 at each run, so it is taken to change over the usual distance to one. */
static void assume_covariance(const batch *t, field *f) {
  const brink_data *data = t->b->data;
  const double *x = t->points->x;
  size_t count = f->count, dim = t->b->dim;
  double *nearest = t->work;
  for (size_t i = 0; i < count; i++) {
    nearest[i] = INFINITY;
    for (size_t run = 0; run < data->count; run++)
      nearest[i] = fmin(nearest[i], brink_squared_distance(dim, x + i * dim, data->x + run * dim));
  }
  double squared_range = fmax(gsl_stats_median(nearest, 1, count), DBL_MIN);
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++) {
      double apart = brink_squared_distance(dim, x + i * dim, x + j * dim) / squared_range;
      f->covariance[i * count + j] = f->covariance[j * count + i] =
          sqrt(f->variance[i]) * sqrt(f->variance[j]) * exp(-fmin(apart, 100) / 2);
    }
}

static brink_status fill_covariance(const batch *t, size_t latent) {
  const event_posterior *b = t->b;
  field *f = &t->fields[latent];
  size_t count = f->count;
  if (!(f->covariance = malloc(count * count * sizeof *f->covariance)))
    return brink_no_memory(b->host);
  if (b->model.table.covariance) {
    BRINK_TRY(latent_covariance(&b->model, latent, count, t->points->x, count, t->points->x,
                                f->covariance));
    cblas_dscal(count * count, b->sd_inflation[latent] * b->sd_inflation[latent], f->covariance, 1);
  } else {
    assume_covariance(t, f);
  }
  cblas_dcopy(count, f->variance, 1, f->covariance, count + 1);
  return BRINK_OK;
}

static brink_status prepare(batch *t, double *memory) {
  double most = 0;
  for (size_t k = 0; k < t->b->latents; k++)
    fill_field(t, k, memory + 4 * k * t->points->count);
  BRINK_TRY(find_importances(t));
  for (size_t k = 0; k < t->b->latents; k++)
    most = fmax(most, t->fields[k].baseline = weigh_field(t, k));
  for (size_t k = 0; k < t->b->latents; k++)
    if (t->conditions && t->fields[k].baseline >= NEGLIGIBLE * most)
      BRINK_TRY(fill_covariance(t, k));
  return BRINK_OK;
}

static brink_status latent_depth(void *context, size_t latent, formula_values values) {
  const field *f = &((const batch *)context)->fields[latent];
  for (size_t i = 0; i < f->count; i++)
    values.margin[i] = current_depth(f, i);
  return BRINK_OK;
}

/* The event's depth is that of one latent, but for its sign. */
static double deciding_sd(const batch *t, size_t i) {
  const field *f = t->fields;
  while (f + 1 < t->fields + t->b->latents && fabs(current_depth(f, i)) != fabs(t->depth[i]))
    f++;
  return sqrt(current_variance(f, i)) / f->scale;
}

/* A product of many densities would underflow, and would depend on the units. */
static void relative_from_logs(size_t count, double *density) {
  double most = -INFINITY;
  for (size_t i = 0; i < count; i++)
    most = fmax(most, density[i]);
  for (size_t i = 0; i < count; i++)
    density[i] = density[i] == most ? 1 : exp(density[i] - most);
}

/* Asks the criterion about the candidates that are not out, whose means and sds are given. */
static brink_status ask_merits(const batch *t, brink_candidates left, double *merit) {
  const brink_space *space = t->b->host->space;
  size_t dim = t->b->dim;
  double *working = malloc(left.count * (2 * dim + 1) * sizeof *working);
  if (!working)
    return brink_no_memory(t->b->host);
  double *x = working + left.count * dim, *density = x + left.count * dim;
  for (size_t i = 0, k = 0; i < t->points->count; i++)
    if (t->merit[i] != -INFINITY)
      memcpy(working + k++ * dim, t->points->x + i * dim, dim * sizeof *working);
  space->to_physical(space, left.count, working, x);
  space->log_density(space, left.count, working, density);
  relative_from_logs(left.count, density);
  left.working = working, left.x = x, left.density = density;
  brink_status status = t->rule->merits(t->criterion, &left, merit);
  free(working);
  return status;
}

/* Gives each candidate that is not out its pointwise merit. The depths are used up. */
static brink_status fill_merits(const batch *t) {
  size_t count = t->points->count, left = 0;
  double *mean = t->work, *sd = t->work + count, *merit = t->depth;
  for (size_t i = 0; i < count; i++)
    if (t->merit[i] != -INFINITY) {
      sd[left] = deciding_sd(t, i);
      mean[left] = t->depth[i] * sd[left];
      left++;
    }
  if (t->rule->merits && left)
    BRINK_TRY(ask_merits(
        t, (brink_candidates){sizeof(brink_candidates), left, .mean = mean, .sd = sd}, merit));
  for (size_t k = 0; t->rule->merit && k < left; k++)
    merit[k] = t->rule->merit(t->criterion, mean[k], sd[k]);
  for (size_t i = 0, k = 0; i < count; i++)
    if (t->merit[i] != -INFINITY)
      t->merit[i] = merit[k++];
  return BRINK_OK;
}

static double gain_of(const batch *t, const field *f, const double *row, double precision) {
  for (size_t i = 0; i < f->count; i++) {
    double left = f->covariance[i * (f->count + 1)] - row[i] * row[i] * precision;
    t->work[i] = 1 - left / f->variance[i];
  }
  return t->rule->gain(t->criterion, f, t->work);
}

/* A value shows whole or not at all, and a sign shows in part. */
static double integral_merit(const batch *t, size_t candidate) {
  double gain = 0;
  for (size_t k = 0; k < t->b->latents; k++) {
    const field *f = &t->fields[k];
    double revealed = f->revealed[candidate];
    if (!f->covariance || revealed < NEGLIGIBLE)
      continue;
    bool sign = posterior_role(t->b, k) == BRINK_GATE;
    double precision = (sign ? revealed : 1) / (current_variance(f, candidate) + f->noise);
    gain += (sign ? 1 : revealed) *
            (gain_of(t, f, f->covariance + candidate * f->count, precision) - f->baseline);
  }
  return gain;
}

static brink_status start_choice(batch *t) {
  if (!t->rule->gain) {
    BRINK_TRY(formula_evaluate(t->b->host, &t->b->model.formula, t->points->count, latent_depth, t,
                               (formula_values){.margin = t->depth}));
    return fill_merits(t);
  }
  for (field *f = t->fields; f < t->fields + t->b->latents; f++)
    f->baseline = f->covariance ? gain_of(t, f, f->covariance, 0) : 0;
  return BRINK_OK;
}

/* Gives the best candidate, or one whose merit is NaN, or their count if none is left. */
static size_t find_best(const batch *t, size_t chosen) {
  size_t count = t->points->count, best = count;
  size_t skip = t->rule->gain ? (count + MOST_TRIED / 2) / MOST_TRIED : 1;
  skip += skip == 0;
  for (size_t shift = 0; shift < skip && best == count; shift++)
    for (size_t i = (chosen + shift) % skip; i < count; i += skip) {
      if (t->merit[i] == -INFINITY)
        continue;
      if (t->rule->gain)
        t->merit[i] = integral_merit(t, i);
      else if (isnan(t->merit[i]))
        return i;
      if (best == count || t->merit[i] > t->merit[best])
        best = i;
    }
  return best;
}

static void condition_on(const batch *t, size_t chosen) {
  for (field *f = t->fields; f < t->fields + t->b->latents; f++) {
    if (!f->covariance)
      continue;
    double precision = f->revealed[chosen] / (current_variance(f, chosen) + f->noise);
    memcpy(t->work, f->covariance + chosen * f->count, f->count * sizeof(double));
    cblas_dger(CblasRowMajor, f->count, f->count, -precision, t->work, 1, t->work, 1, f->covariance,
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

static void strike_out_farthest(const batch *t, size_t wanted) {
  const particles *points = t->points;
  size_t count = points->count, dim = t->b->dim, last = 0;
  double *radius = t->work, *mass = t->work + count, total = 0;
  for (size_t i = 0; i < count; i++) {
    t->depth[i] = radius[i] = brink_dot(dim, points->z + i * dim, points->z + i * dim);
    total += mass[i] = points->weight[i] * points->misclassification[i];
  }
  gsl_sort2(radius, 1, mass, 1, count);
  for (double held = mass[0];
       last + 1 < count && (held < OFFERED_SHARE * total || last < 4 * wanted);)
    held += mass[++last];
  for (size_t i = 0; total > 0 && i < count; i++)
    t->merit[i] = t->depth[i] > radius[last] ? -INFINITY : t->merit[i];
}

static brink_status run(batch *t, double *memory, size_t pending, size_t wanted, double *x,
                        size_t *count) {
  size_t size = t->points->count, dim = t->b->dim;
  BRINK_TRY(prepare(t, memory));
  if (!t->rule->gain && !t->b->host->space->design)
    strike_out_farthest(t, wanted);
  for (size_t i = size - pending; i < size; i++) {
    strike_out(t, t->points->x + i * dim);
    condition_on(t, i);
  }
  while (*count < wanted) {
    BRINK_TRY(t->b->host->progress(t->b->host, "choosing", (double)*count, (double)wanted));
    BRINK_TRY(start_choice(t));
    size_t best = find_best(t, *count);
    if (best == size)
      break;
    if (isnan(t->merit[best]) && !t->rule->gain)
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

brink_status choose_batch(const event_posterior *b, const particles *candidates, size_t pending,
                          const rule *r, const brink_part *criterion, size_t wanted, double *x,
                          size_t *count) {
  size_t size = candidates->count;
  *count = 0;
  if (!size || !wanted)
    return BRINK_OK;
  batch t = {b, candidates, r, criterion, .conditions = r->gain || wanted + pending > 1};
  t.fields = calloc(b->latents, sizeof *t.fields);
  t.merit = calloc(4 * size * (1 + b->latents), sizeof *t.merit);
  brink_status status = t.fields && t.merit ? BRINK_OK : brink_no_memory(b->host);
  if (status == BRINK_OK) {
    t.depth = t.merit + size;
    t.work = t.depth + size;
    status = run(&t, t.work + 2 * size, pending, wanted, x, count);
  }
  for (size_t k = 0; t.fields && k < b->latents; k++)
    free(t.fields[k].covariance);
  free(t.fields);
  free(t.merit);
  return status;
}
