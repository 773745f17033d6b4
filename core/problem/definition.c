#include "problem/definition.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "registry/part.h"

static brink_status define_groups(brink_definition *self, const brink_event *event) {
  size_t groups = brink_event_groups(event), joined = 0, end = 0;
  if (!groups)
    return BRINK_OK;
  if (!event->group || event->outputs > BRINK_MOST_GROUPED || groups >= event->outputs)
    return BRINK_FAIL(BRINK_INVALID,
                      "an event with groups has at most %d outputs, and fewer groups",
                      BRINK_MOST_GROUPED);
  if (!(self->group = malloc(groups * sizeof *self->group)))
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < groups; i++) {
    brink_event_group group = self->group[i] = event->group[i];
    if (group.end < end || group.end > event->outputs || group.members < 2 ||
        group.members > group.end - joined || group.needed < 1 || group.needed > group.members)
      return BRINK_FAIL(BRINK_INVALID,
                        "the event's group %zu must follow its members, have 2 or more, and need "
                        "from 1 to all of them",
                        i + 1);
    joined += group.members - 1;
    end = group.end;
  }
  self->problem.event.groups = groups;
  self->problem.event.group = self->group;
  return BRINK_OK;
}

brink_status brink_define_event(brink_definition *self, const brink_event *event,
                                const double *noise) {
  if (!event || event->outputs == 0 || !event->lower || !event->upper)
    return BRINK_FAIL(BRINK_INVALID, "a question needs an event, with bounds for each output");
  size_t outputs = event->outputs;
  double *lower = self->bounds = calloc(3 * outputs, sizeof *lower);
  if (!lower)
    return BRINK_OUT_OF_MEMORY();
  double *upper = lower + outputs, *sd = upper + outputs;
  for (size_t k = 0; k < outputs; k++) {
    lower[k] = event->lower[k];
    upper[k] = event->upper[k];
    sd[k] = noise ? noise[k] : 0;
    if (!(lower[k] < upper[k]) || (isinf(lower[k]) && isinf(upper[k])))
      return BRINK_FAIL(BRINK_INVALID, "the event needs lower < upper, and one of them finite");
  }
  self->problem.event = (brink_event){BRINK_SIZE_IF(brink_event_groups(event), brink_event, groups),
                                      outputs, lower, upper, .any = event->any};
  self->problem.noise = sd;
  return define_groups(self, event);
}

void brink_define_inputs(brink_definition *self, brink_inputs *inputs) {
  self->problem.inputs = self->inputs = inputs;
}

brink_status brink_define_model(brink_definition *self, const brink_registry *registry,
                                brink_spec *model) {
  self->problem.model = self->model = model;
  brink_context_init(&self->context, registry, NULL, 0);
  BRINK_TRY(brink_context_make(&self->context, model, &self->instance));
  brink_shape shape = brink_part_shape(self->instance);
  self->problem.gradient = shape.gradient;
  return brink_check_shape(&self->problem, shape);
}

void brink_definition_release(brink_definition *self) {
  brink_part_free(self->instance);
  self->instance = NULL;
  brink_context_clear(&self->context);
}

void brink_definition_clear(brink_definition *self) {
  brink_definition_release(self);
  brink_spec_free(self->model);
  brink_inputs_free(self->inputs);
  free(self->bounds);
  free(self->group);
  *self = (brink_definition){0};
}
