#include "analysis/no_value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>
#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "posterior/no_value_gate.h"

enum { BLOCK = 512, BLOCKS = 64, CENTRES = 32, DRAWS = 256 };
enum { OUTSIDE, INSIDE, SIDES }; /* of the surrogate's event */

/* Importance sampling in normal space, half from the inputs and half around some runs without a
 * value, so that a rare region is measured too. */
typedef struct integral {
  const brink_study *study;
  coordinate_systems coordinates;
  gate_model gate;
  size_t by_chance;     /* in so many of the draws the runs fail at random, */
  double rate[DRAWS];   /* at these rates */
  size_t dim, failures; /* the first `failures` rows of `run` gave no value */
  double *run, *u, *x, *score, *chance;
  double mass[SIDES][DRAWS]; /* the no-value region's probability on each side, in each draw */
  double squares[SIDES];     /* of the points' terms, in the mean over the draws */
} integral;

/* Takes `wanted` of the rows, evenly spaced, and gives the end of what it wrote. */
static double *thin(size_t dim, size_t count, const double *x, size_t wanted, double *out) {
  for (size_t i = 0; i < wanted; i++)
    for (size_t j = 0; j < dim; j++)
      *out++ = x[i * count / wanted * dim + j];
  return out;
}

static brink_status score_at(const void *study, size_t count, const double *x, double *score) {
  return brink_study_score(study, count, x, score);
}

/* The gate knows only a few rates of failure, so those are drawn from Jeffreys's posterior. */
static void draw_rates(integral *integral, size_t failures, size_t values) {
  size_t count = integral->by_chance =
      fails_at_random(&integral->gate) ? DRAWS : (size_t)(integral->gate.at_random * DRAWS);
  for (size_t draw = 0; draw < count; draw++)
    integral->rate[draw] = gsl_cdf_beta_Pinv(((double)draw + 0.5) / (double)count,
                                             (double)failures + 0.5, (double)values + 0.5);
}

/* Both kinds of run are thinned alike, which keeps the rate of failure. */
static brink_status fit(integral *integral) {
  const brink_host *host = &integral->study->context.host;
  const brink_data *all = brink_evaluator_data(integral->study->evaluator);
  size_t stride = (all->no_value_count + all->count + MOST_GATE_LABELS - 1) / MOST_GATE_LABELS;
  brink_data few = {sizeof few, .dim = all->dim, .count = (all->count + stride - 1) / stride,
                    .no_value_x = integral->run};
  few.no_value_count = integral->failures = (all->no_value_count + stride - 1) / stride;
  double *valued =
      thin(all->dim, all->no_value_count, all->no_value_x, few.no_value_count, integral->run);
  thin(all->dim, all->count, all->x, few.count, valued);
  few.x = valued;
  if (!coordinates_init(&integral->coordinates, host->space))
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(no_value_gate_fit(&integral->gate, host, &integral->coordinates, &few,
                              (point_function){score_at, integral->study}));
  draw_rates(integral, few.no_value_count, few.count);
  host->space->to_normal(host->space, integral->failures, integral->run, integral->run);
  return BRINK_OK;
}

/* Writes BLOCK x DRAWS chances of no value. Every block gets the same draws of the gate's edge. */
static brink_status draw_chances(integral *integral) {
  const brink_host *host = &integral->study->context.host;
  brink_rng rng = host->stream(host, "gap edges", 0);
  gate_model edge = integral->gate;
  edge.blur = 0;
  BRINK_TRY(gate_paths(&edge, BLOCK, integral->x, DRAWS, &rng, integral->chance));
  double per_blur = 1 / sqrt(integral->gate.blur);
  for (size_t i = 0; i < BLOCK; i++) {
    double *chance = integral->chance + i * DRAWS;
    cblas_dscal(DRAWS, per_blur, chance, 1);
    brink_probit_chances(DRAWS, chance, chance);
    memcpy(chance, integral->rate, integral->by_chance * sizeof *chance);
  }
  return BRINK_OK;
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
  BRINK_TRY(draw_chances(integral));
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
  _Static_assert(MOST_GATE_LABELS + 2 <= BLOCK, "the runs fit in a block");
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
  gate_clear(&integral.gate);
  coordinates_clear(&integral.coordinates);
  free(integral.run);
  return status;
}
