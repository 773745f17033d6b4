/* Echard, Gayton and Lemaire, "AK-MCS: an active learning reliability method combining Kriging and
 * Monte Carlo simulation". The three parts that use the population draw the same points. */
#include "presets/standard/standard.h"

/* The paper's dozen first runs, and its population for the four-branch system. */
enum { START = 12, USUAL_POPULATION = 1000000 };

static void echard(const brink_setup *setup, brink_recipe *recipe) {
  size_t population = setup->population ? setup->population : USUAL_POPULATION;
  recipe->start = START;
  WRITE(recipe->sampler, "population");
  WRITE(recipe->classifier, "gp(kernel = gaussian, trend = constant, warp = none, "
                            "coordinates = working, ridges = 0, noise = 0, prior = false)");
  WRITE(recipe->criterion, "population_u(population = %zu)", population);
  WRITE(recipe->estimator, "monte_carlo(samples = %zu, whole = true)", population);
}

const brink_preset preset_echard = {
    .size = sizeof(brink_preset),
    .name = "echard",
    .summary = "AK-MCS as published, on a fixed Monte Carlo population: a baseline",
    .write = echard,
    .has_population = true};
