/* The methods of Zhu and Estep: darts spend the budget, and tuned local planes classify. */
#include "presets/standard/standard.h"

static void ppsvmg(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->sampler, "darts");
  WRITE(recipe->classifier, "ppsvmg");
}

static void psvmg(const brink_setup *setup, brink_recipe *recipe) {
  (void)setup;
  WRITE(recipe->sampler, "darts");
  WRITE(recipe->classifier, "psvmg");
}

const brink_preset preset_ppsvmg = {.size = sizeof(brink_preset),
                                    .name = "ppsvmg",
                                    .summary =
                                        "Darts, and local linear SVMs drawn towards the gradient",
                                    .write = ppsvmg};

const brink_preset preset_psvmg = {.size = sizeof(brink_preset),
                                   .name = "psvmg",
                                   .summary = "Darts, and local linear SVMs along the boundary",
                                   .write = psvmg};
