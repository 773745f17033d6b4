#include "posterior/mode_search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>
#include <gsl/gsl_cdf.h>

#include <brink/numeric/random.h>

#include "posterior/verdict.h"

/* The search is for modes of this share of P: a smaller one hardly leaves the default interval. It
 * is complete when such a mode hides with at most TARGET, or no run would rule out LEAST_GAIN. */
static const double MODE_SHARE = 0.1, TARGET = 0.02, LEAST_GAIN = 0.004;
/* Each input goes this many standard deviations beyond b. Farther would take fewer runs, at inputs
 * that a solver is less likely to bear. */
static const double BEYOND = 1;
/* A mode's boundary may curve away from a run that passes it far to one side: by this much times
 * the mean square of the run's other coordinates. Set on the calibration suite's tuning half. */
static const double CURVATURE = 0.05;
/* A run at another design must lie this much farther inside, for each quarter of a design
 * variable's range between them: about as far as a design moves the modes that are known. */
static const double DESIGN_SLOPE = 1;
/* With no estimate, modes are sought at probabilities that fall by a step, down to the least. */
static const double MODE_STEP = 100, LEAST_MODE = 1e-13;
enum {
  DIRECTIONS = 4096,
  CANDIDATES = 384,
  MOST_SPARSE = 5,
  MOST_RUNS = 2048,
  BLOCK = 64,
  RETREATS = 4
};

typedef struct search {
  const mode_search *of;
  const brink_space *space;
  bool event_is_rare;
  double distance; /* b */
  brink_rng rng;
  size_t hidden;
  double *direction; /* the hidden ones */
  double *u, *x;     /* scratch: DIRECTIONS points in either space */
  double *work;      /* DIRECTIONS x BLOCK */
  bool *flag;        /* DIRECTIONS */
} search;

void brink_mode_directions(brink_rng *rng, size_t dim, size_t count, double *direction) {
  brink_random_normals(rng, count * dim, direction);
  for (size_t i = 0; i < count; i++) {
    double *v = direction + i * dim;
    size_t wanted = i % 2 ? 1 + brink_random_below(rng, MOST_SPARSE) : dim;
    for (size_t k = 0; i % 2 && k < dim; k++) {
      bool taken = brink_random_below(rng, dim - k) < wanted;
      wanted -= taken;
      v[k] *= taken;
    }
    cblas_dscal(dim, 1 / cblas_dnrm2(dim, v, 1), v, 1);
  }
}

/* Flags the points of s->u that the surrogate puts on the common side, where Q gives a value. */
static brink_status flag_common(search *s, size_t count) {
  s->space->from_normal(s->space, count, s->u, s->x);
  BRINK_TRY(s->of->predict(s->of, count, s->x, s->work, s->flag));
  for (size_t i = 0; i < count; i++)
    s->flag[i] &= (s->work[i] >= 0) != s->event_is_rare;
  return BRINK_OK;
}

static void keep_flagged(search *s) {
  size_t dim = s->space->dim, kept = 0;
  for (size_t i = 0; i < s->hidden; i++)
    if (s->flag[i])
      memmove(s->direction + kept++ * dim, s->direction + i * dim, dim * sizeof(double));
  s->hidden = kept;
}

/* Writes how far up to BLOCK points lie along each hidden direction, less what the boundary curves
 * away. */
static void project(const search *s, size_t count, const double *u) {
  size_t dim = s->space->dim, design = s->of->design, random = dim - design;
  double squared[BLOCK], offset[BLOCK];
  double curvature = random > 1 ? CURVATURE / (double)(random - 1) : 0;
  if (s->hidden && count)
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, s->hidden, count, dim, 1, s->direction,
                dim, u, dim, 0, s->work, count);
  for (size_t j = 0; j < count; j++) {
    squared[j] = cblas_ddot(random, u + j * dim + design, 1, u + j * dim + design, 1);
    offset[j] = DESIGN_SLOPE * cblas_dnrm2(design, u + j * dim, 1);
  }
  for (double *along = s->work; along < s->work + s->hidden * count; along += count)
    for (size_t j = 0; j < count; j++)
      along[j] -= curvature * (squared[j] - along[j] * along[j]) + offset[j];
}

static void rule_out(search *s, size_t count, const double *u) {
  project(s, count, u);
  for (size_t i = 0; i < s->hidden; i++) {
    s->flag[i] = true;
    for (size_t j = 0; j < count; j++)
      s->flag[i] &= !(s->work[i * count + j] > s->distance);
  }
  keep_flagged(s);
}

/* They have no part along the design. */
static void draw_directions(search *s) {
  size_t dim = s->space->dim, design = s->of->design;
  brink_mode_directions(&s->rng, dim - design, DIRECTIONS, s->u);
  memset(s->direction, 0, DIRECTIONS * dim * sizeof *s->direction);
  for (size_t i = 0; i < DIRECTIONS; i++)
    memcpy(s->direction + i * dim + design, s->u + i * (dim - design),
           (dim - design) * sizeof *s->u);
  s->hidden = DIRECTIONS;
}

static brink_status find_hidden(search *s, double mode_p) {
  const brink_data *data = s->of->data;
  size_t dim = s->space->dim, held = 0;
  s->distance = gsl_cdf_ugaussian_Qinv(mode_p);
  draw_directions(s);
  for (size_t i = data->count > MOST_RUNS ? data->count - MOST_RUNS : 0; i < data->count; i++) {
    double *u = s->u + held * dim;
    s->space->to_normal(s->space, 1, data->x + i * dim, u);
    for (size_t k = 0; k < dim; k++) /* a run at the end of a bounded input */
      u[k] = fmax(-10, fmin(u[k], 10));
    held += (data->label[i] > 0) != s->event_is_rare;
    if (held == BLOCK || i + 1 == data->count) {
      rule_out(s, held, s->u);
      held = 0;
    }
  }
  for (size_t i = 0; i < s->of->pending; i++) {
    s->space->to_normal(s->space, 1, s->of->pending_x + i * dim, s->u);
    rule_out(s, 1, s->u);
  }
  for (size_t i = 0; i < s->hidden * dim; i++)
    s->u[i] = s->distance * s->direction[i];
  BRINK_TRY(flag_common(s, s->hidden));
  keep_flagged(s);
  return BRINK_OK;
}

/* A candidate goes the way of a sum of hidden directions: to a corner, or to a face of the box. */
static void draw_candidate(search *s, size_t index, double *u) {
  static const size_t summed[] = {1, 2, 3, 8, 32, 128};
  static const double steepness[] = {1, 3, 100};
  size_t dim = s->space->dim;
  double reach = s->distance + BEYOND;
  reach = s->of->reach > 0 ? fmin(reach, s->of->reach) : reach;
  brink_random_normals(&s->rng, dim, u);
  cblas_dscal(dim, 0.1 / sqrt((double)dim), u, 1);
  memset(u, 0, s->of->design * sizeof *u);
  for (size_t j = 0; j < summed[index % 6]; j++)
    cblas_daxpy(dim, 1, s->direction + brink_random_below(&s->rng, s->hidden) * dim, 1, u, 1);
  double factor = steepness[index / 6 % 3] / fabs(u[cblas_idamax(dim, u, 1)]);
  for (size_t k = 0; k < dim; k++)
    u[k] = reach * fmax(-1, fmin(factor * u[k], 1));
}

/* Leaves in s->u candidates on the common side; those that were not retreat towards the origin. */
static brink_status draw_candidates(search *s, size_t *count) {
  size_t dim = s->space->dim;
  for (size_t i = 0; i < CANDIDATES; i++)
    draw_candidate(s, i, s->u + i * dim);
  for (size_t retreat = 0; retreat <= RETREATS; retreat++) {
    for (size_t i = 0; retreat && i < CANDIDATES; i++)
      cblas_dscal(dim, s->flag[i] ? 1 : 0.85, s->u + i * dim, 1);
    BRINK_TRY(flag_common(s, CANDIDATES));
  }
  *count = 0;
  for (size_t i = 0; i < CANDIDATES; i++)
    if (s->flag[i])
      memmove(s->u + (*count)++ * dim, s->u + i * dim, dim * sizeof(double));
  return BRINK_OK;
}

/* Gives the candidate that rules out most, or NULL if that is too little. */
static const double *best_candidate(const search *s, size_t candidates) {
  size_t dim = s->space->dim, most = (size_t)(LEAST_GAIN * DIRECTIONS);
  const double *best = NULL;
  for (size_t first = 0; first < candidates; first += BLOCK) {
    size_t count = candidates - first < BLOCK ? candidates - first : BLOCK, gain[BLOCK] = {0};
    project(s, count, s->u + first * dim);
    for (size_t i = 0; i < s->hidden; i++)
      for (size_t j = 0; j < count; j++)
        gain[j] += s->work[i * count + j] > s->distance;
    for (size_t j = 0; j < count; j++) {
      best = gain[j] > most ? s->u + (first + j) * dim : best;
      most = gain[j] > most ? gain[j] : most;
    }
  }
  return best;
}

static brink_status choose(search *s, double mode_p, size_t wanted, double *x, size_t *count,
                           bool *complete) {
  BRINK_TRY(find_hidden(s, mode_p));
  for (*complete = true; (double)s->hidden > TARGET * DIRECTIONS;) {
    size_t candidates = 0;
    BRINK_TRY(draw_candidates(s, &candidates));
    const double *best = best_candidate(s, candidates);
    *complete &= !best;
    if (!best || !wanted)
      break;
    s->space->from_normal(s->space, 1, best, x + (*count)++ * s->space->dim);
    if (*count == wanted)
      break;
    rule_out(s, 1, best);
  }
  return BRINK_OK;
}

static bool open_search(search *s, const mode_search *of, double p, const char *label) {
  const brink_host *host = of->host;
  size_t dim = host->space->dim;
  size_t runs = of->data->count + of->data->no_value_count;
  *s = (search){of, host->space, !(p > 0.5), .rng = host->stream(host, label, runs),
                .direction =
                    malloc(DIRECTIONS * ((3 * dim + BLOCK) * sizeof(double) + sizeof(bool)))};
  if (!s->direction)
    return false;
  s->u = s->direction + DIRECTIONS * dim;
  s->x = s->u + DIRECTIONS * dim;
  s->work = s->x + DIRECTIONS * dim;
  s->flag = (bool *)(s->work + DIRECTIONS * BLOCK);
  return true;
}

/* It is 0 with neither an estimate nor a target. */
static double mode_beside(const mode_search *of, double p) {
  return fmax(MODE_SHARE * fmin(p, 1 - p), decisive_mode(p, of->alpha));
}

double brink_search_reach(double p) {
  return gsl_cdf_ugaussian_Qinv(fmax(MODE_SHARE * fmin(p, 1 - p), LEAST_MODE)) + BEYOND;
}

brink_status brink_search_modes(const mode_search *of, double p, size_t wanted, double *x,
                                size_t *count, bool *complete) {
  *count = 0;
  *complete = true;
  if (!isnan(of->alpha) && decisive_mode(p, of->alpha) == 0)
    return BRINK_OK;
  search s;
  if (!open_search(&s, of, p, "mode search"))
    return brink_no_memory(of->host);
  double sought = mode_beside(of, p), mode_p = sought > 0 ? fmax(sought, LEAST_MODE) : 1e-3;
  brink_status status;
  do {
    status = choose(&s, mode_p, wanted, x, count, complete);
    mode_p /= MODE_STEP;
  } while (status == BRINK_OK && *complete && !(sought > 0) && mode_p >= LEAST_MODE);
  free(s.direction);
  return status;
}

brink_status brink_find_unseen(const mode_search *of, double p, brink_unseen *unseen) {
  double mode_p = mode_beside(of, p), reach = of->reach;
  double tails = reach > 0 ? 2 * gsl_cdf_ugaussian_Q(reach) : 0;
  search s;
  if (!(mode_p > 0))
    return BRINK_OK;
  if (!open_search(&s, of, p, "unseen modes"))
    return brink_no_memory(of->host);
  brink_status status = find_hidden(&s, mode_p);
  *unseen = (brink_unseen){mode_p, (double)s.hidden / DIRECTIONS,
                           -expm1((double)(s.space->dim - of->design) * log1p(-tails))};
  free(s.direction);
  return status;
}
