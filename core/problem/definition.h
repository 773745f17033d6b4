/* A problem, and the parts of it that its maker must own. */
#ifndef BRINK_PROBLEM_DEFINITION_H
#define BRINK_PROBLEM_DEFINITION_H

#include "problem/problem.h"
#include "registry/context.h"

/* It starts zeroed and must not move. Clear it even if a step fails. */
typedef struct brink_definition {
  brink_problem problem;
  brink_inputs *inputs;
  brink_spec *model;
  double *bounds; /* the lower ones, the upper ones, and then the noise */
  brink_event_group *group;
  brink_part *instance;  /* of the model; a study makes its own */
  brink_context context; /* the instance's */
} brink_definition;

/* Checks and copies the event. `noise` is as in brink_data, or NULL for none. */
brink_status brink_define_event(brink_definition *self, const brink_event *event,
                                const double *noise);
/* Takes over the inputs. */
void brink_define_inputs(brink_definition *self, brink_inputs *inputs);
/* Takes over the model, makes `instance`, and checks that it fits. The event, the inputs and any
 * reduction come first. */
brink_status brink_define_model(brink_definition *self, const brink_registry *registry,
                                brink_spec *model);
/* Frees `instance` early, since it may hold a licence or much memory. */
void brink_definition_release(brink_definition *self);
void brink_definition_clear(brink_definition *self);

#endif
