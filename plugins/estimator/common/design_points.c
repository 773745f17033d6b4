#include "estimator/common/design_points.h"

#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>
#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SCATTER = 256, CANDIDATES = 16 };
/* The cosine of 26 degrees. */
static const double SAME_WAY = 0.9;

typedef struct multistart {
  const brink_host *host;
  const brink_limit_state *limit;
  brink_design_points *found;
  brink_rng rng;
  int dim;
  size_t starts;
  double *u, *gradient;
  double *tried; /* the direction of each start */
  double *cloud; /* SCATTER points */
} multistart;

static double length(const multistart *h, const double *u) {
  return cblas_dnrm2(h->dim, u, 1);
}

static bool is_far(const multistart *h, double margin) {
  return h->found->origin_inside ? margin < 0 : margin >= 0;
}

/* Whether the plane of a known point accounts for u, or u is too far out to matter. */
static bool explained(const multistart *h, const double *u) {
  const brink_design_points *found = h->found;
  for (size_t i = 0; i < found->count; i++)
    if (cblas_ddot(h->dim, u, 1, found->point[i].normal, 1) > 0.8 * found->point[i].beta)
      return true;
  return found->count > 0 && length(h, u) > found->point[0].beta + 1.5 + sqrt(h->dim);
}

/* Keeps the points sorted, distinct, and within a thousandth of the nearest one's density. */
static void add_point(multistart *h, const double *normal, double beta, double slope) {
  brink_design_points *found = h->found;
  brink_design_point *point = found->point;
  for (size_t i = 0; i < found->count; i++)
    if (cblas_ddot(h->dim, normal, 1, point[i].normal, 1) > (slope > 0 ? 0.995 : 0.95))
      return;
  if (found->count == BRINK_MOST_STARTS)
    return;
  size_t place = found->count++;
  brink_design_point added = {point[place].normal, beta, slope};
  cblas_dcopy(h->dim, normal, 1, added.normal, 1);
  for (; place > 0 && point[place - 1].beta > beta; place--)
    point[place] = point[place - 1];
  point[place] = added;
  while (pow(point[found->count - 1].beta, 2) > pow(point[0].beta, 2) + 2 * log(1000))
    found->count--;
}

static brink_status search_by_labels(multistart *h) {
  brink_status status =
      brink_nearest_by_labels(h->host, h->limit, &h->rng, !h->found->origin_inside, h->u);
  double beta = length(h, h->u);
  if (beta > 0 && (status == BRINK_OK || h->found->count == 0)) {
    cblas_dscal(h->dim, 1 / beta, h->u, 1);
    add_point(h, h->u, beta, 0);
  }
  return status;
}

/* A search that stalls on the boundary, nearer than any known point, has met a corner or a step. */
static brink_status rescue(multistart *h) {
  brink_design_points *found = h->found;
  double distance = length(h, h->u);
  if (distance == 0 || explained(h, h->u) ||
      (found->count > 0 && distance > found->point[0].beta + 0.5))
    return BRINK_OK;
  double margin;
  cblas_dscal(h->dim, 1.05, h->u, 1);
  BRINK_TRY(brink_normal_margin(h->host, h->limit, 1, h->u, &margin, NULL));
  return is_far(h, margin) ? search_by_labels(h) : BRINK_OK;
}

/* The limit state as one search sees it: the search is cut short once the boundary faces the way of
 * a known design point, to which it would lead. */
typedef struct watch {
  brink_limit_state limit;
  const multistart *h;
  bool cut;
} watch;

static brink_status watched_margin(const brink_limit_state *limit, size_t count, const double *x,
                                   double *margin, double *gradient) {
  watch *w = limit->context;
  const multistart *h = w->h;
  const brink_space *space = h->host->space;
  BRINK_TRY(h->limit->margin(h->limit, count, x, margin, gradient));
  if (!gradient)
    return BRINK_OK;
  double *normal = h->cloud;
  space->to_normal(space, 1, x, normal);
  for (int k = 0; k < h->dim; k++)
    normal[k] = (h->found->origin_inside ? -1 : 1) * gradient[k] *
                (space->normal ? 1 : exp(-normal[k] * normal[k] / 2));
  for (size_t i = 0; i < h->found->count; i++)
    w->cut |=
        cblas_ddot(h->dim, normal, 1, h->found->point[i].normal, 1) > SAME_WAY * length(h, normal);
  return w->cut ? BRINK_SPENT : BRINK_OK;
}

static size_t watched_remaining(const brink_limit_state *limit, bool with_gradient) {
  const brink_limit_state *inner = ((const watch *)limit->context)->h->limit;
  return inner->remaining(inner, with_gradient);
}

static brink_status search(multistart *h) {
  brink_design_points *found = h->found;
  bool converged;
  watch w = {{sizeof w.limit, watched_margin, watched_remaining, .context = &w}, h, false};
  brink_status status = brink_nearest_by_gradient(h->host, &w.limit, h->u, h->gradient, &converged);
  found->searches += w.cut;
  if (w.cut)
    return BRINK_OK;
  double slope = length(h, h->gradient);
  if (!converged && isnan(found->guess) && length(h, h->u) > 0 && found->searches == 0)
    found->guess = length(h, h->u);
  BRINK_TRY(status);
  found->searches++;
  if (!converged)
    return rescue(h);
  cblas_dscal(h->dim, (found->origin_inside ? -1 : 1) / slope, h->gradient, 1);
  double beta = cblas_ddot(h->dim, h->u, 1, h->gradient, 1);
  if (beta > -1e-3)
    add_point(h, h->gradient, fmax(beta, 0), slope);
  else
    found->return_distance = fmin(found->return_distance, -beta);
  return BRINK_OK;
}

/* The largest cosine between a direction and those already covered. */
static double familiarity(const multistart *h, size_t start, const double *direction) {
  double most = -1;
  for (size_t i = 1; i < start; i++)
    most = fmax(most, cblas_ddot(h->dim, direction, 1, h->tried + i * h->dim, 1));
  for (size_t i = 0; i < h->found->count; i++)
    most = fmax(most, cblas_ddot(h->dim, direction, 1, h->found->point[i].normal, 1));
  return most;
}

/* The least familiar of some random directions and the opposites of the known points. Each input
 * gets a typical deviation, so that those which Q ignores do not starve the others. */
static bool choose_start(multistart *h, size_t start) {
  const brink_design_points *found = h->found;
  double *chosen = h->tried + start * h->dim;
  double least = 0.99;
  for (size_t i = 0; i < CANDIDATES + found->count; i++) {
    brink_random_normals(&h->rng, (size_t)h->dim, h->u);
    for (int k = 0; i < found->count && k < h->dim; k++)
      h->u[k] = 0.1 / sqrt(h->dim) * h->u[k] - found->point[i].normal[k];
    cblas_dscal(h->dim, 1 / length(h, h->u), h->u, 1);
    double cosine = familiarity(h, start, h->u);
    if (cosine < least) {
      least = cosine;
      cblas_dcopy(h->dim, h->u, 1, chosen, 1);
    }
  }
  double radius = fmax(found->count ? fmax(found->point[0].beta, 2) : 3, 1.2 * sqrt(h->dim));
  radius = fmin(radius, 6 / fabs(chosen[cblas_idamax(h->dim, chosen, 1)]));
  for (int k = 0; k < h->dim; k++)
    h->u[k] = radius * chosen[k];
  return least < 0.99;
}

/* Searches by labels from the cloud's nearest far points that no known plane accounts for. */
static brink_status search_cloud(multistart *h, size_t count) {
  double margin[SCATTER];
  BRINK_TRY(brink_normal_margin(h->host, h->limit, count, h->cloud, margin, NULL));
  for (size_t start = 0; start < h->starts; start++) {
    size_t best = count;
    for (size_t i = 0; i < count; i++) {
      const double *u = h->cloud + i * h->dim;
      if (is_far(h, margin[i]) && !explained(h, u) &&
          (best == count || length(h, u) < length(h, h->cloud + best * h->dim)))
        best = i;
    }
    if (best == count)
      break;
    margin[best] = NAN;
    cblas_dcopy(h->dim, h->cloud + best * h->dim, 1, h->u, 1);
    BRINK_TRY(search_by_labels(h));
  }
  return BRINK_OK;
}

/* Where gradients lead nowhere: ever wider clouds of points, then the surrogate's own data. */
static brink_status scatter(multistart *h) {
  for (int round = 0; round < 4 && (h->found->count == 0 || round < 3); round++) {
    size_t budget = h->limit->remaining(h->limit, false) / 4;
    size_t count = budget < SCATTER ? budget + 1 : SCATTER;
    brink_random_normals(&h->rng, count * (size_t)h->dim, h->cloud);
    cblas_dscal((int)count * h->dim, 1 + 0.7 * round, h->cloud, 1);
    BRINK_TRY(search_cloud(h, count));
  }
  const brink_data *data = h->limit->data;
  for (size_t first = 0; data && first < data->count && h->found->count == 0; first += SCATTER) {
    size_t count = data->count - first < SCATTER ? data->count - first : SCATTER;
    h->host->space->to_normal(h->host->space, count, data->x + first * data->dim, h->cloud);
    BRINK_TRY(search_cloud(h, count));
  }
  return BRINK_OK;
}

/* Checks that the far side goes on behind a point, to where a half and a tenth of its tail remain.
 */
static brink_status look_behind(multistart *h, const brink_design_point *point) {
  if (h->limit->remaining(h->limit, false) < 2)
    return BRINK_OK;
  double distance[2];
  double margin[2];
  for (int i = 0; i < 2; i++) {
    distance[i] = gsl_cdf_ugaussian_Qinv(gsl_cdf_ugaussian_Q(fmin(point->beta, 30)) / (i ? 10 : 2));
    for (int k = 0; k < h->dim; k++)
      h->cloud[i * h->dim + k] = distance[i] * point->normal[k];
  }
  BRINK_TRY(brink_normal_margin(h->host, h->limit, 2, h->cloud, margin, NULL));
  for (int i = 0; i < 2; i++)
    if (!isnan(margin[i]) && !is_far(h, margin[i]))
      h->found->return_distance = fmin(h->found->return_distance, distance[i]);
  return BRINK_OK;
}

static brink_status search_all(multistart *h, size_t reserve) {
  brink_design_points *found = h->found;
  size_t budget = h->limit->remaining(h->limit, false);
  double margin;
  BRINK_TRY(brink_normal_margin(h->host, h->limit, 1, h->u, &margin, NULL));
  found->origin_inside = margin >= 0;
  for (size_t start = 0; start < h->starts; start++) {
    size_t left = h->limit->remaining(h->limit, false);
    if (start > 0 && !choose_start(h, start))
      break;
    if (start > 0 && found->count > 0 && reserve > 0 &&
        left < reserve + 2 * (budget - left) / start)
      return BRINK_SPENT;
    BRINK_TRY(h->host->progress(h->host, "design points", (double)start, (double)h->starts));
    BRINK_TRY(search(h));
  }
  if (found->count == 0 || found->point[0].slope == 0)
    return scatter(h);
  return look_behind(h, found->point);
}

brink_status brink_find_design_points(const brink_host *host, const brink_limit_state *limit,
                                      size_t starts, size_t reserve, brink_design_points *found) {
  size_t dim = host->space->dim;
  *found = (brink_design_points){.guess = NAN, .return_distance = INFINITY};
  found->memory = calloc((2 * BRINK_MOST_STARTS + 2 + SCATTER) * dim + 1, sizeof(double));
  if (!found->memory)
    return brink_no_memory(host);
  if (dim == 0)
    return host->fail(host, BRINK_INVALID, "there is no design point: every input is constant");
  for (size_t i = 0; i < BRINK_MOST_STARTS; i++)
    found->point[i].normal = found->memory + i * dim;
  double *u = found->memory + BRINK_MOST_STARTS * dim;
  multistart h = {.host = host,
                  .limit = limit,
                  .found = found,
                  .dim = (int)dim,
                  .starts = starts,
                  .rng = host->stream(host, "design_points", 0),
                  .u = u,
                  .gradient = u + dim,
                  .tried = u + 2 * dim,
                  .cloud = u + (2 + BRINK_MOST_STARTS) * dim};
  brink_status status = search_all(&h, reserve);
  found->spent = status == BRINK_SPENT;
  return found->spent ? BRINK_OK : status;
}

void brink_describe_design_points(const brink_host *host, const brink_design_points *found,
                                  const double *weight, brink_estimate *estimate) {
  host->detail(host, "design_points", (double)found->count);
  if (found->count == 0)
    return;
  const brink_design_point *point = found->point;
  host->detail(host, "hasofer_lind", found->origin_inside ? -point->beta : point->beta);
  double total = 0;
  for (size_t i = 0; i < found->count; i++)
    total += weight[i];
  for (size_t k = 0; k < host->space->dim; k++) {
    estimate->design_point[k] = point->beta * point->normal[k];
    estimate->importance[k] = 0;
    for (size_t i = 0; i < found->count; i++)
      estimate->importance[k] +=
          (total > 0 ? weight[i] / total : i == 0) * pow(point[i].normal[k], 2);
  }
  host->space->from_normal(host->space, 1, estimate->design_point, estimate->design_point);
}
