/* A point lies in the gaps if the run nearest to it gave no value. The region's true edge may be
 * anywhere between such a run and its neighbours, so intervals use a wider and a narrower one. */
#include "study/gaps.h"

#include <math.h>
#include <stdlib.h>

#include <brink/numeric/random.h>

#include "base/error.h"
#include "base/interrupt.h"

enum { BLOCK = 4096, MOST_BLOCKS = 16, CENTRES = 32 };
enum { NARROW, LIKELY, WIDE, REGIONS };

/* A region holds the points whose squared distance to a gap is below this multiple of that to a
 * run with a value. */
static const double reach[REGIONS] = {0.25, 1, 4};
static const double most_work = 2e9;

static double nearest(size_t dim, const double *point, size_t count, const double *x) {
  double least = INFINITY;
  for (size_t i = 0; i < count; i++) {
    double sum = 0;
    for (size_t j = 0; j < dim; j++)
      sum += (point[j] - x[i * dim + j]) * (point[j] - x[i * dim + j]);
    least = sum < least ? sum : least;
  }
  return least;
}

static double distance_ratio(const brink_study *study, const double *point) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  const double *gap;
  size_t gaps = brink_evaluator_gaps(study->evaluator, &gap);
  return nearest(data->dim, point, gaps, gap) / nearest(data->dim, point, data->count, data->x);
}

void brink_gaps_allowed(const brink_study *study, size_t count, const double *x, bool *allowed) {
  size_t dim = study->context.host.space->dim;
  for (size_t i = 0; i < count; i++)
    allowed[i] = distance_ratio(study, x + i * dim) >= reach[LIKELY];
}

/* Importance sampling in normal space, half from the inputs and half around some of the gaps, so
 * that a rare region is measured too. */
typedef struct survey {
  const brink_study *study;
  size_t dim, centres, points;
  double *centre, *x, *weight, *score;
  double sum[REGIONS][2], squares[REGIONS][2]; /* outside and inside the surrogate's event */
} survey;

static double weigh(const survey *survey, const double *u) {
  double density = 0; /* of the shifted normals, over that of the inputs */
  for (size_t c = 0; c < survey->centres; c++) {
    const double *centre = survey->centre + c * survey->dim;
    double exponent = 0;
    for (size_t j = 0; j < survey->dim; j++)
      exponent += centre[j] * (u[j] - centre[j] / 2);
    density += exp(exponent) / (double)survey->centres;
  }
  return 2 / (1 + density);
}

static brink_status survey_block(survey *survey, size_t block) {
  const brink_host *host = &survey->study->context.host;
  size_t dim = survey->dim;
  brink_rng rng = host->stream(host, "gaps", block);
  brink_random_normals(&rng, BLOCK * dim, survey->x);
  for (size_t i = 0; i < BLOCK; i++) {
    const double *centre = survey->centre + brink_random_below(&rng, survey->centres) * dim;
    for (size_t j = 0; j < dim && i % 2; j++)
      survey->x[i * dim + j] += centre[j];
    survey->weight[i] = weigh(survey, survey->x + i * dim);
  }
  host->space->from_normal(host->space, BLOCK, survey->x, survey->x);
  BRINK_TRY(brink_study_score(survey->study, BLOCK, survey->x, survey->score));
  for (size_t i = 0; i < BLOCK; i++) {
    double ratio = distance_ratio(survey->study, survey->x + i * dim);
    double weight = survey->weight[i];
    for (size_t region = 0; region < REGIONS; region++) {
      survey->sum[region][survey->score[i] >= 0] += ratio < reach[region] ? weight : 0;
      survey->squares[region][survey->score[i] >= 0] += ratio < reach[region] ? weight * weight : 0;
    }
  }
  survey->points += BLOCK;
  return brink_interrupt_check();
}

/* The probability of a region on one side of the surrogate, moved by `errors` standard errors. */
static double mass(const survey *survey, size_t region, bool inside, double errors) {
  double n = (double)survey->points;
  double mean = survey->sum[region][inside] / n;
  double variance = fmax(0, survey->squares[region][inside] / n - mean * mean) / n;
  return fmax(0, mean + errors * sqrt(variance));
}

static void correct(const survey *survey, brink_on_error policy, brink_estimate *estimate) {
  if (policy == BRINK_ON_ERROR_FAIL) {
    estimate->p += mass(survey, LIKELY, false, 0);
    estimate->low += mass(survey, NARROW, false, -2);
  } else {
    estimate->low -= mass(survey, WIDE, true, 2);
  }
  if (policy == BRINK_ON_ERROR_SAFE) {
    estimate->p -= mass(survey, LIKELY, true, 0);
    estimate->high -= mass(survey, NARROW, true, -2);
  } else {
    estimate->high += mass(survey, WIDE, false, 2);
  }
  estimate->p = fmin(1, fmax(0, estimate->p));
  estimate->low = fmin(estimate->p, fmax(0, estimate->low));
  estimate->high = fmax(estimate->p, fmin(1, estimate->high));
}

brink_status brink_gaps_correct(brink_study *study) {
  const brink_host *host = &study->context.host;
  const double *gap;
  size_t gaps = brink_evaluator_gaps(study->evaluator, &gap);
  size_t dim = host->space->dim;
  survey survey = {.study = study, .dim = dim, .centres = gaps < CENTRES ? gaps : CENTRES};
  survey.centre = calloc((CENTRES + BLOCK) * dim + 2 * BLOCK, sizeof(double));
  if (!survey.centre)
    return BRINK_OUT_OF_MEMORY();
  survey.x = survey.centre + CENTRES * dim;
  survey.weight = survey.x + BLOCK * dim;
  survey.score = survey.weight + BLOCK;
  for (size_t c = 0; c < survey.centres; c++)
    host->space->to_normal(host->space, 1, gap + c * gaps / survey.centres * dim,
                           survey.centre + c * dim);
  double work = (double)(BLOCK * dim * (gaps + brink_evaluator_data(study->evaluator)->count));
  brink_status status = BRINK_OK;
  for (size_t block = 0;
       block < MOST_BLOCKS && (double)block * work < most_work && status == BRINK_OK; block++)
    status = survey_block(&survey, block);
  if (status == BRINK_OK) {
    correct(&survey, brink_evaluator_policy(study->evaluator), &study->estimate);
    host->detail(host, "gap_probability",
                 mass(&survey, LIKELY, false, 0) + mass(&survey, LIKELY, true, 0));
  }
  free(survey.centre);
  return status;
}
