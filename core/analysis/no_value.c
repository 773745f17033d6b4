#include "analysis/no_value.h"

#include <math.h>
#include <stdlib.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <gsl/gsl_sort.h>

#include "analysis/no_value_model.h"
#include "base/error.h"
#include "base/interrupt.h"

enum { MOST_RUNS = 500, BLOCK = 512, BLOCKS = 64, CENTRES = 32, DRAWS = BRINK_NO_VALUE_DRAWS };
enum { OUTSIDE, INSIDE, SIDES }; /* of the surrogate's event */

/* Importance sampling in normal space, half from the inputs and half around some runs without a
 * value, so that a rare region is measured too. */
typedef struct integral {
  const brink_study *study;
  brink_no_value_model model;
  size_t dim, failures; /* the first `failures` rows of `run` gave no value */
  double *run, *u, *x, *score, *chance;
  double mass[SIDES][DRAWS]; /* the no-value region's probability on each side, in each draw of the
                                model */
  double squares[SIDES];     /* of the points' terms, in the mean over the draws */
} integral;

/* Takes `wanted` of the rows, evenly spaced, and gives the end of what it wrote. */
static double *thin(size_t dim, size_t count, const double *x, size_t wanted, double *out) {
  for (size_t i = 0; i < wanted; i++)
    for (size_t j = 0; j < dim; j++)
      *out++ = x[i * count / wanted * dim + j];
  return out;
}

static brink_status fit(integral *integral) {
  const brink_host *host = &integral->study->context.host;
  const brink_data *data = brink_evaluator_data(integral->study->evaluator);
  const double *failed;
  size_t failures = brink_evaluator_no_value(integral->study->evaluator, &failed);
  size_t stride = (failures + data->count + MOST_RUNS - 1) / MOST_RUNS;
  size_t values = (data->count + stride - 1) / stride;
  integral->failures = (failures + stride - 1) / stride;
  size_t count = integral->failures + values;
  thin(data->dim, data->count, data->x, values,
       thin(data->dim, failures, failed, integral->failures, integral->run));
  BRINK_TRY(brink_study_score(integral->study, count, integral->run, integral->score));
  host->space->to_normal(host->space, count, integral->run, integral->run);
  return brink_no_value_model_fit(&integral->model, host, count, integral->failures, integral->run,
                                  integral->score);
}

static size_t centres(const integral *integral) {
  return integral->failures < CENTRES ? integral->failures : CENTRES;
}

static const double *centre(const integral *integral, size_t index) {
  return integral->run + index * integral->failures / centres(integral) * integral->dim;
}

static double weigh(const integral *integral, const double *u) {
  double density = 0; /* of the shifted normals, over that of the inputs */
  for (size_t c = 0; c < centres(integral); c++) {
    const double *shift = centre(integral, c);
    double exponent = 0;
    for (size_t j = 0; j < integral->dim; j++)
      exponent += shift[j] * (u[j] - shift[j] / 2);
    density += exp(exponent) / (double)centres(integral);
  }
  return 2 / (1 + density) / (BLOCK * BLOCKS);
}

static brink_status integral_block(integral *integral, size_t block) {
  const brink_host *host = &integral->study->context.host;
  size_t dim = integral->dim;
  brink_rng rng = host->stream(host, "gaps", block);
  brink_random_normals(&rng, BLOCK * dim, integral->u);
  for (size_t i = 0; i < BLOCK; i += 2) {
    const double *shift = centre(integral, brink_random_below(&rng, centres(integral)));
    for (size_t j = 0; j < dim; j++)
      integral->u[i * dim + j] += shift[j];
  }
  host->space->from_normal(host->space, BLOCK, integral->u, integral->x);
  BRINK_TRY(brink_study_score(integral->study, BLOCK, integral->x, integral->score));
  BRINK_TRY(brink_no_value_model_chances(&integral->model, BLOCK, integral->u, integral->score,
                                         integral->chance));
  for (size_t i = 0; i < BLOCK; i++) {
    size_t side = integral->score[i] >= 0 ? INSIDE : OUTSIDE;
    double weight = weigh(integral, integral->u + i * dim);
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t draw = 0; draw < DRAWS; draw++) {
      double term = weight * integral->chance[i * DRAWS + draw];
      integral->mass[side][draw] += term;
      squares += term * term;
    }
    integral->squares[side] += squares / DRAWS;
  }
  return brink_interrupt_check();
}

typedef struct range {
  double low, likely, high;
} range;

/* The posterior's 95% range, widened by the relative error of the sampling. */
static range range_of(integral *integral, size_t side) {
  double *mass = integral->mass[side];
  double mean = 0;
  for (size_t draw = 0; draw < DRAWS; draw++)
    mean += mass[draw] / DRAWS;
  double widening = mean > 0 ? 1 + 2 * sqrt(integral->squares[side]) / mean : 1;
  gsl_sort(mass, 1, DRAWS);
  return (range){mass[DRAWS / 64] / widening, mass[DRAWS / 2],
                 mass[DRAWS - 1 - DRAWS / 64] * widening};
}

static void correct(range gained, range lost, brink_on_error policy, brink_estimate *estimate) {
  if (policy == BRINK_ON_ERROR_FAIL) {
    estimate->p += gained.likely;
    estimate->low += gained.low;
  } else {
    estimate->low -= lost.high;
  }
  if (policy == BRINK_ON_ERROR_SAFE) {
    estimate->p -= lost.likely;
    estimate->high -= lost.low;
  } else {
    estimate->high += gained.high;
  }
  estimate->p = fmin(1, fmax(0, estimate->p));
  estimate->low = fmin(estimate->p, fmax(0, estimate->low));
  estimate->high = fmax(estimate->p, fmin(1, estimate->high));
}

brink_status brink_no_value_correct(brink_study *study) {
  _Static_assert(MOST_RUNS + 2 <= BLOCK, "the runs fit in a block");
  const brink_host *host = &study->context.host;
  size_t dim = host->space->dim;
  integral integral = {study, .dim = dim,
                       .run = calloc(BLOCK * (3 * dim + 1 + DRAWS), sizeof(double))};
  if (!integral.run)
    return BRINK_OUT_OF_MEMORY();
  integral.u = integral.run + BLOCK * dim;
  integral.x = integral.u + BLOCK * dim;
  integral.score = integral.x + BLOCK * dim;
  integral.chance = integral.score + BLOCK;
  brink_status status = fit(&integral);
  for (size_t block = 0; block < BLOCKS && status == BRINK_OK; block++)
    status = integral_block(&integral, block);
  if (status == BRINK_OK) {
    range outside = range_of(&integral, OUTSIDE);
    range inside = range_of(&integral, INSIDE);
    correct(outside, inside, brink_evaluator_policy(study->evaluator), &study->estimate);
    host->detail(host, "gap_probability", outside.likely + inside.likely);
  }
  brink_no_value_model_clear(&integral.model);
  free(integral.run);
  return status;
}
