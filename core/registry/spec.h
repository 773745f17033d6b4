/* A spec is a plugin with checked values for its options: the recipe for a part. */
#ifndef BRINK_REGISTRY_SPEC_H
#define BRINK_REGISTRY_SPEC_H

#include <brink/plugin.h>

enum { BRINK_DEFAULT_FOLDS = 5 };

typedef struct brink_registry brink_registry;
typedef struct brink_spec brink_spec;

typedef struct brink_setting {
  bool given;    /* by the user, rather than by default */
  double number; /* reals, integers, flags and the index of a choice; NaN if unset */
  char *text;
  brink_spec *part;
  double *list;
  size_t list_count;
  /* What cross-validation tries: the descriptor's grid, or the user's list. Empty if fixed. */
  double *grid;
  size_t grid_count;
} brink_setting;

struct brink_spec {
  const brink_plugin *plugin;
  size_t count; /* of options, in the descriptor's order */
  brink_setting *setting;
  bool tune; /* every classifier takes `tune` and `folds` */
  size_t folds;
};

/* Reads "name" or "name(option = value, ...)". The caller frees the spec. */
brink_status brink_spec_parse(const brink_registry *registry, const char *kind, const char *text,
                              brink_spec **spec);
/* The defaults of a plugin, which need not be in the registry. */
brink_status brink_spec_default(const brink_registry *registry, const brink_plugin *plugin,
                                brink_spec **spec);
brink_status brink_spec_copy(const brink_spec *spec, brink_spec **copy);
void brink_spec_free(brink_spec *spec);
/* Frees what the setting holds, and leaves it unset. */
void brink_setting_clear(brink_setting *setting);

/* Fixes a real, integer, flag or choice at `number`, and empties its grid. */
void brink_spec_fix(brink_spec *spec, size_t option, double number);
/* Whether cross-validation has anything to choose. */
bool brink_spec_has_grid(const brink_spec *spec);
/* The plugin's flags, with those of the parts among its options. */
uint32_t brink_spec_flags(const brink_spec *spec);
/* Text that parses to the same spec: every option that is set, or only those given. The caller
 * frees it. NULL without memory. */
char *brink_spec_text(const brink_spec *spec, bool all);

#endif
