#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>
#include <brink/numeric/sobol.h>

#include <gsl/gsl_cdf.h>
#include <stdlib.h>

static const double RARE = 0.02;     /* below this alpha, scenarios are spread */
static const double FAR = 6;         /* standard deviations */
static const double CERTAIN = 1e150; /* the probit of a point without variance */

static double clamp(double value, double lowest, double highest) {
  return value < lowest ? lowest : value > highest ? highest : value;
}

/* E[w^2; z1 > beta] / alpha^2 - 1 for draws from N(0, spread^2 I) with likelihood ratio w. */
static double relative_variance(size_t inputs, double alpha, double spread) {
  double square = spread * spread;
  double tail = gsl_cdf_ugaussian_Q(gsl_cdf_ugaussian_Qinv(alpha) * sqrt(2 - 1 / square));
  return pow(square / sqrt(2 * square - 1), (double)inputs) * (tail / alpha) / alpha - 1;
}

static double best_spread(size_t inputs, double alpha) {
  double spread = 1;
  while (alpha < RARE &&
         relative_variance(inputs, alpha, spread * 1.02) < relative_variance(inputs, alpha, spread))
    spread *= 1.02;
  return spread;
}

double brink_scenarios_needed(const brink_space *space, double alpha) {
  size_t inputs = space->dim - space->design;
  if (alpha == 0)
    return 1;
  return relative_variance(inputs, fmin(alpha, 1 - alpha), best_spread(inputs, alpha));
}

/* A worst case often lies on a face of the support, so some points are pushed onto the faces. */
static void cover_support(const brink_space *space, double *point) {
  for (size_t k = space->design; k < space->dim; k++)
    point[k] = space->normal ? clamp(3 * gsl_cdf_ugaussian_Pinv(point[k]), -FAR, FAR)
                             : clamp(1.2 * point[k] - 0.1, 0, 1);
}

/* Returns the likelihood ratio of the point, up to a constant. */
static double spread_out(const brink_space *space, double spread, double *point) {
  double excess = 0;
  for (size_t k = space->design; k < space->dim; k++) {
    double z = gsl_cdf_ugaussian_Pinv(point[k]);
    excess += z * z - 1;
    point[k] = clamp(spread * z, -8, 8);
  }
  space->from_normal(space, 1, point, point);
  return exp(-0.5 * (spread * spread - 1) * excess);
}

/* The figure of merit P2 of the lattice with the generators 1, base, base^2, ...: less is better.
 */
static double lattice_fault(size_t count, size_t inputs, size_t base) {
  double fault = 0;
  for (size_t j = 0; j < count; j++) {
    double product = 1;
    for (size_t k = 0, step = j; k < inputs; k++, step = step * base % count) {
      double u = (double)step / (double)count;
      product *= 1 + 2 * M_PI * M_PI * (u * u - u + 1.0 / 6);
    }
    fault += product;
  }
  return fault;
}

/* A randomly shifted Korobov lattice, in rows `stride` apart. */
static void fill_lattice(size_t count, size_t inputs, brink_rng *rng, size_t stride, double *x) {
  size_t best = 1;
  double least = INFINITY;
  for (size_t base = 1; base <= count / 2; base++) {
    double fault = lattice_fault(count, inputs, base);
    if (fault < least * (1 - 1e-9)) {
      least = fault;
      best = base;
    }
  }
  for (size_t k = 0, step = 1; k < inputs; k++, step = step * best % count) {
    double shift = brink_random_uniform(rng);
    for (size_t j = 0; j < count; j++)
      x[j * stride + k] =
          fmax(fmod((double)(j * step % count) / (double)count + shift, 1), 0x1p-53);
  }
}

/* Sobol points are even only in powers of two, which matters when they are few. */
static bool fill_cube(const brink_space *space, brink_rng *rng, size_t count, double *x) {
  size_t inputs = space->dim - space->design;
  for (size_t i = 0; i < count * space->dim; i++)
    x[i] = 0.5;
  if (rng && count > 2 && (count & (count - 1)) && count < 512 && inputs <= 4) {
    fill_lattice(count, inputs, rng, space->dim, x + space->design);
    return true;
  }
  brink_sobol *sobol = brink_sobol_new(inputs, rng);
  if (!sobol)
    return false;
  for (size_t j = 0; j < count; j++)
    brink_sobol_points(sobol, j + !rng, 1, x + j * space->dim + space->design);
  free(sobol);
  return true;
}

bool brink_scenarios(const brink_space *space, double alpha, brink_rng *rng, size_t count,
                     double *x, double *weight) {
  size_t inputs = space->dim - space->design;
  if (!fill_cube(space, rng, count, x))
    return false;
  double spread = alpha > 0 ? best_spread(inputs, alpha) : 1;
  double total = 0;
  for (size_t j = 0; j < count; j++) {
    double *point = x + j * space->dim;
    weight[j] = 1;
    if (alpha == 0)
      cover_support(space, point);
    else if (spread > 1)
      weight[j] = spread_out(space, spread, point);
    else
      space->from_unit(space, 1, point, point);
    total += weight[j];
  }
  for (size_t j = 0; j < count; j++)
    weight[j] /= total;
  return true;
}

static inline double standardise(double margin, double variance) {
  double z = variance > 0 ? margin / sqrt(variance) : margin >= 0 ? CERTAIN : -CERTAIN;
  return z > CERTAIN ? CERTAIN : z < -CERTAIN ? -CERTAIN : z;
}

BRINK_VECTORISED static void one_bound(size_t count, double bound, double side, const double *mean,
                                       const double *variance, double *probit) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    probit[i] = standardise(side * (mean[i] - bound), variance[i]);
}

static double any_event(const brink_event *event, size_t stride, const double *mean,
                        const double *variance) {
  double distance = 0;
  double product = 1;
  for (size_t k = 0; k < event->outputs; k++) {
    double above = standardise(mean[k * stride] - event->lower[k], variance[k * stride]);
    double below = standardise(event->upper[k] - mean[k * stride], variance[k * stride]);
    double near = fmin(above, below);
    double met = 0.5 * (erfc(-near * M_SQRT1_2) - erfc(fmax(above, below) * M_SQRT1_2));
    product *= event->any ? 1 - met : met;
    if (k == 0 || (event->any ? near > distance : near < distance))
      distance = near;
  }
  if (fabs(distance) > FAR)
    return distance;
  double z = gsl_cdf_ugaussian_Pinv(clamp(product, 1e-300, 1 - 1e-16));
  return event->any ? -z : z;
}

/* The Poisson-binomial chance that at least `needed` of some independent conditions hold. */
static double group_chance(size_t members, size_t needed, const double *chance) {
  double at_least[BRINK_MOST_GROUPED + 1] = {1};
  for (size_t k = 0; k < members; k++)
    for (size_t j = needed; j > 0; j--)
      at_least[j] += chance[k] * (at_least[j - 1] - at_least[j]);
  return at_least[needed];
}

static double grouped_event(const brink_event *event, size_t stride, const double *mean,
                            const double *variance) {
  double near[BRINK_MOST_GROUPED] = {0}, chance[BRINK_MOST_GROUPED];
  size_t top = 0, next = 0;
  for (size_t k = 0; k < event->outputs; k++) {
    double above = standardise(mean[k * stride] - event->lower[k], variance[k * stride]);
    double below = standardise(event->upper[k] - mean[k * stride], variance[k * stride]);
    near[k] = fmin(above, below);
    chance[top++] = 0.5 * (erfc(-near[k] * M_SQRT1_2) - erfc(fmax(above, below) * M_SQRT1_2));
    for (; next < event->groups && event->group[next].end == k + 1; next++) {
      const brink_event_group *group = &event->group[next];
      top -= group->members - 1;
      chance[top - 1] = group_chance(group->members, group->needed, chance + top - 1);
    }
  }
  double distance = brink_event_join(event, near);
  if (fabs(distance) > FAR)
    return distance;
  return gsl_cdf_ugaussian_Pinv(
      clamp(group_chance(top, event->any ? 1 : top, chance), 1e-300, 1 - 1e-16));
}

void brink_event_probits(const brink_event *event, size_t count, const double *mean,
                         const double *variance, double *probit) {
  if (event->outputs == 1 && isinf(event->upper[0]))
    one_bound(count, event->lower[0], 1, mean, variance, probit);
  else if (event->outputs == 1 && isinf(event->lower[0]))
    one_bound(count, event->upper[0], -1, mean, variance, probit);
  else
    for (size_t i = 0; i < count; i++)
      probit[i] = (brink_event_groups(event) ? grouped_event : any_event)(event, count, mean + i,
                                                                          variance + i);
}

/* The argument of erfc stays short of where it underflows, which is slow. */
BRINK_VECTORISED static void chances(size_t count, const double *probit, double *chance) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double z = probit[i];
    double tail = 0.5 * erfc(-M_SQRT1_2 * (z < -36 ? -36 : z > 9 ? 9 : z));
    chance[i] = z < -36 ? 0 : tail;
  }
}

void brink_probit_chances(size_t count, const double *probit, double *chance) {
  chances(count, probit, chance);
}
