#include "analysis/balanced_margin.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>

#include "base/error.h"

/* Searches start from the latest runs and from wide draws. They end after so many in vain. */
enum { RUNS = 256, DRAWS = 256, BISECTIONS = 7, MOST_IN_VAIN = 5 };
/* The draws' sds go evenly up to the first number. No coordinate goes past the second. */
static const double WIDEST = 6, FARTHEST = 9;
/* A point belongs to a mode if it lies this share of the way to the mode's tangent plane. */
static const double BELONGS = 0.85;
/* In sds: the step over which a slope is taken, and how much farther than the nearest mode one may
 * lie and still matter. */
static const double SLOPE_STEP = 0.1, NEGLIGIBLE_BEYOND = 2;

typedef struct starts {
  size_t count;
  double *u;       /* count x dim */
  double *covered; /* how far each lies towards the plane of a known mode; infinite once tried */
  double *work;    /* count x (dim + 2) */
} starts;

static brink_status original_margin(const brink_balanced_margin *b, size_t count, const double *u,
                                    double *margin) {
  return brink_normal_margin(b->host, &b->original, count, u, margin, NULL);
}

static brink_status draw_in_event(const brink_balanced_margin *b, brink_rng *rng, starts *s) {
  const brink_data *data = b->original.data;
  size_t dim = data->dim, runs = data->count < RUNS ? data->count : RUNS;
  b->host->space->to_normal(b->host->space, runs, data->x + (data->count - runs) * dim, s->u);
  brink_random_normals(rng, DRAWS * dim, s->u + runs * dim);
  for (size_t i = 0; i < DRAWS; i++)
    cblas_dscal(dim, 1 + (WIDEST - 1) * (double)i / DRAWS, s->u + (runs + i) * dim, 1);
  for (size_t k = 0; k < (runs + DRAWS) * dim; k++)
    s->u[k] = fmax(-FARTHEST, fmin(s->u[k], FARTHEST));
  BRINK_TRY(original_margin(b, runs + DRAWS, s->u, s->work));
  for (size_t i = 0; i < runs + DRAWS; i++)
    if (s->work[i] >= 0)
      memmove(s->u + s->count++ * dim, s->u + i * dim, dim * sizeof *s->u);
  return BRINK_OK;
}

/* Moves each start towards the origin, to just inside the event. */
static brink_status pull_to_boundary(const brink_balanced_margin *b, const starts *s) {
  size_t dim = b->host->space->dim;
  double *share = s->work, *margin = share + s->count, *trial = margin + s->count, step = 1;
  for (size_t i = 0; i < s->count; i++)
    share[i] = 1;
  for (size_t round = 0; round < BISECTIONS; round++) {
    step /= 2;
    for (size_t k = 0; k < s->count * dim; k++)
      trial[k] = (share[k / dim] - step) * s->u[k];
    BRINK_TRY(original_margin(b, s->count, trial, margin));
    for (size_t i = 0; i < s->count; i++)
      share[i] -= margin[i] >= 0 ? step : 0;
  }
  for (size_t k = 0; k < s->count * dim; k++)
    s->u[k] *= share[k / dim];
  return BRINK_OK;
}

static double towards_plane(const brink_balanced_margin *b, size_t mode, const double *u) {
  size_t dim = b->host->space->dim;
  return cblas_ddot(dim, b->direction + mode * dim, 1, u, 1) / b->distance[mode];
}

/* The nearest to the origin of those that belong to no known mode, by turns with the one that
 * belongs least. Gives their count if none is left. */
static size_t next_start(const starts *s, size_t dim, bool nearest) {
  size_t best = s->count;
  double least = INFINITY;
  for (size_t i = 0; i < s->count; i++) {
    double rank = nearest ? cblas_dnrm2(dim, s->u + i * dim, 1) : s->covered[i];
    if (s->covered[i] < BELONGS && rank < least) {
      least = rank;
      best = i;
    }
  }
  return best;
}

/* Writes the design point that `start` leads to in the next free row, and tells if it is new. */
static brink_status find_mode(brink_balanced_margin *b, brink_rng *rng, const double *start,
                              double *work, bool *is_new) {
  size_t dim = b->host->space->dim;
  double *u = memcpy(b->direction + b->modes * dim, start, dim * sizeof *u), margin;
  bool found;
  BRINK_TRY(brink_nearest_by_gradient(b->host, &b->original, u, work, &found));
  if (!found) {
    memcpy(u, start, dim * sizeof *u);
    BRINK_TRY(brink_nearest_by_labels(b->host, &b->original, rng, true, u));
  }
  double distance = b->distance[b->modes] = cblas_dnrm2(dim, u, 1);
  *is_new = distance > SLOPE_STEP;
  for (size_t mode = 0; *is_new && mode < b->modes; mode++)
    *is_new = towards_plane(b, mode, u) < BELONGS;
  if (!*is_new)
    return BRINK_OK;
  for (size_t k = 0; k < dim; k++) {
    u[k] /= distance;
    work[k] = u[k] * (distance - SLOPE_STEP);
  }
  BRINK_TRY(original_margin(b, 1, work, &margin));
  b->slope[b->modes] = -margin / SLOPE_STEP;
  *is_new = margin < 0 && isnormal(b->slope[b->modes]);
  return BRINK_OK;
}

static double nearest_distance(const brink_balanced_margin *b) {
  double nearest = INFINITY;
  for (size_t mode = 0; mode < b->modes; mode++)
    nearest = fmin(nearest, b->distance[mode]);
  return nearest;
}

static brink_status find_modes(brink_balanced_margin *b, starts *s) {
  size_t dim = b->host->space->dim;
  brink_rng rng = b->host->stream(b->host, "balanced margin", 0);
  BRINK_TRY(draw_in_event(b, &rng, s));
  BRINK_TRY(pull_to_boundary(b, s));
  for (size_t searches = 0; searches < b->modes + MOST_IN_VAIN && b->modes < BRINK_MOST_MODES;
       searches++) {
    size_t start = next_start(s, dim, searches % 2 == 0);
    if (start == s->count)
      break;
    bool is_new;
    s->covered[start] = INFINITY;
    BRINK_TRY(find_mode(b, &rng, s->u + start * dim, s->work, &is_new));
    for (size_t i = 0; is_new && i < s->count; i++)
      s->covered[i] = fmax(s->covered[i], towards_plane(b, b->modes, s->u + i * dim));
    b->modes += is_new && b->distance[b->modes] < nearest_distance(b) + NEGLIGIBLE_BEYOND;
  }
  return BRINK_OK;
}

/* A point is as near a mode as the farther of two guesses says: the tangent plane's, and that of
 * the margin over the mode's slope. The latter alone counts for the gentlest mode. */
static brink_status balanced(const brink_limit_state *limit, size_t count, const double *x,
                             double *margin, double *gradient) {
  const brink_balanced_margin *b = limit->context;
  const brink_space *space = b->host->space;
  (void)gradient;
  BRINK_TRY(b->original.margin(&b->original, count, x, margin, NULL));
  if (b->modes < 2 || !count)
    return BRINK_OK;
  double *u = malloc(count * (space->dim + b->modes) * sizeof *u), gentlest = INFINITY;
  if (!u)
    return BRINK_OUT_OF_MEMORY();
  double *along = u + count * space->dim;
  space->to_normal(space, count, x, u);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, b->modes, space->dim, 1, u,
              space->dim, b->direction, space->dim, 0, along, b->modes);
  for (size_t mode = 0; mode < b->modes; mode++)
    gentlest = fmin(gentlest, b->slope[mode]);
  for (size_t i = 0; i < count; i++, along += b->modes) {
    double nearest = margin[i] / gentlest;
    for (size_t mode = 0; mode < b->modes; mode++)
      nearest = fmax(nearest, fmin(along[mode] - b->distance[mode], margin[i] / b->slope[mode]));
    margin[i] = (nearest >= 0) == (margin[i] >= 0) ? nearest : margin[i]; /* unless it underflows */
  }
  free(u);
  return BRINK_OK;
}

brink_status brink_balance_margin(const brink_host *host, const brink_limit_state *original,
                                  brink_balanced_margin *b) {
  size_t dim = host->space->dim, room = RUNS + DRAWS;
  *b = (brink_balanced_margin){*original, *original, host,
                               .direction = calloc(BRINK_MOST_MODES * dim + 1, sizeof(double))};
  b->limit.margin = balanced;
  b->limit.context = b;
  starts s = {.u = calloc(room * (2 * dim + 3), sizeof(double))};
  double at_origin = 0;
  brink_status status =
      b->direction && s.u ? original_margin(b, 1, s.u, &at_origin) : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK && at_origin < 0 && dim) {
    s.covered = s.u + room * dim;
    s.work = s.covered + room;
    status = find_modes(b, &s);
  }
  free(s.u);
  return status;
}

void brink_balanced_margin_clear(brink_balanced_margin *b) {
  free(b->direction);
  b->direction = NULL;
}

brink_status brink_balanced_subset_run(const brink_host *host, const brink_limit_state *original,
                                       brink_rng *rng, brink_subset *run) {
  brink_balanced_margin b;
  brink_status status = brink_balance_margin(host, original, &b);
  if (status == BRINK_OK)
    status = brink_subset_run(host, &b.limit, rng, run);
  brink_balanced_margin_clear(&b);
  return status;
}
