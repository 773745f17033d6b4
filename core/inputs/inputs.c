#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "inputs/distributions.h"
#include "inputs/marginal.h"

static brink_status read_conditional(brink_inputs *inputs, const brink_input *input,
                                     brink_variable *variable) {
  for (const brink_variable *other = inputs->variable + inputs->space.design; other < variable;
       other++)
    if (strcmp(other->name, input->given->name) == 0)
      variable->parent = other;
  if (!variable->parent)
    return BRINK_FAIL(BRINK_INVALID, "'%s' must be an input that comes before it",
                      input->given->name);
  BRINK_TRY(brink_conditional_new(input, &variable->conditional));
  const brink_distribution *entry = NULL;
  BRINK_TRY(brink_distribution_find(input->family, &entry));
  variable->law.family = entry->family;
  inputs->conditional = true;
  variable->quantiles = brink_quantiles_new();
  return variable->quantiles ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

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
  if ((input->given ? read_conditional(inputs, input, variable)
                    : brink_law_read(input, &variable->law)) != BRINK_OK)
    return BRINK_FAIL(BRINK_INVALID, "input '%s': %s", input->name, brink_message());
  if (strcmp(input->family, "range") == 0 && inputs->space.design++ != index)
    return BRINK_FAIL(BRINK_INVALID, "design variable '%s' must come before the other inputs",
                      input->name);
  if (variable->law.family) {
    variable->coordinate = inputs->space.dim;
    inputs->of_coordinate[inputs->space.dim++] = index;
    inputs->space.normal |= variable->law.family != &brink_uniform_family;
  }
  return BRINK_OK;
}

static brink_status add_copula(brink_inputs *inputs, const brink_group *group,
                               brink_copula *copula) {
  if (brink_copula_read(group, copula) != BRINK_OK)
    return BRINK_FAIL(BRINK_INVALID, "the copula of '%s': %s", group->names[0], brink_message());
  size_t found = 0;
  for (size_t k = inputs->space.design; k < inputs->space.dim; k++) {
    brink_variable *variable = &inputs->variable[inputs->of_coordinate[k]];
    for (size_t j = 0; j < group->count; j++) {
      if (strcmp(group->names[j], variable->name) != 0)
        continue;
      if (variable->copula)
        return BRINK_FAIL(BRINK_INVALID, "input '%s' is named twice in copulas", variable->name);
      if (variable->conditional)
        return BRINK_FAIL(BRINK_INVALID, "input '%s' is conditional, so it cannot be in a copula",
                          variable->name);
      variable->copula = copula;
      variable->place = found;
      copula->member[found++] = k;
    }
  }
  if (found < group->count)
    return BRINK_FAIL(BRINK_INVALID, "the copula of '%s' must join random inputs", group->names[0]);
  return BRINK_OK;
}

static brink_status fill(brink_inputs *inputs, size_t count, const brink_input *input,
                         const brink_dependence *dependence) {
  brink_space *space = &inputs->space;
  inputs->variable = calloc(count + 1, sizeof *inputs->variable);
  inputs->of_coordinate = calloc(count + 1, sizeof *inputs->of_coordinate);
  inputs->copulas = dependence->groups ? calloc(dependence->groups, sizeof *inputs->copulas) : NULL;
  if (!inputs->variable || !inputs->of_coordinate || (dependence->groups && !inputs->copulas))
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; k < count; k++)
    BRINK_TRY(add_variable(inputs, &input[k]));
  for (size_t k = 0; k < dependence->groups; k++)
    BRINK_TRY(add_copula(inputs, &dependence->group[k], &inputs->copulas[k]));
  if (dependence->correlation)
    BRINK_TRY(brink_inputs_correlate(inputs, dependence->correlation, dependence->by_rank));
  space->size = sizeof *space;
  space->normal |= inputs->factor || inputs->copulas || inputs->conditional;
  bool atoms = false;
  for (size_t k = 0; k < space->dim; k++)
    atoms |= inputs->variable[inputs->of_coordinate[k]].law.family->atom != NULL;
  brink_inputs_set_maps(space, atoms);
  for (size_t k = space->design; space->normal && k < space->dim; k++) {
    brink_variable *variable = &inputs->variable[inputs->of_coordinate[k]];
    if (variable->conditional)
      continue;
    variable->curve = brink_curve_new(&variable->law);
    if (!variable->curve)
      return BRINK_OUT_OF_MEMORY();
  }
  return BRINK_OK;
}

brink_status brink_inputs_new(size_t count, const brink_input *input, const double *correlation,
                              brink_inputs **inputs) {
  return brink_inputs_new_dependent(count, input, &(brink_dependence){.correlation = correlation},
                                    inputs);
}

brink_status brink_inputs_new_dependent(size_t count, const brink_input *input,
                                        const brink_dependence *dependence, brink_inputs **inputs) {
  *inputs = NULL;
  if (count > BRINK_MAX_INPUTS)
    return BRINK_FAIL(BRINK_INVALID, "%zu inputs are past the limit of %d", count,
                      BRINK_MAX_INPUTS);
  brink_inputs *made = calloc(1, sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = fill(made, count, input, dependence);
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
    free(inputs->variable[k].conditional);
    free(inputs->variable[k].quantiles);
    brink_law_clear(&inputs->variable[k].law);
  }
  free(inputs->variable);
  free(inputs->of_coordinate);
  free(inputs->factor);
  free(inputs->copulas);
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

void brink_inputs_conditional_support(const brink_inputs *inputs, size_t input,
                                      const double *physical, double *least, double *most) {
  const brink_variable *variable = &inputs->variable[input];
  if (!variable->conditional)
    return;
  brink_local_law local;
  brink_conditional_law(variable->conditional, physical[variable->parent - inputs->variable],
                        &local);
  *least = local.law.end[0];
  *most = local.law.end[1];
}

double brink_inputs_quantile(const brink_inputs *inputs, size_t input, double p, bool upper) {
  const brink_variable *variable = &inputs->variable[input];
  return variable->conditional ? brink_marginal_quantile(variable, p, upper)
                               : brink_law_quantile(&variable->law, p, upper);
}

double brink_inputs_distribution(const brink_inputs *inputs, size_t input, double x,
                                 double *density) {
  const brink_variable *variable = &inputs->variable[input];
  *density = variable->conditional ? NAN : brink_law_density(&variable->law, x);
  return variable->conditional ? brink_marginal_tail(variable, x, false)
                               : brink_law_tail(&variable->law, x, false);
}

void brink_inputs_moments(const brink_inputs *inputs, size_t input, double *mean, double *sd) {
  const brink_variable *variable = &inputs->variable[input];
  *mean = variable->law.mean;
  *sd = variable->law.sd;
  if (variable->conditional)
    brink_marginal_moments(variable, mean, sd);
}
