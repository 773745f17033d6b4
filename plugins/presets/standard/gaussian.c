/* The default method, and its variants, which differ in the criterion alone. */
#include <math.h>

#include <brink/sampler.h>

#include "presets/standard/standard.h"

static const double usual_tolerance = 0.1;
/* The start leaves the criterion the rest of the budget. */
static const double start_share = 0.6;
/* The estimator's standard error is the tolerance over this, and so hardly widens the interval. */
static const double tolerance_per_error = 25;

/* A wide start reaches the tails, where a draw of the inputs never would. Beyond three inputs the
 * widening shrinks, as the points lie far from the centre anyway. */
static double start_spread(size_t dim) {
  return 1 + 1.5 * fmin(1, sqrt(3 / (double)dim));
}

static void with_criterion(const char *criterion, const brink_setup *setup, brink_recipe *recipe) {
  double tolerance =
      setup->tolerance > 0 ? fmin(setup->tolerance, usual_tolerance) : usual_tolerance;
  double start = fmin((double)brink_usual_start(setup->dim, setup->gradient),
                      start_share * (double)setup->budget);
  recipe->start = (size_t)fmax(1, ceil(start));
  WRITE(recipe->sampler, "sobol(spread = %.17g)", start_spread(setup->dim));
  WRITE(recipe->classifier, "gp");
  WRITE(recipe->criterion, "%s", criterion);
  WRITE(recipe->estimator, "posterior(precision = %.17g)", tolerance / tolerance_per_error);
}

static void with_sur(const brink_setup *setup, brink_recipe *recipe) {
  with_criterion("sur", setup, recipe);
}

static void with_u(const brink_setup *setup, brink_recipe *recipe) {
  with_criterion("u", setup, recipe);
}

const brink_preset preset_auto = {
    .size = sizeof(brink_preset),
    .name = "auto",
    .summary = "The default: a Gaussian process that learns the boundary and checks itself",
    .write = with_sur};

const brink_preset preset_sur = {
    .size = sizeof(brink_preset),
    .name = "sur",
    .summary = "brink's own method, with the published criterion of Bect et al.",
    .write = with_sur};

const brink_preset preset_ak_mcs = {
    .size = sizeof(brink_preset),
    .name = "ak_mcs",
    .summary = "brink's own method, with the published criterion U; echard is AK-MCS itself",
    .write = with_u};
