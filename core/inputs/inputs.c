#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "inputs/distributions.h"
#include "inputs/layout.h"

static brink_status add_variable(brink_inputs *inputs, const brink_input *input) {
  size_t index = inputs->count;
  if (!input->name || !*input->name)
    return BRINK_FAIL(BRINK_INVALID, "input %zu has no name", index + 1);
  if (!input->family)
    return BRINK_FAIL(BRINK_INVALID, "input '%s' has no distribution", input->name);
  for (size_t k = 0; k < index; k++)
    if (strcmp(inputs->variable[k].name, input->name) == 0)
      return BRINK_FAIL(BRINK_INVALID, "two inputs are named '%s'", input->name);
  brink_variable *variable = &inputs->variable[index];
  variable->name = strdup(input->name);
  if (!variable->name)
    return BRINK_OUT_OF_MEMORY();
  inputs->count++;
  if (brink_law_read(input, &variable->law) != BRINK_OK)
    return BRINK_FAIL(BRINK_INVALID, "input '%s': %s", input->name, brink_message());
  if (strcmp(input->family, "range") == 0 && inputs->space.design++ != index)
    return BRINK_FAIL(BRINK_INVALID, "design variable '%s' must come before the other inputs",
                      input->name);
  if (variable->law.family) {
    inputs->of_coordinate[inputs->space.dim++] = index;
    inputs->space.normal |= variable->law.family != &brink_uniform_family;
  }
  return BRINK_OK;
}

static brink_status fill(brink_inputs *inputs, size_t count, const brink_input *input,
                         const double *correlation) {
  brink_space *space = &inputs->space;
  inputs->variable = calloc(count + 1, sizeof *inputs->variable);
  inputs->of_coordinate = calloc(count + 1, sizeof *inputs->of_coordinate);
  if (!inputs->variable || !inputs->of_coordinate)
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; k < count; k++)
    BRINK_TRY(add_variable(inputs, &input[k]));
  if (correlation)
    BRINK_TRY(brink_inputs_correlate(inputs, correlation));
  space->size = sizeof *space;
  space->normal |= inputs->factor != NULL;
  brink_inputs_set_maps(space);
  for (size_t k = space->design; space->normal && k < space->dim; k++) {
    brink_variable *variable = &inputs->variable[inputs->of_coordinate[k]];
    variable->curve = brink_curve_new(&variable->law);
    if (!variable->curve)
      return BRINK_OUT_OF_MEMORY();
  }
  return BRINK_OK;
}

brink_status brink_inputs_new(size_t count, const brink_input *input, const double *correlation,
                              brink_inputs **inputs) {
  *inputs = NULL;
  if (count > BRINK_MAX_INPUTS)
    return BRINK_FAIL(BRINK_INVALID, "%zu inputs are past the limit of %d", count,
                      BRINK_MAX_INPUTS);
  brink_inputs *made = calloc(1, sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = fill(made, count, input, correlation);
  if (status == BRINK_OK)
    *inputs = made;
  else
    brink_inputs_free(made);
  return status;
}

void brink_inputs_free(brink_inputs *inputs) {
  if (!inputs)
    return;
  for (size_t k = 0; k < inputs->count; k++) {
    free(inputs->variable[k].name);
    free(inputs->variable[k].curve);
  }
  free(inputs->variable);
  free(inputs->of_coordinate);
  free(inputs->factor);
  free(inputs);
}

size_t brink_inputs_count(const brink_inputs *inputs) {
  return inputs->count;
}

const char *brink_inputs_name(const brink_inputs *inputs, size_t input) {
  return inputs->variable[input].name;
}

const brink_space *brink_inputs_space(const brink_inputs *inputs) {
  return &inputs->space;
}

size_t brink_inputs_of_coordinate(const brink_inputs *inputs, size_t coordinate) {
  return inputs->of_coordinate[coordinate];
}

double brink_inputs_quantile(const brink_inputs *inputs, size_t input, double p, bool upper) {
  return brink_law_quantile(&inputs->variable[input].law, p, upper);
}

void brink_inputs_moments(const brink_inputs *inputs, size_t input, double *mean, double *sd) {
  *mean = inputs->variable[input].law.mean;
  *sd = inputs->variable[input].law.sd;
}
