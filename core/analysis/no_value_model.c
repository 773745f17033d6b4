/* The posterior is drawn by elliptical slice sampling (Murray, Adams and MacKay), a term at a time.
 * Every parameter has a standard normal prior. */
#include "analysis/no_value_model.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/threads.h"

enum { CONSTANT, PLANE, LEVEL, WAVES, TERMS };
enum { WAVE_COUNT = 48, CHAINS = 8, BURN_IN = 400, THINNING = 24, MOST_SHRINKS = 40 };

static const double turn = 6.283185307179586;
static const double offset_sd = 2;    /* of each term's own constant */
static const double amplitude_sd = 3; /* of its logarithm */

static size_t term_start(const brink_no_value_model *model, size_t term) {
  const size_t starts[] = {0, 1, 2 + model->dim, 4 + model->dim, 5 + model->dim + WAVE_COUNT};
  return starts[term];
}

static void write_features(const brink_no_value_model *model, const double *u, double score,
                           double *feature) {
  size_t dim = model->dim;
  for (size_t term = 0; term < TERMS; term++)
    feature[term_start(model, term)] = offset_sd;
  for (size_t j = 0; j < dim; j++)
    feature[term_start(model, PLANE) + 1 + j] = u[j] / sqrt((double)dim);
  feature[term_start(model, LEVEL) + 1] = asinh((score - model->score_mean) / model->score_sd);
  for (size_t k = 0; k < WAVE_COUNT; k++) {
    const double *frequency = model->frequency + k * (dim + 1);
    feature[term_start(model, WAVES) + 1 + k] =
        sqrt(2.0 / WAVE_COUNT) * cos(cblas_ddot((int)dim, frequency, 1, u, 1) + frequency[dim]);
  }
}

static double *new_features(const brink_no_value_model *model, size_t count, const double *u,
                            const double *score) {
  double *feature = malloc(count * model->width * sizeof *feature);
  for (size_t i = 0; feature && i < count; i++)
    write_features(model, u + i * model->dim, score[i], feature + i * model->width);
  return feature;
}

typedef struct fitting {
  brink_no_value_model *model;
  const brink_host *host;
  size_t count;
  double *feature; /* negated for the runs with a value, so that large sums are likely ones */
} fitting;

typedef struct chain {
  const fitting *fit;
  brink_rng rng;
  double exponent[TERMS]; /* of the amplitudes */
  double likelihood;
  double *weight, *other_weight;
  double *sum;                 /* TERMS x count: each term at each run, before its amplitude */
  double *old_sum, *other_sum; /* count */
} chain;

static double amplitude(const double *exponent, size_t term) {
  return term == CONSTANT ? 1 : exp(amplitude_sd * exponent[term]);
}

BRINK_VECTORISED static double log_likelihood(size_t count, const double *sum,
                                              const double *exponent) {
  double plane = amplitude(exponent, PLANE);
  double level = amplitude(exponent, LEVEL);
  double waves = amplitude(exponent, WAVES);
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (size_t i = 0; i < count; i++) {
    double odds = sum[i] + plane * sum[PLANE * count + i] + level * sum[LEVEL * count + i] +
                  waves * sum[WAVES * count + i];
    double size = fabs(odds) < 40 ? fabs(odds) : 40;
    total += (odds < 0 ? odds : 0) - log(1 + exp(-size));
  }
  return total;
}

static void rotate(size_t count, const double *a, const double *b, double angle, double *out) {
  double cosine = cos(angle);
  double sine = sin(angle);
  for (size_t i = 0; i < count; i++)
    out[i] = cosine * a[i] + sine * b[i];
}

/* Moves `now`, which is part of the chain, along the ellipse through it and `other`. Returns the
 * angle. */
static double slice(chain *chain, size_t count, double *now, const double *other) {
  double least = chain->likelihood + log(brink_random_uniform(&chain->rng));
  double angle = turn * brink_random_uniform(&chain->rng);
  double low = angle - turn;
  double high = angle;
  memcpy(chain->old_sum, now, count * sizeof *now);
  for (size_t shrinks = 0;; shrinks++) {
    angle = shrinks < MOST_SHRINKS ? angle : 0;
    rotate(count, chain->old_sum, other, angle, now);
    chain->likelihood = log_likelihood(chain->fit->count, chain->sum, chain->exponent);
    if (chain->likelihood > least || angle == 0)
      return angle;
    *(angle < 0 ? &low : &high) = angle;
    angle = low + (high - low) * brink_random_uniform(&chain->rng);
  }
}

static void sweep(chain *chain) {
  const fitting *fit = chain->fit;
  for (size_t term = 0; term < TERMS; term++) {
    size_t start = term_start(fit->model, term);
    size_t size = term_start(fit->model, term + 1) - start;
    brink_random_normals(&chain->rng, size + 1, chain->other_weight);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)fit->count, (int)size, 1, fit->feature + start,
                (int)fit->model->width, chain->other_weight, 1, 0, chain->other_sum, 1);
    double angle = slice(chain, fit->count, chain->sum + term * fit->count, chain->other_sum);
    rotate(size, chain->weight + start, chain->other_weight, angle, chain->weight + start);
    if (term != CONSTANT)
      slice(chain, 1, &chain->exponent[term], &chain->other_weight[size]);
  }
}

static brink_status run_chain(void *context, size_t index) {
  const fitting *fit = context;
  const brink_no_value_model *model = fit->model;
  BRINK_TRY(brink_interrupt_check());
  chain chain = {fit, fit->host->stream(fit->host, "gap chain", index),
                 .weight = calloc(2 * model->width + (TERMS + 2) * fit->count, sizeof(double))};
  if (!chain.weight)
    return BRINK_OUT_OF_MEMORY();
  chain.other_weight = chain.weight + model->width;
  chain.sum = chain.other_weight + model->width;
  chain.old_sum = chain.sum + TERMS * fit->count;
  chain.other_sum = chain.old_sum + fit->count;
  chain.likelihood = log_likelihood(fit->count, chain.sum, chain.exponent);
  for (size_t draw = index; draw < BRINK_NO_VALUE_DRAWS; draw += CHAINS) {
    for (size_t step = 0; step < (draw == index ? BURN_IN : THINNING); step++)
      sweep(&chain);
    for (size_t term = 0; term < TERMS; term++)
      for (size_t k = term_start(model, term); k < term_start(model, term + 1); k++)
        model->weight[draw * model->width + k] = amplitude(chain.exponent, term) * chain.weight[k];
  }
  free(chain.weight);
  return BRINK_OK;
}

static void choose_features(brink_no_value_model *model, const brink_host *host, size_t count,
                            const double *score) {
  size_t dim = model->dim;
  brink_rng rng = host->stream(host, "gap waves", 0);
  brink_random_normals(&rng, WAVE_COUNT * (dim + 1), model->frequency);
  for (size_t k = 0; k < WAVE_COUNT; k++) {
    double *frequency = model->frequency + k * (dim + 1);
    cblas_dscal((int)dim, 1 / sqrt((double)dim), frequency, 1);
    frequency[dim] = turn * brink_random_uniform(&rng);
  }
  for (size_t i = 0; i < count; i++)
    model->score_mean += score[i] / (double)count;
  for (size_t i = 0; i < count; i++)
    model->score_sd = hypot(model->score_sd, score[i] - model->score_mean);
  model->score_sd = model->score_sd > 0 ? model->score_sd / sqrt((double)count) : 1;
}

brink_status brink_no_value_model_fit(brink_no_value_model *model, const brink_host *host,
                                      size_t count, size_t failures, const double *u,
                                      const double *score) {
  *model = (brink_no_value_model){.dim = host->space->dim};
  model->width = term_start(model, TERMS);
  model->frequency = calloc(WAVE_COUNT * (model->dim + 1), sizeof *model->frequency);
  model->weight = calloc(BRINK_NO_VALUE_DRAWS * model->width, sizeof *model->weight);
  if (!model->frequency || !model->weight)
    return BRINK_OUT_OF_MEMORY();
  choose_features(model, host, count, score);
  fitting fit = {model, host, count, new_features(model, count, u, score)};
  if (!fit.feature)
    return BRINK_OUT_OF_MEMORY();
  cblas_dscal((int)((count - failures) * model->width), -1, fit.feature + failures * model->width,
              1);
  brink_status status = brink_parallel(CHAINS, run_chain, &fit);
  free(fit.feature);
  return status;
}

void brink_no_value_model_clear(brink_no_value_model *model) {
  free(model->frequency);
  free(model->weight);
}

BRINK_VECTORISED static void logistic(size_t count, double *odds) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    odds[i] = 1 / (1 + exp(odds[i] > 40 ? -40 : odds[i] < -200 ? 200 : -odds[i]));
}

brink_status brink_no_value_model_chances(const brink_no_value_model *model, size_t count,
                                          const double *u, const double *score, double *chance) {
  double *feature = new_features(model, count, u, score);
  if (!feature)
    return BRINK_OUT_OF_MEMORY();
  int width = (int)model->width;
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, BRINK_NO_VALUE_DRAWS, width, 1,
              feature, width, model->weight, width, 0, chance, BRINK_NO_VALUE_DRAWS);
  free(feature);
  logistic(count * BRINK_NO_VALUE_DRAWS, chance);
  return BRINK_OK;
}
