/* A plugin of presets names whole methods, for Lua scripts and C callers alike. */
#ifndef BRINK_PRESETS_H
#define BRINK_PRESETS_H

#include <brink/plugin.h>

enum { BRINK_RECIPE_TEXT = 512 };

/* What a preset may depend on. */
typedef struct brink_setup {
  size_t size;
  size_t dim;        /* of the working space; at least 1 */
  bool normal;       /* as brink_space */
  size_t budget;     /* of the design: the runs for verification are left out */
  double tolerance;  /* NaN for each part's own; 0 never to stop early */
  size_t population; /* the size of a fixed Monte Carlo population; 0 for the preset's own */
  bool gradient;     /* each run gives Q's gradient too */
} brink_setup;

/* The text of each part, or "" for none. Write numbers with %.17g. The host sets `size`, and zeroes
 * the rest. */
typedef struct brink_recipe {
  size_t size;
  char sampler[BRINK_RECIPE_TEXT], classifier[BRINK_RECIPE_TEXT];
  char criterion[BRINK_RECIPE_TEXT], estimator[BRINK_RECIPE_TEXT];
  size_t start; /* the sampler's points before the criterion takes over; 0 for the default */
} brink_recipe;

typedef struct brink_preset {
  size_t size;
  const char *name, *summary;
  void (*write)(const brink_setup *setup, brink_recipe *recipe);
  bool has_population; /* otherwise the host refuses a `population` */
} brink_preset;

typedef struct brink_presets {
  size_t size;
  const brink_preset *const *list; /* ends with NULL; the first plugin to offer a name keeps it */
  /* Optional. The sampler and estimator of a method that has a classifier and names neither. */
  void (*defaults)(const brink_setup *setup, brink_recipe *recipe);
} brink_presets;

#endif
