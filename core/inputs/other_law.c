#include "inputs/other_law.h"

#include <math.h>
#include <string.h>

#include "inputs/layout.h"

enum { ROOM = 2 * BRINK_MAX_INPUTS, MOST_ROWS = BRINK_CURVE_BLOCK };
/* A perturbed law moves a score this far only by crossing an end of the input's support, where the
 * surrogate knows nothing. Such a point lay close to that end, and keeps its own coordinate. */
static const double PAST_THE_END = 3;

static const brink_other_law *other_of(const brink_space *space) {
  return (const brink_other_law *)space;
}

/* Maps a block that fits in ROOM. */
typedef void block_map(const brink_other_law *other, size_t count, const double *from, double *to);

static void by_blocks(const brink_space *space, block_map *map, size_t count, const double *from,
                      double *to) {
  size_t rows = ROOM / brink_inputs_count(other_of(space)->own);
  rows = rows < MOST_ROWS ? rows : MOST_ROWS;
  for (size_t first = 0; first < count; first += rows)
    map(other_of(space), count - first < rows ? count - first : rows, from + first * space->dim,
        to + first * space->dim);
}

static bool has_own_scores(const brink_inputs *inputs) {
  return inputs->space.normal && !inputs->factor && !inputs->copulas && !inputs->conditional;
}

/* False also where it cannot tell, which costs only time. */
static bool is_same_law(const brink_law *a, const brink_law *b) {
  return a->family == b->family && a->location == b->location && a->scale == b->scale &&
         a->a == b->a && a->b == b->b && a->end[0] == b->end[0] && a->end[1] == b->end[1] &&
         !a->base && !a->table;
}

/* Independent inputs go one by one, and only those whose distribution differs need a map. */
static void map_columns(const brink_other_law *other, size_t count, const double *drawn,
                        double *x) {
  size_t dim = other->space.dim, random = dim - other->design;
  double column[MOST_ROWS] = {0};
  for (size_t k = 0; k < dim; k++) {
    size_t input = other->own->of_coordinate[k];
    const brink_variable *from = &other->law->variable[input], *to = &other->own->variable[input];
    bool differs = k >= other->design && !is_same_law(&from->law, &to->law);
    for (size_t i = 0; i < count; i++)
      column[i] = k < other->design ? 0 : drawn[i * random + k - other->design];
    if (differs)
      brink_curve_apply(from->curve, count, column);
    for (size_t i = 0; i < count; i++)
      x[i * dim + k] = differs ? brink_law_to_normal(&to->law, column[i]) : column[i];
  }
}

static void block_from_normal(const brink_other_law *other, size_t count, const double *z,
                              double *x) {
  const brink_space *law = brink_inputs_space(other->law);
  size_t dim = other->space.dim;
  double drawn[ROOM], physical[ROOM];
  for (size_t i = 0; i < count; i++)
    memcpy(drawn + i * law->dim, z + i * dim + other->design, law->dim * sizeof *z);
  law->from_normal(law, count, drawn, drawn);
  if (has_own_scores(other->law) && has_own_scores(other->own)) {
    map_columns(other, count, drawn, x);
  } else {
    brink_inputs_to_physical(other->law, count, drawn, physical);
    brink_inputs_to_working(other->own, count, physical, x);
  }
  for (size_t i = 0; other->move && i < count; i++)
    for (size_t k = 0; k < dim; k++)
      x[i * dim + k] = other->move[2 * k] * x[i * dim + k] + other->move[2 * k + 1];
  for (size_t i = 0; !other->move && i < count * dim; i++)
    x[i] = fabs(x[i] - drawn[i]) > PAST_THE_END ? drawn[i] : x[i];
}

static void block_to_normal(const brink_other_law *other, size_t count, const double *x,
                            double *z) {
  const brink_space *law = brink_inputs_space(other->law);
  size_t dim = other->space.dim;
  double drawn[ROOM], physical[ROOM];
  for (size_t i = 0; i < count * dim; i++) {
    const double *move = other->move ? other->move + 2 * (i % dim) : (const double[]){1, 0};
    z[i] = (x[i] - move[1]) / (i % dim < other->design ? 1 : move[0]);
  }
  brink_inputs_to_physical(other->own, count, z, physical);
  brink_inputs_to_working(other->law, count, physical, drawn);
  law->to_normal(law, count, drawn, drawn);
  for (size_t i = 0; i < count; i++)
    memcpy(z + i * dim + other->design, drawn + i * law->dim, law->dim * sizeof *z);
}

static void from_normal(const brink_space *space, size_t count, const double *from, double *to) {
  by_blocks(space, block_from_normal, count, from, to);
}

static void to_normal(const brink_space *space, size_t count, const double *from, double *to) {
  by_blocks(space, block_to_normal, count, from, to);
}

static const brink_space *own_space(const brink_space *space) {
  return brink_inputs_space(other_of(space)->own);
}

static void from_unit(const brink_space *space, size_t count, const double *from, double *to) {
  own_space(space)->from_unit(own_space(space), count, from, to);
  own_space(space)->to_normal(own_space(space), count, to, to);
  from_normal(space, count, to, to);
}

static void to_physical(const brink_space *space, size_t count, const double *from, double *to) {
  own_space(space)->to_physical(own_space(space), count, from, to);
}

static void from_physical(const brink_space *space, size_t count, const double *from, double *to) {
  own_space(space)->from_physical(own_space(space), count, from, to);
}

static void merge_atoms(const brink_space *space, size_t count, const double *from, double *to) {
  own_space(space)->merge_atoms(own_space(space), count, from, to);
}

/* The law's density at the point that a design has moved here, over the stretch of that move in
 * physical units. Inputs that move are independent in `own`. */
static void log_density(const brink_space *space, size_t count, const double *from, double *to) {
  const brink_other_law *other = other_of(space);
  double unmoved[BRINK_MAX_INPUTS], physical[BRINK_MAX_INPUTS];
  for (size_t i = 0; i < count; i++) {
    const double *x = from + i * space->dim;
    double stretch = 1;
    memcpy(unmoved, x, space->dim * sizeof *x);
    for (size_t k = other->design; other->move && k < space->dim; k++) {
      const brink_law *law = &other->own->variable[other->own->of_coordinate[k]].law;
      unmoved[k] = (x[k] - other->move[2 * k + 1]) / other->move[2 * k];
      if (unmoved[k] != x[k])
        stretch *= brink_law_slope(law, x[k]) / brink_law_slope(law, unmoved[k]);
    }
    brink_inputs_to_physical(other->own, 1, unmoved, physical);
    double found = brink_inputs_log_density(other->law, physical) - log(stretch);
    to[i] = isfinite(found) ? found : -INFINITY;
  }
}

void brink_other_law_init(brink_other_law *other, const brink_inputs *own, const brink_inputs *law,
                          const double *move) {
  const brink_space *space = brink_inputs_space(own);
  *other = (brink_other_law){{sizeof *space, space->dim, space->design, space->normal, from_unit,
                              from_normal, to_normal, to_physical, from_physical,
                              space->merge_atoms ? merge_atoms : NULL, .log_density = log_density},
                             own,
                             law,
                             space->dim - brink_inputs_space(law)->dim,
                             move};
}
