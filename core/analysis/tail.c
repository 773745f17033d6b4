#include "analysis/tail.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/sobol.h>
#include <brink/posterior.h>
#include <gsl/gsl_cdf.h>

#include "base/error.h"

/* The margin, in units, of a point at which Q is expected to give no value. */
static const double NO_VALUE_MARGIN = 0.5;

size_t brink_tail_size(const brink_study *study, const brink_inputs *law, size_t count) {
  return count * (brink_inputs_space(law)->dim + study->context.host.space->dim + 1) +
         study->problem->event.outputs;
}

static double place(size_t dim, double spread, const double *centre, bool near, double *u) {
  double square = 0, distance = 0;
  for (size_t k = 0; k < dim; k++) {
    double z = gsl_cdf_ugaussian_Pinv(u[k]);
    u[k] = near ? centre[k] + z : spread * z;
    square += u[k] * u[k];
    distance += centre ? (u[k] - centre[k]) * (u[k] - centre[k]) : 0;
  }
  double wide = exp(square / 2 * (1 - 1 / (spread * spread)) - (double)dim * log(spread));
  return centre ? 2 / (wide + exp((square - distance) / 2)) : 1 / wide;
}

brink_status brink_tail_draw(const brink_study *study, const brink_inputs *law, size_t count,
                             double spread, const double *centre, uint64_t seed, double *memory,
                             brink_tail *tail) {
  const brink_host *host = &study->context.host;
  const brink_space *space = brink_inputs_space(law);
  size_t dim = space->dim, width = host->space->dim;
  double *weight = memory + count * (dim + width);
  *tail =
      (brink_tail){study, count, dim, width, memory, memory + count * dim, weight, weight + count};
  brink_rng rng = host->stream(host, "tail", seed);
  brink_sobol *sobol = brink_sobol_new(dim, &rng);
  double *own = malloc((count * (dim + brink_inputs_count(law)) + 1) * sizeof *own);
  if (sobol && own) {
    brink_sobol_points(sobol, 0, count, tail->u);
    for (size_t i = 0; i < count; i++)
      weight[i] =
          place(dim, spread, centre, centre && 2 * i >= count, tail->u + i * dim) / (double)count;
    space->from_normal(space, count, tail->u, own);
    brink_inputs_to_physical(law, count, own, own + count * dim);
    brink_inputs_to_working(study->problem->inputs, count, own + count * dim, tail->x);
  }
  brink_status status = sobol && own ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  free(sobol);
  free(own);
  return status;
}

void brink_tail_point(const brink_tail *tail, const double *move, size_t index, double *x) {
  const double *from = tail->x + index * tail->width;
  for (size_t k = 0; k < tail->width; k++)
    x[k] = move ? move[2 * k] * from[k] + move[2 * k + 1] : from[k];
}

static brink_status measure_unit(brink_tail *tail, const brink_posterior *posterior, size_t k) {
  const brink_data *data = brink_evaluator_data(tail->study->evaluator);
  double *mean = malloc((data->count + 1) * sizeof *mean), low = INFINITY, high = -INFINITY;
  brink_status status =
      mean ? posterior->predict(tail->study->classifier, k, data->count, data->x, mean, NULL)
           : BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; status == BRINK_OK && i < data->count; i++) {
    low = fmin(low, mean[i]);
    high = fmax(high, mean[i]);
  }
  tail->unit[k] = high > low ? high - low : 1;
  free(mean);
  return status;
}

typedef struct ranked {
  double margin, sd; /* the sd is that of the output which decides, and 0 where Q must not run */
  size_t index;
} ranked;

static brink_status predict(brink_tail *tail, const brink_tail_query *query, double *x,
                            ranked *point) {
  const brink_part *classifier = tail->study->classifier;
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  const brink_event *event = posterior->event(classifier);
  double *mean = x + tail->count * tail->width, *variance = mean + tail->count;
  for (size_t i = 0; i < tail->count; i++)
    brink_tail_point(tail, query->move, i, x + i * tail->width);
  for (size_t k = query->first; k < query->end; k++) {
    if (tail->unit[k] == 0)
      BRINK_TRY(measure_unit(tail, posterior, k));
    BRINK_TRY(posterior->predict(classifier, k, tail->count, x, mean,
                                 query->band_sds == 0 ? NULL : variance));
    for (size_t i = 0; i < tail->count; i++) {
      double sd = query->band_sds == 0 ? 0 : sqrt(variance[i]) / tail->unit[k];
      double margin = fmin(mean[i] - event->lower[k], event->upper[k] - mean[i]) / tail->unit[k] +
                      query->band_sds * sd;
      if (k == query->first || (margin > point[i].margin) == event->any)
        point[i] = (ranked){margin, sd, i};
    }
  }
  const brink_data *data = brink_evaluator_data(tail->study->evaluator);
  for (size_t i = 0; data->no_value_count && i < tail->count; i++) {
    bool expected = true;
    brink_value_expected(tail->study, 1, x + i * tail->width, &expected);
    /* The region's edge is known too roughly to count on: each bound takes its own worst case. */
    int label = data->no_value_label, side = query->band_sds > 0   ? 1
                                             : query->band_sds < 0 ? -1
                                                                   : label;
    if (!expected && side != 0 && label != -side)
      point[i].margin = side * NO_VALUE_MARGIN;
    point[i].sd *= expected;
  }
  return BRINK_OK;
}

static int falling(const void *a, const void *b) {
  const ranked *first = a, *second = b;
  if (first->margin != second->margin)
    return first->margin < second->margin ? 1 : -1;
  return first->index < second->index ? -1 : 1;
}

/* The doubt that a point lies beyond the level, weighed by the root of the density: the whole
 * density would crowd the runs round the most likely point. */
static size_t most_telling(const brink_tail *tail, const ranked *point, double level) {
  size_t best = point[0].index;
  double most = -INFINITY;
  for (size_t i = 0; i < tail->count; i++) {
    const double *u = tail->u + point[i].index * tail->dim;
    double square = 0;
    for (size_t k = 0; k < tail->dim; k++)
      square += u[k] * u[k];
    double off = (point[i].margin - level) / hypot(2 * point[i].sd, 0.01);
    double worth = log(point[i].sd) - off * off / 2 - square / 4;
    if (worth > most) {
      most = worth;
      best = point[i].index;
    }
  }
  return best;
}

static void summarise(const brink_tail *tail, double p, const ranked *point,
                      brink_tail_answer *answer) {
  double mass = 0, squares = 0, outside = 0, outside_squares = 0;
  answer->p = answer->mean = 0;
  memset(answer->centre, 0, tail->dim * sizeof *answer->centre);
  for (size_t i = 0; i < tail->count; i++) {
    double weight = tail->weight[point[i].index], share = fmin(weight, p - mass);
    answer->margin[point[i].index] = point[i].margin;
    *(point[i].margin >= 0 ? &answer->p : &outside) += weight;
    *(point[i].margin >= 0 ? &squares : &outside_squares) += weight * weight;
    if (share <= 0)
      continue;
    mass = share < weight ? p : mass + share;
    answer->level = point[i].margin;
    answer->mean += share * point[i].margin;
    for (size_t k = 0; k < tail->dim; k++)
      answer->centre[k] += share * tail->u[point[i].index * tail->dim + k];
  }
  answer->mean /= mass;
  for (size_t k = 0; k < tail->dim; k++)
    answer->centre[k] /= mass;
  /* The rarer side is the better known. */
  double rare = fmin(answer->p, outside), sum = answer->p < outside ? squares : outside_squares;
  answer->error = sqrt(fmax(sum - rare * rare / (double)tail->count, 0));
  answer->p = answer->p < outside ? rare : 1 - rare;
}

brink_status brink_tail_ask(brink_tail *tail, const brink_tail_query *query,
                            brink_tail_answer *answer) {
  double *x = malloc(tail->count * (tail->width + 2) * sizeof *x);
  ranked *point = calloc(tail->count, sizeof *point);
  brink_status status = x && point ? predict(tail, query, x, point) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK) {
    qsort(point, tail->count, sizeof *point, falling);
    summarise(tail, query->p, point, answer);
    answer->next = most_telling(tail, point, answer->level);
  }
  free(x);
  free(point);
  return status;
}
