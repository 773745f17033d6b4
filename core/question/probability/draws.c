#include "question/probability/draws.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/numeric/random.h>

#include "analysis/rare_side.h"
#include "base/error.h"
#include "posterior/population.h"

/* This share of the draws allows for sds so many times as large, which bounds the weights where the
 * posterior is too sure. */
static const double WIDE_SHARE = 0.25, WIDENING = 3;

/* A draw's terms: E[c], c, phi / q, and the variance of its estimate if the posterior is right.
 * Last is its run's label, once that is known. */
enum { EXPECTED, CHANCE, RATIO, VARIANCE, LABEL, TERMS };

void brink_draws_init(brink_draws *draws, size_t dim) {
  *draws = (brink_draws){.x.width = dim, .terms.width = TERMS};
}

void brink_draws_clear(brink_draws *draws) {
  brink_rows_clear(&draws->x);
  brink_rows_clear(&draws->terms);
}

static double doubt(const particles *set, size_t i) {
  return set->chance[i] * (1 - set->chance[i]);
}

static bool is_in_reach(size_t dim, const double *z, double reach) {
  for (size_t k = 0; reach > 0 && k < dim; k++)
    if (fabs(z[k]) > reach)
      return false;
  return true;
}

/* Writes each point's chance of being drawn, with as many numbers after them as scratch. Returns
 * false if no point is in doubt. */
static bool find_proposal(const particles *set, size_t dim, double reach, double *q) {
  double *wide = q + set->count, total = 0, total_wide = 0;
  for (size_t i = 0; i < set->count; i++) {
    double weight = set->weight[i] * is_in_reach(dim, set->z + i * dim, reach);
    double tail = gsl_cdf_ugaussian_Q(fabs(set->depth[i]) / WIDENING);
    total += q[i] = weight * sqrt(fmax(doubt(set, i), 0));
    total_wide += wide[i] = weight * sqrt(tail * (1 - tail));
  }
  for (size_t i = 0; i < set->count; i++)
    q[i] = (1 - WIDE_SHARE) * q[i] / total + WIDE_SHARE * wide[i] / total_wide;
  return total > 0 && total_wide > 0;
}

static brink_status pick(brink_draws *draws, const particles *set, const double *q, size_t count,
                         brink_rng *rng) {
  double terms[TERMS] = {particles_masses(set).expected};
  for (size_t i = 0; i < set->count; i++)
    terms[VARIANCE] += q[i] > 0 ? set->weight[i] * set->weight[i] * doubt(set, i) / q[i] : 0;
  while (count--) {
    size_t i = 0;
    for (double left = brink_random_uniform(rng); i + 1 < set->count && (left -= q[i]) > 0;)
      i++;
    if (!(q[i] > 0))
      continue;
    terms[CHANCE] = set->chance[i];
    terms[RATIO] = set->weight[i] / q[i];
    BRINK_TRY(brink_rows_add(&draws->x, set->x + i * draws->x.width));
    BRINK_TRY(brink_rows_add(&draws->terms, terms));
  }
  return BRINK_OK;
}

static brink_status add(brink_draws *draws, event_posterior *b, population *p, double reach,
                        size_t count) {
  enum { EFFORT = 2 };
  brink_rng rng = b->host->stream(b->host, "draws", draws->x.count);
  draws->flipped = draws->x.count ? draws->flipped : b->flipped;
  posterior_flip(b, draws->flipped);
  b->with_noise = true;
  for (size_t k = 0; k < b->latents; k++) /* the wide draws allow for that */
    b->sd_inflation[k] = 1;
  BRINK_TRY(population_init(b, EFFORT, &rng, p));
  double *q = malloc((2 * p->points.count + 1) * sizeof *q);
  if (!q)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = find_proposal(&p->points, b->dim, reach, q)
                            ? pick(draws, &p->points, q, count, &rng)
                            : BRINK_OK;
  free(q);
  return status;
}

brink_status brink_draws_add(brink_draws *draws, const brink_study *study, size_t count) {
  event_posterior b;
  population p = {0};
  brink_data fitted = *brink_evaluator_data(study->evaluator);
  fitted.count = study->fitted;
  brink_status status = posterior_init(&b, &study->context.host, study->classifier, &fitted);
  if (status == BRINK_OK)
    status = add(draws, &b, &p, study->plan.reach, count);
  population_clear(&p);
  posterior_clear(&b);
  return status;
}

/* As brink_data.label; 0 if the point has not been run. */
static double label_at(const brink_data *data, const double *x) {
  for (size_t i = data->count; i-- > 0;)
    if (memcmp(x, data->x + i * data->dim, data->dim * sizeof *x) == 0)
      return data->label[i];
  for (size_t i = 0; i < data->no_value_count; i++)
    if (memcmp(x, data->no_value_x + i * data->dim, data->dim * sizeof *x) == 0)
      return data->no_value_label;
  return 0;
}

/* The draws are weighted by their precision, but none by more than the median: a posterior that
 * promises much more than the others is the likeliest to be wrong. The variance is the greater of
 * the promised and the seen. It grows with P, as a count's does, and the upper end also allows for
 * failures of a usual weight that no draw happened to meet. */
static interval combine(size_t count, const double *value, const double *variance, double *scratch,
                        double usual_ratio) {
  memcpy(scratch, variance, count * sizeof *scratch);
  double median = gsl_stats_median(scratch, 1, count), total = 0, mean = 0, promised = 0, seen = 0;
  for (size_t i = 0; i < count; i++)
    total += scratch[i] = median / fmax(variance[i], median);
  for (size_t i = 0; i < count; i++)
    mean += scratch[i] / total * value[i];
  for (size_t i = 0; i < count; i++) {
    promised += pow(scratch[i] / total, 2) * variance[i];
    seen += pow(scratch[i] / total * (value[i] - mean), 2);
  }
  double half = gsl_cdf_tdist_Qinv(0.025, total) * sqrt(fmax(promised, seen));
  double p = fmax(0, fmin(mean, 1)), skew = half * half / (2 * fmax(p, half));
  double unmet = -log(0.025) * usual_ratio / total;
  return (interval){p, fmax(p - half, 0), fmin(p + skew + hypot(hypot(half, skew), unmet), 1)};
}

brink_status brink_draws_estimate(brink_draws *draws, const brink_data *data, size_t *used,
                                  interval *found) {
  size_t room = draws->x.count, count = 0;
  double *value = malloc((3 * room + 1) * sizeof *value), *variance = value + room,
         *ratio = variance + room;
  if (!value)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < room; i++) {
    double *terms = brink_row(&draws->terms, i);
    if (terms[LABEL] == 0)
      terms[LABEL] = label_at(data, brink_row(&draws->x, i));
    double label = terms[LABEL];
    value[count] =
        terms[EXPECTED] + terms[RATIO] * (((label > 0) != draws->flipped) - terms[CHANCE]);
    variance[count] = terms[VARIANCE];
    ratio[count] = terms[RATIO];
    count += label != 0;
  }
  *used = count;
  *found = count > 1 ? combine(count, value, variance, ratio, gsl_stats_median(ratio, 1, count))
                     : (interval){0, 0, 1};
  if (draws->flipped)
    *found = brink_complement(*found);
  free(value);
  return BRINK_OK;
}
