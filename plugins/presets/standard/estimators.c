/* Methods that run an estimator on Q itself, with no surrogate. */
#include "presets/standard/standard.h"

static void monte_carlo(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->estimator, "monte_carlo");
}

const brink_preset preset_monte_carlo = {.size = sizeof(brink_preset),
                                         .name = "monte_carlo",
                                         .summary = "Plain Monte Carlo on Q itself",
                                         .write = monte_carlo};

static void subset(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->estimator, "subset");
}

const brink_preset preset_subset = {.size = sizeof(brink_preset),
                                    .name = "subset",
                                    .summary = "Subset simulation on Q itself",
                                    .write = subset};

static void importance(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->estimator, "importance");
}

const brink_preset preset_importance = {.size = sizeof(brink_preset),
                                        .name = "importance",
                                        .summary = "Importance sampling on Q itself",
                                        .write = importance};

static void form(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->estimator, "form");
}

const brink_preset preset_form = {.size = sizeof(brink_preset),
                                  .name = "form",
                                  .summary = "The first-order reliability method on Q itself",
                                  .write = form};

static void sorm(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->estimator, "sorm");
}

const brink_preset preset_sorm = {.size = sizeof(brink_preset),
                                  .name = "sorm",
                                  .summary = "The second-order reliability method on Q itself",
                                  .write = sorm};
