/* The families in which u is linear in (exp(shape t) - 1) / shape, for a standard normal or Gumbel
 * variable t. A shape of 0 gives those of location and scale, in x or in log x.
 *
 * The coordinates are t at the median, the logarithm of the span of t from the smallest exact value
 * (u = 0) to the largest (u = 1), and that of the shape's excess over its least. So the support
 * always holds the exact values. */
#include <gsl/gsl_sf_erf.h>

#include "inputs/fit/family.h"

/* The prior on the shape is 1 / cosh(shape / this). Its mass lies on the shapes met in practice,
 * and its tails yield to evidence of any other. */
static const double SHAPE_SPREAD = 0.5;
/* The support ends within exp(-this) of the range from a measurement, or the shape is at its least.
 */
static const double MOST_BEND = 50, LEAST_EXCESS = 1e-3;

typedef struct curve {
  double shape, span, first; /* `first` is t at u = 0 */
  double bend, growth;       /* shape span, and expm1 of that */
  double stretch;            /* growth / shape */
} curve;

/* t - first. Outside the support it is infinite. */
static double rise(const curve *c, double u) {
  if (c->shape == 0)
    return u * c->span;
  return (c->bend < -1 ? log(fmax(1 - u + u * exp(c->bend), 0)) : log1p(fmax(u * c->growth, -1))) /
         c->shape;
}

/* Below -1 the extreme value law has a pole at its end, and no likeliest parameters. */
static double least_shape(const brink_fitted *fit) {
  return fit->family->located ? 0 : -1;
}

static curve curve_at(const brink_fitted *fit, const double *at) {
  const brink_fit_family *family = fit->family;
  curve c = {.shape = family->dim == 3 ? least_shape(fit) + exp(at[2]) : 0,
             .span = family->dim == 1 ? family->fixed_shape * fit->width : exp(at[1])};
  c.bend = c.shape * c.span;
  c.growth = expm1(c.bend);
  c.stretch = c.shape == 0 ? c.span : c.growth / c.shape;
  c.first = at[0] - rise(&c, fit->median);
  return c;
}

static double log_density(brink_kernel kernel, double t) {
  if (kernel == BRINK_NORMAL)
    return -0.5 * t * t - 0.9189385332046727;
  return kernel == BRINK_MINIMA ? t - exp(t) : -t - exp(-t);
}

static double log_tail(brink_kernel kernel, double t, bool upper) {
  if (isinf(t))
    return (t < 0) == upper ? 0 : -INFINITY;
  if (kernel == BRINK_NORMAL)
    return gsl_sf_log_erfc((upper ? t : -t) * M_SQRT1_2) - M_LN2;
  double hazard = exp(kernel == BRINK_MINIMA ? t : -t);
  return upper == (kernel == BRINK_MINIMA) ? -hazard : log(-expm1(-hazard));
}

static double log_likelihood(const brink_fitted *fit, const double *at) {
  curve c = curve_at(fit, at);
  brink_kernel kernel = fit->family->kernel;
  double sum = fit->exact * log(c.stretch);
  for (const brink_tie *tie = fit->tie; tie < fit->tie + fit->ties; tie++) {
    double up = rise(&c, tie->u);
    sum += tie->count * (tie->seen == BRINK_EXACT
                             ? log_density(kernel, c.first + up) - c.shape * up
                             : log_tail(kernel, c.first + up, tie->seen == BRINK_ABOVE));
  }
  return sum;
}

/* Jeffreys's d(location) d(scale) / scale, in these coordinates. */
static double log_prior(const brink_fitted *fit, const double *at) {
  curve c = curve_at(fit, at);
  return c.bend + log(c.span) - 2 * log(c.stretch) +
         (fit->dim == 3 ? at[2] - log(cosh(c.shape / SHAPE_SPREAD)) : 0);
}

/* Every limit is within a few units of t, and the shape is too slight to put one out of reach. */
static void start(const brink_fitted *fit, double *at) {
  double reach = 1;
  for (size_t i = 0; i < fit->ties; i++)
    reach = isfinite(fit->tie[i].u) ? fmax(reach, fabs(fit->tie[i].u)) : reach;
  at[0] = fit->dim == 1 ? (fit->median - reach) * fit->family->fixed_shape * fit->width : 0;
  at[1] = log(3 / reach);
  at[2] = log(0.1 - least_shape(fit));
}

static bool degenerate(const brink_fitted *fit, const double *at) {
  return fit->dim == 3 && (fabs(curve_at(fit, at).bend) > MOST_BEND || exp(at[2]) < LEAST_EXCESS);
}

/* log(x - location) = centre + spread t. */
static brink_fit_parameters of_logarithm(const brink_fitted *fit, double centre, double spread,
                                         double location) {
  if (fit->family->kernel == BRINK_NORMAL)
    return (brink_fit_parameters){
        fit->dim, {"mu", "sigma", "location"}, {centre, spread, location}};
  /* Rayleigh's scale is Weibull's over the root of 2. */
  double scale = exp(centre) / (fit->dim == 1 ? sqrt(fit->family->fixed_shape) : 1);
  return (brink_fit_parameters){
      fit->dim, {"scale", "shape", "location"}, {scale, 1 / spread, location}};
}

static brink_fit_parameters parameters(const brink_fitted *fit, const double *at) {
  curve c = curve_at(fit, at);
  if (fit->family->located) {
    double gap = fit->width / c.growth;
    return of_logarithm(fit, log(gap) - c.shape * c.first, c.shape, fit->origin - gap);
  }
  double scale = fit->width / (c.stretch * exp(c.shape * c.first));
  double centre =
      fit->origin - scale * (c.shape == 0 ? c.first : expm1(c.shape * c.first) / c.shape);
  if (fit->family->logarithmic)
    return of_logarithm(fit, centre, scale, 0);
  if (fit->family->kernel == BRINK_NORMAL)
    return (brink_fit_parameters){2, {"mean", "sd"}, {centre, scale}};
  return (brink_fit_parameters){fit->dim, {"location", "scale", "shape"}, {centre, scale, c.shape}};
}

const brink_fit_method brink_fit_by_kernel = {start, log_likelihood, log_prior, degenerate,
                                              parameters};
