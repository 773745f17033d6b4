#include "classifier/gp/process/warp.h"

#include <float.h>
#include <math.h>

#include <gsl/gsl_statistics_double.h>

/* Of two tails, one whose bound is this many times as far as the other's may lie beyond a limit. */
static const double OUT_OF_REACH = 3;
/* Such a bound's latent value, which no logarithm of a double comes to. */
static const double BEYOND_LIMIT = 1000;

/* So many equal values make a level. */
enum { LEAST_TIES = 3 };
/* Values just off a plateau bend into it, so this share of the way to the bound is censored too. */
static const double CENSORED_SHARE = 0.2;

static double value_of(const brink_data *data, size_t output, size_t run) {
  return data->value[run * data->event->outputs + output];
}

static double bounded(double value) {
  return fmax(-DBL_MAX, fmin(value, DBL_MAX));
}

bool gp_has_tails(const gp_warp *warp) {
  return gp_is_outside(warp) || isinf(warp->upper - warp->lower);
}

double gp_warp_margin(const gp_warp *warp, double value) {
  return (gp_is_outside(warp) ? fmax : fmin)(value - warp->lower, warp->upper - value);
}

double gp_tail_bound(const gp_warp *warp, int side) {
  return !gp_is_outside(warp) ? gp_warp_bound(warp) : side ? warp->lower : warp->upper;
}

static bool inside(const gp_warp *warp, double value) {
  return gp_warp_margin(warp, value) >= 0;
}

/* Later runs crowd the boundary, and no longer tell what is usual. */
static size_t first_runs(const brink_data *data) {
  return 2 * data->dim + 12 < data->count ? 2 * data->dim + 12 : data->count;
}

/* The median over as many runs that are off the centre. */
static double typical_distance(const brink_data *data, size_t output, double centre) {
  enum { MOST = 64 };
  double distance[MOST];
  size_t wanted = first_runs(data), count = 0;
  for (size_t i = 0; i < data->count && count < wanted && count < MOST; i++)
    if (value_of(data, output, i) != centre)
      distance[count++] = bounded(fabs(value_of(data, output, i) - centre));
  return count ? gsl_stats_median(distance, 1, count) : 1;
}

/* Centres the warp on the bound, and of two tails on the nearer one. Writes the least and the
 * greatest bound that the warp must reach. */
static void place_centre(const brink_data *data, size_t output, gp_warp *warp, double reach[2]) {
  reach[0] = reach[1] = warp->centre = gp_warp_bound(warp);
  if (!gp_is_outside(warp))
    return;
  double distance[2];
  for (int side = 0; side < 2; side++) {
    reach[side] = gp_tail_bound(warp, side);
    distance[side] = typical_distance(data, output, reach[side]);
  }
  int nearer = distance[1] < distance[0];
  warp->centre = reach[nearer];
  if (distance[!nearer] > OUT_OF_REACH * distance[nearer])
    reach[!nearer] = warp->centre;
}

/* 1, unless squares of the values would leave the range of a double. */
static double safe_unit(const brink_data *data, size_t output) {
  double largest = 0;
  for (size_t i = 0; i < data->count; i++)
    largest = fmax(largest, fabs(value_of(data, output, i)));
  return largest > 1e100 || (largest > 0 && largest < 1e-100) ? largest : 1;
}

static bool all_have_sign(const brink_data *data, size_t output, double sign) {
  for (size_t i = 0; i < data->count; i++)
    if (!(value_of(data, output, i) * sign > 0))
      return false;
  return true;
}

/* Needs several runs at each level, and the bounds well between them. */
static bool find_levels(const brink_data *data, size_t output, gp_warp *warp) {
  double least, most;
  gsl_stats_minmax(&least, &most, data->value + output, data->event->outputs, data->count);
  double near = 1e-3 * (most - least);
  size_t low = 0, high = 0;
  for (size_t i = 0; i < data->count; i++) {
    low += value_of(data, output, i) < least + near;
    high += value_of(data, output, i) > most - near;
  }
  warp->centre = least / 2 + most / 2;
  warp->scale = (most / 2 - least / 2) * (1 + 1e-6);
  return low >= LEAST_TIES && high >= LEAST_TIES && gp_tail_bound(warp, 0) > least + 10 * near &&
         gp_tail_bound(warp, 1) < most - 10 * near && gp_has_tails(warp) && isfinite(near);
}

/* The limit is opposite the long tail. `centre` is the limit, and `scale` the tail's direction. */
static bool find_limit(const brink_data *data, size_t output, double room, const double reach[2],
                       gp_warp *warp) {
  double least, most, bound = warp->centre;
  size_t stride = data->event->outputs;
  gsl_stats_minmax(&least, &most, data->value + output, stride, data->count);
  double mean = gsl_stats_mean(data->value + output, stride, data->count);
  double skew = gsl_stats_skew_m_sd(data->value + output, stride, data->count, mean, most - least);
  warp->scale = skew > 0 ? 1 : -1;
  double edge = skew > 0 ? fmin(least, reach[0]) : fmax(most, reach[1]);
  warp->centre = edge - warp->scale * room * typical_distance(data, output, bound);
  return gp_has_tails(warp) && isfinite(skew) && isfinite(warp->centre) && warp->centre != edge;
}

/* `centre` is the plateau, and `scale` leads from it to the end of the censored values. It must
 * lie on the usual side of the bound, with a run between the two. Any other may well end in a jump,
 * which pieces describe. */
static bool find_plateau(const brink_data *data, size_t output, gp_warp *warp) {
  double end[2];
  size_t ties[2] = {0, 0}, shown = 0, between = 0, alike = 0, first = first_runs(data);
  gsl_stats_minmax(&end[0], &end[1], data->value + output, data->event->outputs, data->count);
  for (size_t i = 0; i < 2 * data->count; i++)
    ties[i % 2] += value_of(data, output, i / 2) == end[i % 2];
  int side = ties[1] > ties[0];
  warp->centre = end[side];
  warp->scale = CENSORED_SHARE * (gp_tail_bound(warp, side) - end[side]);
  for (size_t i = 0; i < data->count; i++) {
    double value = value_of(data, output, i);
    bool same_side = inside(warp, value) == inside(warp, warp->centre);
    shown += !gp_is_censored(warp, value);
    between += same_side && value != warp->centre;
    alike += same_side && i < first;
  }
  return ties[side] >= LEAST_TIES && ties[!side] < LEAST_TIES && shown >= LEAST_TIES && between &&
         2 * alike > first && gp_has_tails(warp) && isfinite(warp->scale) &&
         (side ? -warp->scale : warp->scale) > 0;
}

static bool is_shifted_log(int kind) {
  return kind == GP_SHIFTED_LOG || kind == GP_NEAR_SHIFTED_LOG;
}

double gp_warp_bound(const gp_warp *warp) {
  double lower = warp->lower, upper = warp->upper;
  double middle = isinf(lower) ? upper : isinf(upper) ? lower : lower / 2 + upper / 2;
  return isfinite(middle) ? middle : 0;
}

static bool make(int kind, const brink_data *data, size_t output, gp_warp *warp) {
  double lower = data->event->lower[output], upper = data->event->upper[output];
  *warp = (gp_warp){kind, 0, 1, lower, upper, 0};
  double reach[2];
  place_centre(data, output, warp, reach);
  if (kind == GP_UNWARPED)
    warp->scale = safe_unit(data, output);
  if (kind == GP_MILD || kind == GP_STRONG)
    warp->scale = typical_distance(data, output, warp->centre) / (kind == GP_STRONG ? 10 : 1);
  if (kind == GP_UNSATURATED)
    return find_levels(data, output, warp);
  if (kind == GP_PLATEAU)
    return find_plateau(data, output, warp);
  if (is_shifted_log(kind))
    return find_limit(data, output, kind == GP_SHIFTED_LOG ? 0.3 : 0.04, reach, warp);
  if (kind == GP_LOG) {
    warp->scale = warp->centre < 0 ? -1 : 1;
    return reach[warp->centre < 0] * warp->scale > 0 && all_have_sign(data, output, warp->scale);
  }
  return warp->scale > 0;
}

bool gp_warp_make(int kind, const brink_data *data, size_t output, gp_warp *warp) {
  bool admits = make(kind, data, output, warp);
  double bound = gp_tail_bound(warp, 1);
  warp->usual = typical_distance(data, output, bound) * exp(gp_warp_log_slope(warp, bound));
  return admits;
}

static double reduced(const gp_warp *warp, double value) {
  return isinf(value) ? value / warp->scale : bounded((value - warp->centre) / warp->scale);
}

double gp_warp_apply(const gp_warp *warp, double value) {
  switch (warp->kind) {
  case GP_UNWARPED:
    return value / warp->scale;
  case GP_LOG:
    return warp->scale * log(fmax(value * warp->scale, 0));
  case GP_SHIFTED_LOG:
  case GP_NEAR_SHIFTED_LOG:
    return warp->scale * log(fmax(reduced(warp, value), 0));
  case GP_PLATEAU: {
    double t = reduced(warp, value);
    return gp_censoring_level(warp) * (t > 1 ? 2 * sqrt(t) - 1 : t);
  }
  case GP_LABELS:
    return inside(warp, value) ? 1 : -1;
  case GP_UNSATURATED:
    return isinf(value) ? value : atanh(reduced(warp, value));
  default:
    return isinf(value) ? value : asinh(reduced(warp, value));
  }
}

double gp_warp_invert(const gp_warp *warp, double latent) {
  switch (warp->kind) {
  case GP_UNWARPED:
    return bounded(latent * warp->scale);
  case GP_LOG:
    return bounded(warp->scale * exp(latent * warp->scale));
  case GP_SHIFTED_LOG:
  case GP_NEAR_SHIFTED_LOG:
    return bounded(warp->centre + warp->scale * exp(latent * warp->scale));
  case GP_PLATEAU: {
    double t = latent * gp_censoring_level(warp);
    return bounded(warp->centre + warp->scale * (t > 1 ? (t + 1) * (t + 1) / 4 : t));
  }
  case GP_LABELS:
    return latent;
  case GP_UNSATURATED:
    return warp->centre + warp->scale * tanh(latent);
  default:
    return bounded(warp->centre + warp->scale * sinh(latent));
  }
}

double gp_warp_log_slope(const gp_warp *warp, double value) {
  switch (warp->kind) {
  case GP_UNWARPED:
    return -log(warp->scale);
  case GP_LOG:
    return -log(fabs(value));
  case GP_SHIFTED_LOG:
  case GP_NEAR_SHIFTED_LOG:
    return -log(fabs(value - warp->centre));
  case GP_PLATEAU:
    return -log(fabs(warp->scale)) - log(fmax(1, reduced(warp, value))) / 2;
  case GP_LABELS:
    return 0;
  case GP_UNSATURATED:
    return -log(warp->scale) - log1p(-pow(reduced(warp, value), 2));
  default:
    return -log(warp->scale) - log(hypot(1, reduced(warp, value)));
  }
}

void gp_warp_bounds(const gp_warp *warp, double *lower, double *upper) {
  bool labels = warp->kind == GP_LABELS;
  *lower = labels ? 0 : gp_warp_apply(warp, warp->lower);
  *upper = labels ? INFINITY : gp_warp_apply(warp, warp->upper);
  *lower = isinf(*lower) && *lower > 0 ? BEYOND_LIMIT : *lower;
  *upper = isinf(*upper) && *upper < 0 ? -BEYOND_LIMIT : *upper;
}

bool gp_only_labels(const brink_data *data, size_t output) {
  gp_warp warp;
  gp_warp_make(GP_LABELS, data, output, &warp);
  double level[2] = {NAN, NAN};
  for (size_t i = 0; i < data->count; i++) {
    double value = value_of(data, output, i);
    double *seen = &level[inside(&warp, value)];
    if (!isnan(*seen) && *seen != value)
      return false;
    *seen = value;
  }
  return data->count > 2 || level[1] == warp.lower || level[1] == warp.upper;
}
void gp_replace_sentinels(const brink_data *data, size_t output, double *values) {
  gp_warp warp;
  gp_warp_make(GP_MILD, data, output, &warp);
  double huge = 0, ordinary = 0;
  for (size_t i = 0; i < data->count; i++)
    huge = fmax(huge, fabs(values[i]));
  for (size_t i = 0; i < data->count; i++)
    if (fabs(values[i]) < huge)
      ordinary = fmax(ordinary, fabs(values[i] - warp.centre));
  if (isfinite(warp.upper - warp.lower))
    ordinary = fmax(ordinary, warp.upper - warp.lower);
  if (!(ordinary > 0 && huge > 1e7 * (ordinary + fabs(warp.centre))))
    return;
  for (size_t i = 0; i < data->count; i++)
    if (fabs(values[i]) == huge)
      values[i] = gp_tail_bound(&warp, values[i] > 0) + copysign(ordinary, values[i]);
}
