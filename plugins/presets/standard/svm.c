/* Active learning with a support vector machine. */
#include "presets/standard/standard.h"

/* The half-side of the box that is searched, in standard deviations. */
enum { REACH = 4 };

/* The first gamma makes the kernel equally flat across the box, whatever its side and dimension. */
static void box_and_machine(const brink_setup *setup, brink_recipe *recipe) {
  double side = setup->normal ? 2 * REACH : 1;
  WRITE(recipe->sampler, "sobol(reach = %d)", REACH);
  WRITE(recipe->classifier, "svm(separate = true, C = 1e8, gamma = %.17g)",
        2 / (side * side * (double)setup->dim));
}

static void hurtado_alvarez(const brink_setup *setup, brink_recipe *recipe) {
  box_and_machine(setup, recipe);
  recipe->start = 10;
  WRITE(recipe->criterion, "margin(band = 1, candidates = 16384, pick = alternate)");
}

static void sobol_svm(const brink_setup *setup, brink_recipe *recipe) {
  box_and_machine(setup, recipe);
  recipe->start = 16;
  WRITE(recipe->criterion, "margin(band = 1, initial = 256, candidates = 65536, pick = farthest)");
}

const brink_preset preset_hurtado_alvarez = {
    .size = sizeof(brink_preset),
    .name = "hurtado_alvarez",
    .summary = "A support vector machine that learns in its margin, after Hurtado and Alvarez",
    .write = hurtado_alvarez};

const brink_preset preset_sobol_svm = {
    .size = sizeof(brink_preset),
    .name = "sobol_svm",
    .summary = "A support vector machine that learns from the Sobol points in its margin",
    .write = sobol_svm};
