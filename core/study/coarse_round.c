#include "study/coarse_round.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "base/error.h"
#include "posterior/interval.h"
#include "posterior/population.h"

enum { CANDIDATES = 256 };
/* A misclassified probability under this share of the tolerance is not worth a run. */
static const double NEGLIGIBLE = 0.4;

static size_t features_each(const brink_coarse *c) {
  return c->linked.features / c->count;
}

/* Clear `b` and `few` even if this fails. The second may be NULL. */
static brink_status survey(const brink_part *classifier, const brink_aim *aim, event_posterior *b,
                           masses *mass, particles *few) {
  BRINK_TRY(posterior_init(b, aim->host, classifier, aim->data));
  if (aim->least_p > 0)
    posterior_flip(b, b->rough_p > 0.5);
  brink_rng rng =
      b->host->stream(b->host, "coarse.round", b->data->count + b->data->no_value_count);
  population all = {0};
  brink_status status = population_init(b, 1, &rng, &all);
  *mass = particles_masses(&all.points);
  if (status == BRINK_OK && few)
    status = resample_uncertain(b, &all.points, CANDIDATES, &rng, few);
  population_clear(&all);
  return status;
}

brink_status brink_coarse_masses(const brink_part *classifier, const brink_aim *aim, masses *mass) {
  event_posterior b = {0};
  brink_status status = survey(classifier, aim, &b, mass, NULL);
  posterior_clear(&b);
  return status;
}

/* A point's doubt is that of the latent whose depth is the event's there. */
static size_t deciding_latent(const event_posterior *b, const particles *few, size_t i) {
  size_t best = 0;
  double nearest = INFINITY;
  for (size_t k = 0; k < b->latents; k++) {
    size_t at = k * few->room + i;
    double apart =
        fabs(fabs(posterior_margin(b, k, few->mean[at]) / few->sd[at]) - fabs(few->depth[i]));
    best = apart < nearest ? k : best;
    nearest = fmin(nearest, apart);
  }
  return best;
}

static brink_status share_doubt(brink_coarse_round *round) {
  const event_posterior *b = &round->posterior;
  const brink_linked *linked = &round->coarse->linked;
  const particles *few = &round->few;
  size_t size = linked->features * few->count;
  if (!(round->doubt = calloc(2 * size + 1, sizeof(double))))
    return BRINK_OUT_OF_MEMORY();
  double *shift = round->doubt + size;
  for (size_t k = 0; few->count && k < b->latents; k++) {
    BRINK_TRY(
        brink_linked_shifts(linked, b->model.latent[k].index, false, few->count, few->x, shift));
    for (size_t i = 0; i < few->count; i++) {
      double sd = few->sd[k * few->room + i] / b->sd_inflation[k];
      for (size_t at = i; sd > 0 && at < size && deciding_latent(b, few, i) == k; at += few->count)
        round->doubt[at] =
            few->weight[i] * few->misclassification[i] * fmin(pow(shift[at] / sd, 2), 1);
    }
  }
  return BRINK_OK;
}

brink_status brink_coarse_round_init(brink_coarse_round *round, const brink_study *study,
                                     const brink_aim *aim) {
  const particles *few = &round->few;
  round->coarse = study->coarse;
  round->fine_share = 1;
  BRINK_TRY(survey(study->classifier, aim, &round->posterior, &round->mass, &round->few));
  BRINK_TRY(share_doubt(round));
  double all = cblas_ddot(few->count, few->weight, 1, few->misclassification, 1);
  double tolerance = isnan(aim->tolerance) ? study->tolerance : aim->tolerance;
  size_t size = features_each(round->coarse) * few->count;
  for (size_t m = 0; all > 0 && m < round->coarse->count; m++) {
    double share = cblas_dasum(size, round->doubt + m * size, 1) / all;
    round->fine_share = fmax(round->fine_share - share, 0);
    /* The misclassified probability goes with the sd. */
    if (sqrt(share) * all > NEGLIGIBLE * tolerance * fmax(round->mass.inside, aim->least_p))
      round->share[m] = share;
  }
  return BRINK_OK;
}

/* Takes the point whose run explains the most doubt, and conditions the correlations on it. */
static size_t take_best(size_t count, const double *doubt, double *correlation, double *column) {
  const double least_left = 1e-3;
  size_t best = count;
  double most = 0;
  for (size_t i = 0; i < count; i++) {
    const double *row = correlation + i * count;
    double gain = 0;
    for (size_t j = 0; row[i] > least_left && j < count; j++)
      gain += doubt[j] * row[j] * row[j] / row[i];
    best = gain > most ? i : best;
    most = fmax(most, gain);
  }
  if (best == count)
    return best;
  memcpy(column, correlation + best * count, count * sizeof *column);
  cblas_dger(CblasRowMajor, count, count, -1 / column[best], column, 1, column, 1, correlation,
             count);
  return best;
}

brink_status brink_coarse_round_choose(brink_coarse_round *round, size_t model, size_t wanted,
                                       size_t *count) {
  const particles *few = &round->few;
  size_t n = few->count, dim = round->posterior.dim, each = features_each(round->coarse);
  size_t worst = model * each;
  for (size_t f = worst + 1; f < (model + 1) * each; f++)
    if (cblas_dasum(n, round->doubt + f * n, 1) > cblas_dasum(n, round->doubt + worst * n, 1))
      worst = f;
  if (!(round->x = malloc((wanted * dim + n * (n + 1) + 1) * sizeof(double))))
    return BRINK_OUT_OF_MEMORY();
  double *correlation = round->x + wanted * dim;
  BRINK_TRY(brink_feature_correlation(&round->coarse->linked.feature[worst], n, few->x, n, few->x,
                                      correlation));
  for (*count = 0; *count < wanted; ++*count) {
    size_t best = take_best(n, round->doubt + worst * n, correlation, correlation + n * n);
    if (best == n)
      break;
    memcpy(round->x + *count * dim, few->x + best * dim, dim * sizeof(double));
  }
  return BRINK_OK;
}

void brink_coarse_round_clear(brink_coarse_round *round) {
  free(round->doubt);
  free(round->x);
  particles_clear(&round->few);
  posterior_clear(&round->posterior);
}
