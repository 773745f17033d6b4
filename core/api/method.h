/* From a caller's method to a study's plan. */
#ifndef BRINK_API_METHOD_H
#define BRINK_API_METHOD_H

#include <brink/brink.h>

#include "registry/presets.h"
#include "study/study.h"

/* The plan borrows its texts from the method and from the two recipes here. */
typedef struct brink_method_plan {
  brink_plan plan;
  brink_recipe preset, defaults;
} brink_method_plan;

/* `method` has this release's size. */
brink_status brink_plan_method(const brink_registry *registry, const brink_problem *problem,
                               const brink_method *method, brink_method_plan *made);

#endif
