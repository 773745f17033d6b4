/* Instances of plugins. */
#ifndef BRINK_REGISTRY_PART_H
#define BRINK_REGISTRY_PART_H

#include <brink/model.h>

#include "registry/spec.h"

/* The part keeps its own copy of the spec. `host` must outlive it. */
brink_status brink_part_new(const brink_host *host, const brink_spec *spec, brink_part **part);
void brink_part_free(brink_part *part);

const brink_spec *brink_part_spec(const brink_part *part);
/* Changes a real, integer, flag or choice in the live state, ahead of a fit or refit. */
void brink_part_set(brink_part *part, size_t option, double number);
/* A null model has the default shape: any number of inputs, one output and no gradient. */
brink_shape brink_part_shape(const brink_part *model);

#endif
