#include "inputs/marginal.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "inputs/special.h"

/* The quadrature has PER_UNIT nodes to a unit of score, out to REACH. */
enum { REACH = 9, PER_UNIT = 8, NODES = 2 * REACH * PER_UNIT + 1, MOST_HALVINGS = 26 };
/* A conditional parent's quantiles are interpolated from scores 1 / FINEST apart, or up to WIDEST
 * times that where they are smooth. The stencil reaches a unit past the quadrature. */
enum { FINEST = 256, WIDEST = 64, MIDDLE = (REACH + 1) * FINEST };

static const double TOLERANCE = 1e-8;
/* Keeps the nodes unsymmetric, so that errors at mirrored steps cannot cancel in the check. */
static const double OFFSET = 0.0381966;

struct brink_quantiles {
  _Atomic double at[2 * MIDDLE + 1]; /* NaN until it is first needed */
};

brink_quantiles *brink_quantiles_new(void) {
  brink_quantiles *made = malloc(sizeof *made);
  for (int k = 0; made && k <= 2 * MIDDLE; k++)
    atomic_init(&made->at[k], NAN);
  return made;
}

static double kept_quantile(const brink_variable *variable, int index) {
  double x = atomic_load(&variable->quantiles->at[index]), z = (double)(index - MIDDLE) / FINEST;
  if (isnan(x)) {
    x = brink_marginal_quantile(variable, brink_normal_below(-fabs(z)), z > 0);
    atomic_store(&variable->quantiles->at[index], x);
  }
  return x;
}

/* Interpolates through six quantiles, as far apart as leaves the last term negligible. */
static double value_at(const brink_variable *variable, double z) {
  if (!variable->conditional)
    return brink_law_from_normal(&variable->law, z);
  double place = z * FINEST + MIDDLE;
  for (int stride = WIDEST;; stride /= 2) {
    int first = ((int)(place / stride) - 2) * stride;
    double y[6], s = (place - first) / stride;
    for (int k = 0; k < 6; k++)
      y[k] = kept_quantile(variable, first + k * stride);
    double low = y[2], high = y[3];
    if (stride == 1)
      return low + (s - 2) * (high - low);
    for (int order = 1; order < 6; order++)
      for (int k = 5; k >= order; k--)
        y[k] = (y[k] - y[k - 1]) / order;
    /* Far tails weigh little, and there a table's end is a kink. */
    if (fabs(y[5]) > 1e-5 * (high - low) && fabs(z) < 7)
      continue;
    double x = y[5];
    for (int k = 4; k >= 0; k--)
      x = y[k] + (s - k) * x;
    return fmin(fmax(x, low), high);
  }
}

static void law_at(const brink_variable *variable, double z, brink_local_law *local) {
  brink_conditional_law(variable->conditional, value_at(variable->parent, z), local);
}

static double node_at(int k) {
  return (double)k / PER_UNIT - REACH + OFFSET;
}

typedef struct integrand {
  const brink_variable *variable;
  double (*of)(brink_law *law, double x, bool upper);
  double x;
  bool upper;
} integrand;

static double weighted(const integrand *f, double z) {
  brink_local_law local;
  law_at(f->variable, z, &local);
  return brink_normal_density(z) * f->of(&local.law, f->x, f->upper);
}

/* Adaptive Simpson's rule, from the values at a panel's ends and middle. */
static double simpson(const integrand *f, double from, double width, const double *y,
                      double allowed, int halvings) {
  double left[] = {y[0], weighted(f, from + width / 4), y[1]};
  double right[] = {y[1], weighted(f, from + 3 * width / 4), y[2]};
  double coarse = width / 6 * (y[0] + 4 * y[1] + y[2]);
  double fine = width / 12 * (y[0] + 4 * left[1] + 2 * y[1] + 4 * right[1] + y[2]);
  if (halvings == MOST_HALVINGS || !(fabs(fine - coarse) > allowed))
    return fine + (fine - coarse) / 15;
  return simpson(f, from, width / 2, left, allowed, halvings + 1) +
         simpson(f, from + width / 2, width / 2, right, allowed, halvings + 1);
}

/* The trapezoid rule converges geometrically on a smooth integrand, and is kept if half of its
 * nodes give the same. Steps and narrow local laws need the adaptive rule. */
static double expectation(const integrand *f) {
  double y[NODES], sum[2] = {0}, size = 0;
  for (int k = 0; k < NODES; k++) {
    y[k] = weighted(f, node_at(k));
    sum[k % 2] += y[k] / PER_UNIT;
    size += fabs(y[k]) / PER_UNIT;
  }
  if (!(fabs(sum[0] - sum[1]) > TOLERANCE * size))
    return sum[0] + sum[1];
  double total = 0;
  for (int k = 0; k + 2 < NODES; k += 2)
    total += simpson(f, node_at(k), 2.0 / PER_UNIT, y + k, TOLERANCE * size, 0);
  return total;
}

static double local_tail(brink_law *law, double x, bool upper) {
  return brink_law_tail(law, x, upper);
}

double brink_marginal_tail(const brink_variable *variable, double x, bool upper) {
  return fmin(expectation(&(integrand){variable, local_tail, x, upper}), 1);
}

/* How far the score of x lies above that of the quantile. */
static double excess(const brink_variable *variable, double x, double p, bool upper) {
  double tail = fmin(fmax(brink_marginal_tail(variable, x, upper), 1e-300), 1 - 1e-16);
  return (gsl_cdf_ugaussian_Pinv(tail) - gsl_cdf_ugaussian_Pinv(p)) * (upper ? -1 : 1);
}

/* The Illinois variant of false position. */
static double solve(const brink_variable *variable, double p, bool upper, double *x) {
  double miss[] = {excess(variable, x[0], p, upper), excess(variable, x[1], p, upper)};
  if (miss[0] >= 0 || miss[1] <= 0)
    return x[miss[0] < 0];
  double next = x[0];
  for (int round = 0, last = -1; round < 100; round++) {
    next = x[0] + (x[1] - x[0]) * (miss[0] / (miss[0] - miss[1]));
    double own = excess(variable, next, p, upper);
    if (fabs(own) < TOLERANCE / 10 || !(next > x[0] && next < x[1]))
      break;
    int side = own > 0;
    x[side] = next;
    miss[side] = own;
    miss[!side] /= side == last ? 2 : 1;
    last = side;
  }
  return next;
}

/* A mixture's quantile lies among those of its parts. */
double brink_marginal_quantile(const brink_variable *variable, double p, bool upper) {
  if (p > 0.5)
    return brink_marginal_quantile(variable, 1 - p, !upper);
  if (!(p > 0))
    return isnan(p) ? p : brink_conditional_end(variable->conditional, upper);
  double part[NODES];
  for (int k = 0; k < NODES; k++) {
    brink_local_law local;
    law_at(variable, node_at(k), &local);
    part[k] = brink_law_quantile(&local.law, p, upper);
  }
  gsl_sort(part, 1, NODES);
  int low = 0, high = NODES - 1;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(excess(variable, part[middle], p, upper) < 0 ? &low : &high) = middle;
  }
  return solve(variable, p, upper, (double[]){part[low], part[high]});
}

static double local_moment(brink_law *law, double centre, bool second) {
  if (law->truncated || law->base)
    brink_law_integrate_moments(law);
  return second ? pow(law->sd, 2) + pow(law->mean - centre, 2) : law->mean - centre;
}

static double moment(const brink_variable *variable, double centre, bool second) {
  integrand f = {variable, local_moment, centre, second};
  double edge = fabs(weighted(&f, 1 - REACH)) + fabs(weighted(&f, REACH - 1));
  double whole = expectation(&f);
  return edge > 1e-4 * (fabs(whole) + fabs(weighted(&f, -1)) + fabs(weighted(&f, 1))) ? NAN : whole;
}

void brink_marginal_moments(const brink_variable *variable, double *mean, double *sd) {
  double centre = brink_marginal_quantile(variable, 0.1, false);
  *mean = centre + moment(variable, centre, false);
  *sd = sqrt(moment(variable, *mean, true));
}
