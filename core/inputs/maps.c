/* Between unit, normal, working and physical coordinates. */
#include <float.h>
#include <gsl/gsl_cdf.h>
#include <string.h>

#include "inputs/layout.h"
#include "inputs/special.h"

static const brink_variable *variable_of(const brink_inputs *inputs, size_t coordinate) {
  return &inputs->variable[inputs->of_coordinate[coordinate]];
}

static size_t unit_coordinates(const brink_space *space) {
  return space->normal ? space->design : space->dim;
}

/* The row of the Cholesky factor for a normal coordinate, indexed by coordinate less `design`. */
static const double *factor_row(const brink_inputs *inputs, size_t coordinate) {
  const brink_space *space = &inputs->space;
  return inputs->factor + (coordinate - space->design) * (space->dim - space->design);
}

static double dot(size_t count, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t k = 0; k < count; k++)
    sum += a[k] * b[k];
  return sum;
}

/* Writes the scores of a group's members up to the variable's own, and gives that. */
static double group_scores(const brink_variable *variable, const double *point, double *score) {
  const brink_copula *copula = variable->copula;
  score[0] = point[copula->member[0]];
  for (size_t j = 1; j <= variable->place; j++)
    score[j] = copula->score(copula, j, score, point[copula->member[j]]);
  return score[variable->place];
}

static double normal_score(const brink_inputs *inputs, const double *point, size_t coordinate) {
  size_t design = inputs->space.design;
  double score[BRINK_MAX_GROUP];
  if (variable_of(inputs, coordinate)->copula)
    return group_scores(variable_of(inputs, coordinate), point, score);
  return inputs->factor
             ? dot(coordinate - design + 1, factor_row(inputs, coordinate), point + design)
             : point[coordinate];
}

/* The derivatives of a normal score by the coordinates up to its own, indexed as factor_row. NULL
 * if it is its coordinate. */
static const double *score_derivatives(const brink_inputs *inputs, const double *point, size_t k,
                                       double *scratch) {
  const brink_variable *variable = variable_of(inputs, k);
  size_t design = inputs->space.design;
  if (!variable->copula)
    return inputs->factor && k >= design ? factor_row(inputs, k) : NULL;
  const double step = 1e-5;
  double moved[BRINK_MAX_INPUTS];
  memcpy(moved, point, (k + 1) * sizeof *moved);
  memset(scratch, 0, (k - design + 1) * sizeof *scratch);
  for (size_t j = 0; j <= variable->place; j++) {
    size_t member = variable->copula->member[j];
    for (int side = -1; side <= 1; side += 2) {
      moved[member] = point[member] + side * step;
      scratch[member - design] += side * normal_score(inputs, moved, k) / (2 * step);
    }
    moved[member] = point[member];
  }
  return scratch;
}

/* One coordinate of a block of points, in physical units. A conditional input stays a score. */
static void physical_column(const brink_inputs *inputs, size_t k, size_t count,
                            const double *working, double *column) {
  const brink_variable *variable = variable_of(inputs, k);
  size_t dim = inputs->space.dim;
  if (k < unit_coordinates(&inputs->space)) {
    double min = variable->law.min;
    double max = variable->law.max;
    for (size_t i = 0; i < count; i++) {
      double u = working[i * dim + k];
      column[i] = u == 1 ? max : min + (max - min) * u;
    }
    return;
  }
  if (inputs->factor || variable->copula)
    for (size_t i = 0; i < count; i++)
      column[i] = normal_score(inputs, working + i * dim, k);
  else
    for (size_t i = 0; i < count; i++)
      column[i] = working[i * dim + k];
  if (variable->curve)
    brink_curve_apply(variable->curve, count, column);
}

/* Where an input stands in a row of values, which may leave out the constants. */
static size_t place_of(const brink_inputs *inputs, const brink_variable *variable, bool constants) {
  return constants ? (size_t)(variable - inputs->variable) : variable->coordinate;
}

static double parent_value(const brink_inputs *inputs, const brink_variable *variable,
                           const double *row, bool constants) {
  const brink_variable *parent = variable->parent;
  return parent->law.family ? row[place_of(inputs, parent, constants)] : parent->law.mean;
}

/* Turns the conditional inputs' scores into values, parents first. */
static void finish_conditionals(const brink_inputs *inputs, double *row, bool constants) {
  for (size_t k = 0; k < inputs->space.dim; k++) {
    const brink_variable *variable = variable_of(inputs, k);
    if (!variable->conditional)
      continue;
    brink_local_law local;
    brink_conditional_law(variable->conditional, parent_value(inputs, variable, row, constants),
                          &local);
    double *x = row + place_of(inputs, variable, constants);
    *x = brink_law_from_normal(&local.law, *x);
  }
}

/* Their coordinates, children first, since `point` may be `row`. */
static void score_conditionals(const brink_inputs *inputs, const double *row, double *point,
                               bool constants) {
  for (size_t k = inputs->space.dim; k-- > 0;) {
    const brink_variable *variable = variable_of(inputs, k);
    if (!variable->conditional)
      continue;
    brink_local_law local;
    brink_conditional_law(variable->conditional, parent_value(inputs, variable, row, constants),
                          &local);
    point[k] = brink_law_to_normal(&local.law, row[place_of(inputs, variable, constants)]);
  }
}

/* The last coordinate goes first, since a score depends on those before it and `to` may be `from`.
 */
static void to_values(const brink_inputs *inputs, size_t count, const double *from, double *to,
                      bool constants) {
  size_t dim = inputs->space.dim;
  size_t width = constants ? inputs->count : dim;
  double column[BRINK_CURVE_BLOCK];
  for (size_t first = 0; first < count; first += BRINK_CURVE_BLOCK) {
    size_t rows = count - first < BRINK_CURVE_BLOCK ? count - first : BRINK_CURVE_BLOCK;
    for (size_t k = dim; k-- > 0;) {
      physical_column(inputs, k, rows, from + first * dim, column);
      double *target = to + first * width + (constants ? inputs->of_coordinate[k] : k);
      for (size_t i = 0; i < rows; i++)
        target[i * width] = column[i];
    }
  }
  for (size_t i = 0; inputs->conditional && i < count; i++)
    finish_conditionals(inputs, to + i * width, constants);
}

/* By comparisons, since fmin and fmax are calls. */
static double bounded(double u) {
  return u < 1e100 ? (u > -1e100 ? u : -1e100) : 1e100;
}

static void from_values(const brink_inputs *inputs, size_t count, const double *from, double *to,
                        bool constants) {
  size_t dim = inputs->space.dim;
  size_t design = inputs->space.design;
  size_t width = constants ? inputs->count : dim;
  for (size_t i = 0; i < count; i++) {
    double *point = to + i * dim;
    if (inputs->conditional)
      score_conditionals(inputs, from + i * width, point, constants);
    for (size_t k = 0; k < dim; k++) {
      const brink_variable *variable = variable_of(inputs, k);
      if (variable->conditional)
        continue;
      const brink_law *law = &variable->law;
      double x = from[i * width + (constants ? inputs->of_coordinate[k] : k)];
      point[k] =
          variable->curve ? brink_law_to_normal(law, x) : bounded((x - law->min) / law->scale);
      if (variable->curve && inputs->factor) {
        const double *row = factor_row(inputs, k);
        point[k] = (point[k] - dot(k - design, row, point + design)) / row[k - design];
      }
    }
    for (size_t k = dim; inputs->copulas && k-- > 0;) {
      const brink_variable *variable = variable_of(inputs, k);
      double before[BRINK_MAX_GROUP];
      for (size_t j = 0; j < variable->place; j++)
        before[j] = point[variable->copula->member[j]];
      if (variable->place)
        point[k] =
            variable->copula->coordinate(variable->copula, variable->place, before, point[k]);
    }
  }
}

void brink_inputs_to_physical(const brink_inputs *inputs, size_t count, const double *working,
                              double *physical) {
  to_values(inputs, count, working, physical, true);
  for (size_t k = 0; k < inputs->count; k++)
    for (size_t i = 0; !inputs->variable[k].law.family && i < count; i++)
      physical[i * inputs->count + k] = inputs->variable[k].law.mean;
}

void brink_inputs_to_working(const brink_inputs *inputs, size_t count, const double *physical,
                             double *working) {
  from_values(inputs, count, physical, working, true);
}

/* The derivatives of each coordinate's input by its own score, and by its parent's value. */
typedef struct slopes {
  double own[BRINK_MAX_INPUTS], drift[BRINK_MAX_INPUTS];
} slopes;

static void find_slopes(const brink_inputs *inputs, const double *point, slopes *found) {
  double values[BRINK_MAX_INPUTS];
  if (inputs->conditional)
    to_values(inputs, 1, point, values, false);
  for (size_t k = 0; k < inputs->space.dim; k++) {
    const brink_variable *variable = variable_of(inputs, k);
    found->drift[k] = 0;
    found->own[k] = variable->curve
                        ? brink_law_slope(&variable->law, normal_score(inputs, point, k))
                        : variable->law.scale;
    if (!inputs->conditional || !variable->conditional)
      continue;
    double parent = parent_value(inputs, variable, values, false);
    brink_local_law local;
    brink_conditional_law(variable->conditional, parent, &local);
    found->own[k] = brink_law_slope(&local.law, point[k]);
    if (variable->parent->law.family)
      found->drift[k] = brink_conditional_drift(variable->conditional, parent, point[k]);
  }
}

void brink_inputs_gradient_to_working(const brink_inputs *inputs, const double *point,
                                      const double *physical, double *working) {
  size_t design = inputs->space.design, dim = inputs->space.dim;
  slopes slope;
  find_slopes(inputs, point, &slope);
  /* First by each input's value, as its descendants follow it. */
  for (size_t k = 0; k < dim; k++)
    working[k] = physical[inputs->of_coordinate[k]];
  for (size_t k = dim; k-- > 0;)
    if (slope.drift[k] != 0)
      working[variable_of(inputs, k)->parent->coordinate] += working[k] * slope.drift[k];
  for (size_t k = 0; k < dim; k++) {
    double by_score = working[k] * slope.own[k];
    working[k] = by_score;
    double scratch[BRINK_MAX_INPUTS];
    const double *row = score_derivatives(inputs, point, k, scratch);
    if (!row)
      continue;
    working[k] *= row[k - design];
    for (size_t j = design; j < k; j++)
      working[j] += row[j - design] * by_score;
  }
}

void brink_inputs_gradient_to_physical(const brink_inputs *inputs, const double *point,
                                       const double *working, double *physical) {
  size_t design = inputs->space.design;
  const size_t *input = inputs->of_coordinate;
  slopes slope;
  find_slopes(inputs, point, &slope);
  memset(physical, 0, inputs->count * sizeof *physical);
  for (size_t k = inputs->space.dim; k-- > 0;) {
    double by_score = physical[input[k]] + working[k];
    double scratch[BRINK_MAX_INPUTS];
    const double *row = score_derivatives(inputs, point, k, scratch);
    if (row) {
      by_score /= row[k - design];
      for (size_t j = design; j < k; j++)
        physical[input[j]] -= row[j - design] * by_score;
    }
    double derivative = by_score / slope.own[k];
    physical[input[k]] = isfinite(derivative) ? derivative : 0;
  }
  for (size_t k = 0; k < inputs->space.dim; k++)
    if (slope.drift[k] != 0)
      physical[place_of(inputs, variable_of(inputs, k)->parent, true)] -=
          physical[input[k]] * slope.drift[k];
}

/* Where a law has atoms, the density between them is in units of its continuous part's quartile
 * range, so that the two compare alike in any units. */
static double likelihood(const brink_law *law, double x) {
  if (!law->family->atom) /* x may have been rounded to an end */
    return brink_law_density(
        law, fmin(fmax(x, nextafter(law->end[0], INFINITY)), nextafter(law->end[1], -INFINITY)));
  double atom = brink_law_atom(law, x), density = atom > 0 ? 0 : brink_law_density(law, x);
  if (density == 0)
    return atom;
  while (law->family->atom && law->base)
    law = law->base;
  return density * (brink_law_quantile(law, 0.25, true) - brink_law_quantile(law, 0.25, false));
}

/* The map from coordinates to normal scores is triangular, so its Jacobian has one factor for each.
 */
static double log_copula_density(const brink_inputs *inputs, const double *point) {
  size_t design = inputs->space.design;
  double sum = 0, scratch[BRINK_MAX_INPUTS];
  for (size_t k = design; k < inputs->space.dim; k++) {
    const double *row = score_derivatives(inputs, point, k, scratch);
    double score = normal_score(inputs, point, k);
    if (row)
      sum += (score * score - point[k] * point[k]) / 2 - log(row[k - design]);
  }
  return sum;
}

double brink_inputs_log_density(const brink_inputs *inputs, const double *physical) {
  double sum = 0;
  for (size_t k = inputs->space.design; k < inputs->space.dim; k++) {
    const brink_variable *variable = variable_of(inputs, k);
    brink_local_law local;
    if (variable->conditional)
      brink_conditional_law(variable->conditional, parent_value(inputs, variable, physical, true),
                            &local);
    const brink_law *law = variable->conditional ? &local.law : &variable->law;
    sum += log(fmin(likelihood(law, physical[inputs->of_coordinate[k]]), DBL_MAX));
  }
  if (inputs->factor || inputs->copulas) {
    double point[BRINK_MAX_INPUTS] = {0};
    brink_inputs_to_working(inputs, 1, physical, point);
    sum += log_copula_density(inputs, point);
  }
  return isfinite(sum) ? sum : -INFINITY;
}

static double unit_to_normal(double u) {
  return gsl_cdf_ugaussian_Pinv(u <= 0 ? DBL_EPSILON / 2 : u >= 1 ? 1 - DBL_EPSILON / 2 : u);
}

/* Copies the rows, with `map` applied to the coordinates first .. last - 1. */
static void map_rows(const brink_space *space, size_t count, const double *from, double *to,
                     size_t first, size_t last, double (*map)(double)) {
  if (to != from && count > 0)
    memcpy(to, from, count * space->dim * sizeof *to);
  for (size_t i = 0; first < last && i < count; i++)
    for (size_t k = first; k < last; k++)
      to[i * space->dim + k] = map(to[i * space->dim + k]);
}

static void from_unit(const brink_space *space, size_t count, const double *from, double *to) {
  map_rows(space, count, from, to, unit_coordinates(space), space->dim, unit_to_normal);
}

static void from_normal(const brink_space *space, size_t count, const double *from, double *to) {
  map_rows(space, count, from, to, 0, unit_coordinates(space), brink_normal_below);
}

static void to_normal(const brink_space *space, size_t count, const double *from, double *to) {
  map_rows(space, count, from, to, 0, unit_coordinates(space), unit_to_normal);
}

static void to_physical(const brink_space *space, size_t count, const double *from, double *to) {
  to_values((const brink_inputs *)space, count, from, to, false);
}

static void from_physical(const brink_space *space, size_t count, const double *from, double *to) {
  from_values((const brink_inputs *)space, count, from, to, false);
}

static void merge_atoms(const brink_space *space, size_t count, const double *from, double *to) {
  to_physical(space, count, from, to);
  from_physical(space, count, to, to);
}

static void log_density(const brink_space *space, size_t count, const double *from, double *to) {
  const brink_inputs *inputs = brink_inputs_of_space(space);
  double physical[BRINK_MAX_INPUTS];
  for (size_t i = 0; i < count; i++) {
    brink_inputs_to_physical(inputs, 1, from + i * space->dim, physical);
    to[i] = brink_inputs_log_density(inputs, physical);
  }
}

const brink_inputs *brink_inputs_of_space(const brink_space *space) {
  return (const brink_inputs *)space;
}

void brink_inputs_set_maps(brink_space *space, bool atoms) {
  space->log_density = log_density;
  space->merge_atoms = atoms ? merge_atoms : NULL;
  space->from_unit = from_unit;
  space->from_normal = from_normal;
  space->to_normal = to_normal;
  space->to_physical = to_physical;
  space->from_physical = from_physical;
}
