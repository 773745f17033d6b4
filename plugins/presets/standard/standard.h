/* The built-in presets, one file a family. */
#ifndef PLUGINS_PRESETS_STANDARD_H
#define PLUGINS_PRESETS_STANDARD_H

#include <stdio.h>

#include <brink/presets.h>

/* Writes one part of a recipe, as printf does. */
#define WRITE(part, ...) snprintf(part, sizeof(part), __VA_ARGS__)

extern const brink_preset preset_auto, preset_sur, preset_ak_mcs, preset_echard;
extern const brink_preset preset_ppsvmg, preset_psvmg;
extern const brink_preset preset_hurtado_alvarez, preset_sobol_svm;
extern const brink_preset preset_monte_carlo, preset_subset, preset_importance, preset_form,
    preset_sorm;

#endif
