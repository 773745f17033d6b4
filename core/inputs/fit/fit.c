/* Finds the posterior's mode, and from there the nearest maximum of the likelihood. Where there is
 * none the mode stands for it, as in Hall and Wang, "Bayesian likelihood methods for estimating the
 * end point of a distribution". */
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multimin.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "inputs/fit/family.h"

/* On a flat top, rounding may keep the simplex from shrinking, and it then gains nothing. */
enum { MOST_STEPS = 2000, STEPS_WITHOUT_GAIN = 50 };

/* Values cannot place a smooth maximum much closer than the root of the rounding error. */
static const double SMALLEST_SIMPLEX = 1e-7;
static const double IMPOSSIBLE = 1e300; /* GSL's simplex takes no infinities */

static const brink_fit_family families[] = {
    {"normal", &brink_fit_by_kernel, 2, .kernel = BRINK_NORMAL},
    {"gumbel", &brink_fit_by_kernel, 2, .kernel = BRINK_MAXIMA},
    {"gumbel_min", &brink_fit_by_kernel, 2, .kernel = BRINK_MINIMA},
    {"gev", &brink_fit_by_kernel, 3, .kernel = BRINK_MAXIMA},
    {"lognormal", &brink_fit_by_kernel, 2, .logarithmic = true, .kernel = BRINK_NORMAL},
    {"lognormal", &brink_fit_by_kernel, 3, .located = true, .kernel = BRINK_NORMAL},
    {"weibull", &brink_fit_by_kernel, 2, .logarithmic = true, .kernel = BRINK_MINIMA},
    {"weibull", &brink_fit_by_kernel, 3, .located = true, .kernel = BRINK_MINIMA},
    {"exponential", &brink_fit_by_kernel, 1, .logarithmic = true, .kernel = BRINK_MINIMA,
     .fixed_shape = 1},
    {"rayleigh", &brink_fit_by_kernel, 1, .logarithmic = true, .kernel = BRINK_MINIMA,
     .fixed_shape = 2},
    {"gamma", &brink_fit_gamma, 2, .logarithmic = true},
    {"uniform", &brink_fit_uniform, 2, .logarithmic = false}};

static const brink_fit_family *find_family(const char *name, bool located) {
  for (size_t k = 0; k < sizeof families / sizeof *families; k++)
    if (strcmp(families[k].name, name) == 0 && families[k].located == located)
      return &families[k];
  return NULL;
}

static double distance(const brink_fitted *fit, double from, double to) {
  return fit->family->logarithmic ? log(fmax(to, 0) / from) : to - from;
}

/* The exact values come first. */
static void gather_ties(brink_fitted *fit, const brink_measurements *measured) {
  const double *exact = measured->value[BRINK_EXACT];
  size_t count = measured->count[BRINK_EXACT];
  fit->exact = (double)count;
  fit->origin = fit->family->logarithmic ? log(exact[0]) : exact[0];
  fit->width = distance(fit, exact[0], exact[count - 1]);
  fit->median = distance(fit, exact[0], exact[count / 2]) / fit->width;
  fit->log_slope = -fit->exact * log(fit->width);
  for (size_t i = 0; i < count && fit->family->logarithmic; i++)
    fit->log_slope -= log(exact[i]);
  for (brink_seen seen = BRINK_EXACT; seen < BRINK_SEEN_WAYS; seen++)
    for (size_t i = 0; i < measured->count[seen]; i++) {
      const double *x = measured->value[seen] + i;
      if (i > 0 && x[-1] == *x)
        fit->tie[fit->ties - 1].count++;
      else
        fit->tie[fit->ties++] = (brink_tie){distance(fit, exact[0], *x) / fit->width, 1, seen};
    }
}

typedef struct search {
  const brink_fitted *fit;
  double (*height)(const brink_fitted *fit, const double *at);
} search;

static double depth(const gsl_vector *at, void *given) {
  const search *s = given;
  double height = s->height(s->fit, at->data);
  return isfinite(height) ? -height : IMPOSSIBLE;
}

/* Nelder and Mead's search, which moves `at`. */
static brink_status climb(search s, double step, double *at, bool *found) {
  size_t dim = s.fit->dim;
  double steps[BRINK_FIT_MOST] = {step, step, step};
  gsl_vector_view point = gsl_vector_view_array(at, dim), size = gsl_vector_view_array(steps, dim);
  gsl_multimin_function function = {depth, dim, &s};
  gsl_multimin_fminimizer *simplex =
      gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex, dim);
  if (!simplex)
    return BRINK_OUT_OF_MEMORY();
  *found = false;
  gsl_multimin_fminimizer_set(simplex, &function, &point.vector, &size.vector);
  double least = IMPOSSIBLE;
  for (int k = 0, gained = 0; k < MOST_STEPS && !*found; k++) {
    if (gsl_multimin_fminimizer_iterate(simplex) != GSL_SUCCESS || simplex->fval == IMPOSSIBLE)
      break;
    gsl_vector_memcpy(&point.vector, simplex->x);
    if (s.fit->family->method->degenerate(s.fit, at))
      break;
    if (simplex->fval < least) {
      least = simplex->fval;
      gained = k;
    }
    *found = simplex->size < SMALLEST_SIMPLEX || k - gained == STEPS_WITHOUT_GAIN;
  }
  gsl_multimin_fminimizer_free(simplex);
  return BRINK_OK;
}

/* By central differences. False if the mode is no peak. */
static bool factor_curvature(brink_fitted *fit, double step) {
  for (size_t i = 0; i < fit->dim; i++)
    for (size_t j = 0; j <= i; j++) {
      double sum = 0;
      for (int a = -1; a <= 1; a += 2)
        for (int b = -1; b <= 1; b += 2) {
          double at[BRINK_FIT_MOST];
          memcpy(at, fit->mode, sizeof at);
          at[i] += a * step;
          at[j] += b * step;
          sum -= a * b * brink_fit_log_posterior(fit, at);
        }
      if (!isfinite(sum))
        return false;
      fit->factor[i * fit->dim + j] = sum / (4 * step * step);
    }
  gsl_matrix_view matrix = gsl_matrix_view_array(fit->factor, fit->dim, fit->dim);
  return gsl_linalg_cholesky_decomp1(&matrix.matrix) == GSL_SUCCESS;
}

static brink_status find_best(brink_fitted *fit) {
  const brink_fit_method *method = fit->family->method;
  double width = 1 / sqrt(fit->exact), at[BRINK_FIT_MOST];
  bool found = false;
  method->start(fit, fit->mode);
  BRINK_TRY(climb((search){fit, brink_fit_log_posterior}, 0.3, fit->mode, &found));
  if (!found || !factor_curvature(fit, 0.02 * width)) {
    fit->dim = 0;
    return BRINK_OK;
  }
  memcpy(at, fit->mode, sizeof at);
  BRINK_TRY(climb((search){fit, method->log_likelihood}, 0.2 * width, at, &fit->likeliest));
  const double *best = fit->likeliest ? at : fit->mode;
  fit->best = method->parameters(fit, best);
  fit->log_likelihood = method->log_likelihood(fit, best) + fit->log_slope;
  return BRINK_OK;
}

brink_status brink_fit_make(const char *family, bool located, const brink_measurements *measured,
                            brink_fitted *fit) {
  *fit = (brink_fitted){.family = find_family(family, located)};
  const size_t *count = measured->count;
  if (!fit->family || count[BRINK_EXACT] < 2)
    return BRINK_FAIL(BRINK_INVALID, "the family '%s' cannot be fitted to these values", family);
  if (fit->family->logarithmic && measured->value[BRINK_EXACT][0] <= 0)
    return BRINK_OK;
  fit->tie = calloc(count[BRINK_EXACT] + count[BRINK_ABOVE] + count[BRINK_BELOW], sizeof *fit->tie);
  if (!fit->tie)
    return BRINK_OUT_OF_MEMORY();
  fit->dim = fit->family->dim;
  gather_ties(fit, measured);
  return find_best(fit);
}

void brink_fit_clear(brink_fitted *fit) {
  free(fit->tie);
  *fit = (brink_fitted){0};
}
