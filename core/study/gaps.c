#include "study/gaps.h"

#include <math.h>
#include <stdlib.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <gsl/gsl_sort.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "study/runs/gap_model.h"

enum { MOST_RUNS = 500, BLOCK = 512, BLOCKS = 64, CENTRES = 32, DRAWS = BRINK_GAP_DRAWS };
enum { OUTSIDE, INSIDE, SIDES }; /* of the surrogate's event */

/* A criterion is drawn to what it cannot see, and would bisect its way along a gap's edge. So a
 * point must be clearly nearer to a run with a value: by this factor, in squared distance. */
static const double clearance = 2;

static double nearest(size_t dim, const double *point, size_t count, const double *x) {
  double least = INFINITY;
  for (size_t i = 0; i < count; i++) {
    double sum = brink_squared_distance(dim, point, x + i * dim);
    least = sum < least ? sum : least;
  }
  return least;
}

void brink_gaps_allowed(const brink_study *study, size_t count, const double *x, bool *allowed) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  const double *gap;
  size_t gaps = brink_evaluator_gaps(study->evaluator, &gap);
  size_t dim = data->dim;
  double factor = pow(clearance, fmin(1, 2.0 / (double)dim)); /* distances concentrate */
  for (size_t i = 0; i < count; i++)
    allowed[i] = nearest(dim, x + i * dim, gaps, gap) >
                 factor * nearest(dim, x + i * dim, data->count, data->x);
}

/* Importance sampling in normal space, half from the inputs and half around some of the gaps, so
 * that a rare region is measured too. */
typedef struct survey {
  const brink_study *study;
  brink_gap_model model;
  size_t dim, gaps; /* the first `gaps` rows of `run` gave no value */
  double *run, *u, *x, *score, *chance;
  double mass[SIDES][DRAWS]; /* the gaps' probability on each side, in each draw of the model */
  double squares[SIDES];     /* of the points' terms, in the mean over the draws */
} survey;

/* Takes `wanted` of the rows, evenly spaced, and gives the end of what it wrote. */
static double *thin(size_t dim, size_t count, const double *x, size_t wanted, double *out) {
  for (size_t i = 0; i < wanted; i++)
    for (size_t j = 0; j < dim; j++)
      *out++ = x[i * count / wanted * dim + j];
  return out;
}

static brink_status fit(survey *survey) {
  const brink_host *host = &survey->study->context.host;
  const brink_data *data = brink_evaluator_data(survey->study->evaluator);
  const double *gap;
  size_t gaps = brink_evaluator_gaps(survey->study->evaluator, &gap);
  size_t stride = (gaps + data->count + MOST_RUNS - 1) / MOST_RUNS;
  size_t values = (data->count + stride - 1) / stride;
  survey->gaps = (gaps + stride - 1) / stride;
  size_t count = survey->gaps + values;
  thin(data->dim, data->count, data->x, values,
       thin(data->dim, gaps, gap, survey->gaps, survey->run));
  BRINK_TRY(brink_study_score(survey->study, count, survey->run, survey->score));
  host->space->to_normal(host->space, count, survey->run, survey->run);
  return brink_gap_model_fit(&survey->model, host, count, survey->gaps, survey->run, survey->score);
}

static size_t centres(const survey *survey) {
  return survey->gaps < CENTRES ? survey->gaps : CENTRES;
}

static const double *centre(const survey *survey, size_t index) {
  return survey->run + index * survey->gaps / centres(survey) * survey->dim;
}

static double weigh(const survey *survey, const double *u) {
  double density = 0; /* of the shifted normals, over that of the inputs */
  for (size_t c = 0; c < centres(survey); c++) {
    const double *shift = centre(survey, c);
    double exponent = 0;
    for (size_t j = 0; j < survey->dim; j++)
      exponent += shift[j] * (u[j] - shift[j] / 2);
    density += exp(exponent) / (double)centres(survey);
  }
  return 2 / (1 + density) / (BLOCK * BLOCKS);
}

static brink_status survey_block(survey *survey, size_t block) {
  const brink_host *host = &survey->study->context.host;
  size_t dim = survey->dim;
  brink_rng rng = host->stream(host, "gaps", block);
  brink_random_normals(&rng, BLOCK * dim, survey->u);
  for (size_t i = 0; i < BLOCK; i += 2) {
    const double *shift = centre(survey, brink_random_below(&rng, centres(survey)));
    for (size_t j = 0; j < dim; j++)
      survey->u[i * dim + j] += shift[j];
  }
  host->space->from_normal(host->space, BLOCK, survey->u, survey->x);
  BRINK_TRY(brink_study_score(survey->study, BLOCK, survey->x, survey->score));
  BRINK_TRY(
      brink_gap_model_chances(&survey->model, BLOCK, survey->u, survey->score, survey->chance));
  for (size_t i = 0; i < BLOCK; i++) {
    size_t side = survey->score[i] >= 0 ? INSIDE : OUTSIDE;
    double weight = weigh(survey, survey->u + i * dim);
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t draw = 0; draw < DRAWS; draw++) {
      double term = weight * survey->chance[i * DRAWS + draw];
      survey->mass[side][draw] += term;
      squares += term * term;
    }
    survey->squares[side] += squares / DRAWS;
  }
  return brink_interrupt_check();
}

typedef struct range {
  double low, likely, high;
} range;

/* The posterior's 95% range, widened by the relative error of the sampling. */
static range range_of(survey *survey, size_t side) {
  double *mass = survey->mass[side];
  double mean = 0;
  for (size_t draw = 0; draw < DRAWS; draw++)
    mean += mass[draw] / DRAWS;
  double widening = mean > 0 ? 1 + 2 * sqrt(survey->squares[side]) / mean : 1;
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

brink_status brink_gaps_correct(brink_study *study) {
  _Static_assert(MOST_RUNS + 2 <= BLOCK, "the runs fit in a block");
  const brink_host *host = &study->context.host;
  size_t dim = host->space->dim;
  survey survey = {study, .dim = dim, .run = calloc(BLOCK * (3 * dim + 1 + DRAWS), sizeof(double))};
  if (!survey.run)
    return BRINK_OUT_OF_MEMORY();
  survey.u = survey.run + BLOCK * dim;
  survey.x = survey.u + BLOCK * dim;
  survey.score = survey.x + BLOCK * dim;
  survey.chance = survey.score + BLOCK;
  brink_status status = fit(&survey);
  for (size_t block = 0; block < BLOCKS && status == BRINK_OK; block++)
    status = survey_block(&survey, block);
  if (status == BRINK_OK) {
    range outside = range_of(&survey, OUTSIDE);
    range inside = range_of(&survey, INSIDE);
    correct(outside, inside, brink_evaluator_policy(study->evaluator), &study->estimate);
    host->detail(host, "gap_probability", outside.likely + inside.likely);
  }
  brink_gap_model_clear(&survey.model);
  free(survey.run);
  return status;
}
