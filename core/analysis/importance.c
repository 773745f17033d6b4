/* A coordinate's share is its squared part of the boundary's unit normal, averaged over where the
 * event's probability meets the boundary. For a plane these are FORM's importance factors. All
 * points here are in standard normal space. */
#include "analysis/importance.h"

#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/rare_sample.h"
#include "analysis/rare_side.h"
#include "base/error.h"

/* Fewer pairs would add more noise to a mode's share than the sample that they come from. */
enum { PAIRS = 192, BISECTIONS = 8, BLUR = 32, STARTS = 6 };
/* A point this share of the way to a design point's tangent plane would lead there again. */
static const double BELONGS = 0.97;

/* Pairs of points on either side of the boundary. */
typedef struct survey {
  brink_study *study;
  const brink_host *host;
  brink_limit_state limit;
  brink_rng rng;
  size_t dim;
  double *rare, *common; /* PAIRS rows each */
  double *work, *score;  /* rows and scores: PAIRS, or dim + 1 if that is more */
  double *share;
} survey;

static void copy_row(const survey *s, const double *from, double *rows, size_t row) {
  memcpy(rows + row * s->dim, from, s->dim * sizeof *rows);
}

static brink_status score_work(const survey *s, size_t count) {
  return brink_normal_margin(s->host, &s->limit, count, s->work, s->score, NULL);
}

/* Adds those of the `count` points in s->work that lie on one side to the `kept` rows there. */
static brink_status keep_side(const survey *s, size_t count, bool rare, size_t *kept) {
  BRINK_TRY(score_work(s, count));
  for (size_t i = 0; i < count && *kept < PAIRS; i++)
    if ((s->score[i] >= 0) == rare)
      copy_row(s, s->work + i * s->dim, rare ? s->rare : s->common, (*kept)++);
  return BRINK_OK;
}

/* Where sampling has not met a side, the runs may still know of it. Repeats what there is. */
static brink_status fill_side(const survey *s, bool rare, size_t kept, bool *found) {
  const brink_data *data = s->limit.data;
  bool met = kept > 0;
  for (size_t first = 0; !met && first < data->count; first += PAIRS) {
    size_t count = data->count - first < PAIRS ? data->count - first : PAIRS;
    s->host->space->to_normal(s->host->space, count, data->x + first * s->dim, s->work);
    BRINK_TRY(keep_side(s, count, rare, &kept));
  }
  *found = kept > 0;
  double *rows = rare ? s->rare : s->common;
  for (size_t i = kept; kept > 0 && i < PAIRS; i++)
    copy_row(s, rows + i % kept * s->dim, rows, i);
  return BRINK_OK;
}

static brink_status find_pairs(survey *s, bool *found) {
  BRINK_TRY(brink_sample_rare_side(s->study, &s->rng, PAIRS, s->rare, found));
  BRINK_TRY(fill_side(s, true, *found ? PAIRS : 0, found));
  if (!*found)
    return BRINK_OK;
  size_t common = 0;
  brink_random_normals(&s->rng, PAIRS * s->dim, s->work);
  BRINK_TRY(keep_side(s, PAIRS, false, &common));
  return fill_side(s, false, common, found);
}

static brink_status close_pairs(const survey *s) {
  for (int round = 0; round < BISECTIONS; round++) {
    for (size_t k = 0; k < PAIRS * s->dim; k++)
      s->work[k] = (s->rare[k] + s->common[k]) / 2;
    BRINK_TRY(score_work(s, PAIRS));
    for (size_t i = 0; i < PAIRS; i++)
      copy_row(s, s->work + i * s->dim, s->score[i] >= 0 ? s->rare : s->common, i);
  }
  return BRINK_OK;
}

static brink_status add_gradient(const survey *s, const double *u, size_t *sloping) {
  for (size_t k = 0; k <= s->dim; k++)
    copy_row(s, u, s->work, k);
  for (size_t k = 0; k < s->dim; k++)
    s->work[k * s->dim + k] += 1e-4;
  BRINK_TRY(score_work(s, s->dim + 1));
  for (size_t k = 0; k < s->dim; k++)
    s->score[k] -= s->score[s->dim];
  double length = cblas_dnrm2((int)s->dim, s->score, 1);
  for (size_t k = 0; isnormal(length) && k < s->dim; k++)
    s->share[k] += pow(s->score[k] / length, 2);
  *sloping += isnormal(length) != 0;
  return BRINK_OK;
}

/* The normal of a score made of steps: the mean of the random moves that lead to the rare side,
 * when their opposites do not. The product of two such means has no bias from their noise. */
static brink_status add_blurred_normal(survey *s, const double *u) {
  size_t dim = s->dim;
  brink_random_normals(&s->rng, BLUR * dim, s->work);
  for (size_t i = 0; i < BLUR * dim; i++) {
    s->work[BLUR * dim + i] = u[i % dim] - 0.5 * s->work[i];
    s->work[i] = u[i % dim] + 0.5 * s->work[i];
  }
  BRINK_TRY(score_work(s, 2 * (size_t)BLUR));
  for (size_t k = 0; k < dim; k++) {
    double mean[2] = {0, 0};
    for (size_t i = 0; i < BLUR; i++)
      mean[i % 2] +=
          ((s->score[i] >= 0) - (s->score[BLUR + i] >= 0)) * (s->work[i * dim + k] - u[k]);
    s->share[k] += mean[0] * mean[1];
  }
  return BRINK_OK;
}

static brink_status find_shares(survey *s, double *importance) {
  size_t sloping = 0;
  for (size_t i = 0; i < PAIRS; i++)
    BRINK_TRY(add_gradient(s, s->rare + i * s->dim, &sloping));
  if (2 * sloping < PAIRS) {
    memset(s->share, 0, s->dim * sizeof *s->share);
    for (size_t i = 0; i < PAIRS; i++)
      BRINK_TRY(add_blurred_normal(s, s->rare + i * s->dim));
  }
  double total = 0;
  for (size_t k = 0; k < s->dim; k++)
    total += s->share[k] = fmax(s->share[k], 0);
  for (size_t k = 0; total > 0 && k < s->dim; k++)
    importance[k] = s->share[k] / total;
  return BRINK_OK;
}

static double distance(const survey *s, const double *u) {
  return cblas_dnrm2((int)s->dim, u, 1);
}

/* Strikes out the points of the mode whose design point is in s->work. */
static void strike_mode(const survey *s, const double *inside, double *length) {
  double squared = pow(distance(s, s->work), 2);
  for (size_t i = 0; i < PAIRS; i++)
    if (cblas_ddot((int)s->dim, inside + i * s->dim, 1, s->work, 1) >= BELONGS * squared)
      length[i] = INFINITY;
}

/* Polishes each mode's nearest point by gradients, or if that fails the nearest by labels. */
static brink_status find_nearest(survey *s, const double *inside, double *best) {
  brink_limit_state limit = brink_study_surrogate(s->study);
  double length[PAIRS];
  for (size_t i = 0; i < PAIRS; i++)
    length[i] = distance(s, inside + i * s->dim);
  bool polished = false;
  for (int start = 0; start < STARTS; start++) {
    size_t nearest = 0;
    for (size_t i = 1; i < PAIRS; i++)
      nearest = length[i] < length[nearest] ? i : nearest;
    if (start > 0 && isinf(length[nearest]))
      break;
    length[nearest] = INFINITY;
    if (start == 0)
      copy_row(s, inside + nearest * s->dim, best, 0);
    copy_row(s, inside + nearest * s->dim, s->work, 0);
    bool found;
    BRINK_TRY(brink_nearest_by_gradient(s->host, &limit, s->work, s->score, &found));
    if (found && distance(s, s->work) < distance(s, best) + (polished ? 0 : 1e-3)) {
      copy_row(s, s->work, best, 0);
      polished = true;
    }
    if (found)
      strike_mode(s, inside, length);
  }
  return polished ? BRINK_OK : brink_nearest_by_labels(s->host, &limit, &s->rng, true, best);
}

static brink_status find_design_point(survey *s, bool has_boundary, double *point) {
  bool event = brink_rare_side_is_event(s->study);
  memset(s->work, 0, s->dim * sizeof *s->work);
  memset(s->share, 0, s->dim * sizeof *s->share);
  BRINK_TRY(score_work(s, 1));
  bool origin_inside = (s->score[0] >= 0) == event;
  if (!origin_inside && !has_boundary)
    return BRINK_OK;
  if (!origin_inside)
    BRINK_TRY(find_nearest(s, event ? s->rare : s->common, s->share));
  s->host->space->from_normal(s->host->space, 1, s->share, point);
  return BRINK_OK;
}

static brink_status run_survey(survey *s, brink_estimate *estimate) {
  bool found;
  BRINK_TRY(find_pairs(s, &found));
  if (found)
    BRINK_TRY(close_pairs(s));
  if (found && isnan(estimate->importance[0]))
    BRINK_TRY(find_shares(s, estimate->importance));
  return isnan(estimate->design_point[0]) ? find_design_point(s, found, estimate->design_point)
                                          : BRINK_OK;
}

brink_status brink_importance(brink_study *study) {
  const brink_host *host = &study->context.host;
  brink_estimate *estimate = &study->estimate;
  size_t dim = host->space->dim;
  if (dim == 0 || !(isnan(estimate->importance[0]) || isnan(estimate->design_point[0])))
    return BRINK_OK;
  size_t rows = dim < PAIRS ? PAIRS : dim + 1;
  double *memory = calloc((2 * PAIRS + 1 + rows) * dim + rows, sizeof *memory);
  if (!memory)
    return BRINK_OUT_OF_MEMORY();
  survey s = {.study = study,
              .host = host,
              .limit = brink_rare_side(study),
              .rng = host->stream(host, "sensitivity", 0),
              .dim = dim,
              .share = memory,
              .rare = memory + dim,
              .common = memory + (PAIRS + 1) * dim,
              .work = memory + (2 * PAIRS + 1) * dim,
              .score = memory + (2 * PAIRS + 1 + rows) * dim};
  brink_status status = run_survey(&s, estimate);
  free(memory);
  return status;
}
