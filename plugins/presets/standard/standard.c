/* The list of the built-in presets. */
#include "presets/standard/standard.h"

static void defaults(const brink_setup *setup, brink_recipe *recipe) {
  WRITE(recipe->sampler, "sobol");
  WRITE(recipe->estimator, "%s", setup->normal ? "subset" : "qmc");
}

static const brink_preset *const list[] = {&preset_auto,
                                           &preset_sur,
                                           &preset_ak_mcs,
                                           &preset_echard,
                                           &preset_ppsvmg,
                                           &preset_psvmg,
                                           &preset_hurtado_alvarez,
                                           &preset_sobol_svm,
                                           &preset_monte_carlo,
                                           &preset_subset,
                                           &preset_importance,
                                           &preset_form,
                                           &preset_sorm,
                                           NULL};

static const brink_presets methods = {.size = sizeof methods, .list = list, .defaults = defaults};

const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD, .kind = "presets", .name = "standard",
                                  .summary = "The built-in presets", .methods = &methods};
