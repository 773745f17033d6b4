#include "posterior/gate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <lapacke.h>

#include <brink/numeric/distance.h>

#include "posterior/gate_features.h"
#include "posterior/propagation.h"

/* The prior probabilities of the families of hypotheses. Solvers mostly switch or break on one
 * input, on a few, or as their output nears a limit. */
static const double ONE_INPUT = 0.3, FEW_INPUTS = 0.15, ALONG_SLOPE = 0.15, FLAT = 0.15,
                    CURVED = 0.15, BLURRED = 0.05, AT_RANDOM = 0.05;
enum { MOST_FEW = 6 };

/* An edge at distance r has |w| = 1 / r, and those that matter lie at 2 to 6 standard deviations.
 */
static const double USUAL_WEIGHT = 0.35;
/* The blur of a sharp edge, relative to its distance. It moves P by well under 1%. */
static const double SHARP = 5e-4;

/* The weights are sums of independent terms: each a standard normal times sd times a feature. The
 * feature `width` stands for the sum along Q's slope. */
typedef struct term {
  size_t feature;
  double sd;
} term;

typedef struct fitting {
  gate_model *gate;
  gate_features at;
  size_t count, dim;
  double *row;    /* count x width: the features less the anchor, times the side */
  double *offset; /* minus the side */
  const double *slope;
  double scale; /* of the weights */
  term *terms;  /* of the hypothesis at hand */
  size_t used;
  double *design, *mean, *spread; /* scratch: count x terms; width; width x terms */
  double *flat;                   /* dim: the squared weights if all inputs count */
  double total, reference;        /* the evidence so far is total * exp(-reference) */
  double *moment;                 /* width x width: the weights' second moments, times total */
  bool failed;
} fitting;

double gate_centrality(size_t dim, const double *point) {
  double squared = 1 + brink_dot(dim, point, point);
  return 1 / (squared * squared);
}

static void add_terms(fitting *f, size_t first, size_t end, double norm) {
  for (size_t k = first; k < end; k++)
    f->terms[f->used++] = (term){k, norm / sqrt((double)(end - first))};
}

/* Adds `amount` of a term to a vector of weights whose entries are `stride` apart. */
static void add_to_weights(const fitting *f, term t, double amount, double *weights) {
  if (t.feature < f->at.width)
    weights[t.feature] += amount * t.sd;
  else
    cblas_daxpy(f->dim, amount * t.sd, f->slope, 1, weights, 1);
}

static void rescale(fitting *f, double cost) {
  double factor = exp(cost - f->reference);
  gate_model *gate = f->gate;
  f->total *= factor;
  gate->blur *= factor;
  gate->at_random *= factor;
  cblas_dscal(gate->width, factor, gate->mean, 1);
  cblas_dscal(gate->width * gate->width, factor, f->moment, 1);
  f->reference = cost;
}

static void accumulate(fitting *f, const propagation *fit, double cost, double blur) {
  size_t width = f->at.width, used = f->used;
  if (cost < f->reference)
    rescale(f, cost);
  double share = exp(f->reference - cost);
  memset(f->mean, 0, width * sizeof *f->mean);
  for (size_t t = 0; t < used; t++)
    add_to_weights(f, f->terms[t], fit->mean[t], f->mean);
  if (share < 1e-9)
    return;
  f->total += share;
  f->gate->blur += share * blur * blur;
  f->gate->at_random += used ? 0 : share;
  cblas_daxpy(width, share, f->mean, 1, f->gate->mean, 1);
  cblas_dger(CblasRowMajor, width, width, share, f->mean, 1, f->mean, 1, f->moment, width);
  for (size_t t = 0; t < used; t++) {
    memset(f->spread, 0, width * sizeof *f->spread);
    for (size_t u = 0; u < used; u++)
      add_to_weights(f, f->terms[u], fit->covariance[t * used + u], f->spread);
    for (size_t k = 0; k < width; k++)
      if (f->spread[k] != 0)
        add_to_weights(f, f->terms[t], share * f->spread[k], f->moment + k * width);
  }
}

/* Weighs the hypothesis made of the terms added since the last, and leaves its mean in f->mean. */
static void weigh(fitting *f, double prior, double blur) {
  size_t width = f->at.width;
  for (size_t i = 0; i < f->count; i++)
    for (size_t t = 0; t < f->used; t++) {
      const double *row = f->row + i * width;
      size_t k = f->terms[t].feature;
      f->design[i * f->used + t] =
          f->terms[t].sd * (k < width ? row[k] : brink_dot(f->dim, row, f->slope));
    }
  propagation fit;
  f->failed |= !propagate(&(inequalities){f->count, f->used, f->design, f->offset, blur}, &fit);
  if (fit.mean && isfinite(fit.cost))
    accumulate(f, &fit, fit.cost - log(prior), blur);
  free(fit.mean);
  f->used = 0;
}

/* Whether some weight on one feature alone gets every label right. */
static bool separates(const fitting *f, size_t feature) {
  double least = -INFINITY, most = INFINITY;
  for (size_t i = 0; i < f->count; i++) {
    double value = f->row[i * f->at.width + feature], bound = -f->offset[i] / value;
    least = value > 0 ? fmax(least, bound) : least;
    most = value < 0 ? fmin(most, bound) : most;
  }
  return least <= most;
}

/* The inputs that count most in the flat fit stand for all sets of their number. */
static void weigh_few_inputs(fitting *f) {
  size_t chosen[MOST_FEW];
  double sets = 1;
  for (size_t size = 1; size <= MOST_FEW && size < f->dim; size++) {
    chosen[size - 1] = cblas_idamax(f->dim, f->flat, 1);
    f->flat[chosen[size - 1]] = 0;
    sets *= (double)(f->dim - size + 1) / (double)size;
    for (size_t k = 0; size > 1 && k < size; k++)
      add_terms(f, chosen[k], chosen[k] + 1, f->scale / sqrt((double)size));
    if (size > 1)
      weigh(f, FEW_INPUTS / pow(2, (double)size - 1) / sets, SHARP);
  }
}

static void add_curved(fitting *f, double curvature) {
  add_terms(f, 0, f->dim, f->scale);
  add_terms(f, f->at.radius, f->at.width, curvature * f->scale * f->scale);
}

static void weigh_hypotheses(fitting *f, bool sharp) {
  static const double curvatures[] = {0.15, 1.2}, blurs[] = {0.03, 0.2};
  static const double noises[] = {0.45, 0.6, 0.9, 1.6, 5}; /* rates from 1% to 42% */
  size_t dim = f->dim, width = f->at.width;
  bool physical = f->at.radius > dim;
  add_terms(f, 0, dim, f->scale);
  weigh(f, physical ? FLAT / 2 : FLAT, SHARP);
  memcpy(f->flat, f->mean, dim * sizeof *f->flat);
  weigh_few_inputs(f);
  if (physical) {
    add_terms(f, dim, 2 * dim, f->scale);
    weigh(f, FLAT / 2, SHARP);
  }
  for (size_t k = 0; k < dim; k++)
    if (separates(f, k)) {
      add_terms(f, k, k + 1, f->scale);
      weigh(f, ONE_INPUT / (double)dim, SHARP);
    }
  add_terms(f, width, width + 1, f->scale);
  add_terms(f, 0, dim, f->scale / 5);
  weigh(f, ALONG_SLOPE, SHARP);
  add_terms(f, f->at.radius, f->at.radius + 1, f->scale * f->scale);
  weigh(f, CURVED / 3, blurs[0]);
  for (size_t i = 0; i < 2; i++) {
    add_curved(f, curvatures[i]);
    weigh(f, CURVED / 3, SHARP);
    add_curved(f, curvatures[i]);
    weigh(f, BLURRED / 2, blurs[sharp ? 0 : i]);
  }
  for (size_t i = 0; !sharp && i < sizeof noises / sizeof *noises; i++)
    weigh(f, AT_RANDOM / 5, noises[i]);
}

/* h is linear in the features, so it is negative at any mean of those of the runs outside. */
static void centre_rows(fitting *f, const gate_labels *labels) {
  size_t width = f->at.width;
  double *anchor = f->gate->anchor, total = 0, nearest = INFINITY;
  for (size_t i = 0; i < labels->count; i++) {
    double weight = labels->side[i] < 0 ? gate_centrality(f->dim, f->row + i * width) : 0;
    cblas_daxpy(width, weight, f->row + i * width, 1, anchor, 1);
    total += weight;
  }
  cblas_dscal(width, 1 / total, anchor, 1);
  for (size_t i = 0; i < labels->count; i++) {
    if (!labels->side[i])
      continue;
    double *row = f->row + f->count * width;
    for (size_t k = 0; k < width; k++)
      row[k] = labels->side[i] * (f->row[i * width + k] - anchor[k]);
    f->offset[f->count++] = -labels->side[i];
    if (labels->side[i] > 0)
      nearest = fmin(nearest, sqrt(brink_dot(f->dim, row, row)));
  }
  f->scale = fmax(USUAL_WEIGHT, 1 / fmax(nearest, 0.05));
}

/* Takes the mixture's mean and covariance. The factor leaves out directions of no variance. */
static void finish(fitting *f, lapack_int *pivot) {
  gate_model *gate = f->gate;
  size_t width = gate->width;
  gate->cost = f->reference - log(f->total);
  gate->blur /= f->total;
  gate->at_random /= f->total;
  cblas_dscal(width, 1 / f->total, gate->mean, 1);
  cblas_dscal(width * width, 1 / f->total, f->moment, 1);
  cblas_dger(CblasRowMajor, width, width, -1, gate->mean, 1, gate->mean, 1, f->moment, width);
  lapack_int rank = 0;
  LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', width, f->moment, width, pivot, &rank, 1e-12,
                      f->design);
  for (size_t i = 0; i < (size_t)rank; i++)
    for (size_t j = i; j < width; j++)
      gate->factor[i * width + (size_t)pivot[j] - 1] = f->moment[i * width + j];
  gate->rank = rank > 0 ? (size_t)rank : 1;
}

brink_status gate_fit(gate_model *gate, const brink_host *host,
                      const coordinate_systems *coordinates, const gate_labels *labels) {
  gate_clear(gate);
  fitting f = {gate, gate_features_of(coordinates), .dim = coordinates->space->dim,
               .slope = labels->slope, .reference = INFINITY};
  size_t width = f.at.width, count = labels->count;
  *gate = (gate_model){host, coordinates, .width = width};
  gate->anchor = calloc(width * (width + 2), sizeof(double));
  f.row = gate_new_features(coordinates, NULL, count, labels->x);
  f.offset = calloc(count + (count + width + 5) * (width + 1), sizeof(double));
  f.terms = malloc((width + 1) * sizeof *f.terms);
  lapack_int *pivot = malloc(width * sizeof *pivot);
  f.failed = !gate->anchor || !f.row || !f.offset || !f.terms || !pivot;
  if (!f.failed) {
    gate->mean = gate->anchor + width;
    gate->factor = gate->mean + width;
    f.mean = f.offset + count;
    f.spread = f.mean + width;
    f.flat = f.spread + width;
    f.moment = f.flat + width;
    f.design = f.moment + width * width;
    centre_rows(&f, labels);
    weigh_hypotheses(&f, labels->sharp);
  }
  if (!f.failed)
    finish(&f, pivot);
  free(f.row);
  free(f.offset);
  free(f.terms);
  free(pivot);
  return f.failed ? brink_no_memory(host) : BRINK_OK;
}

void gate_clear(gate_model *gate) {
  free(gate->anchor);
  *gate = (gate_model){0};
}
