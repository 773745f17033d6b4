#include "inputs/other_law.h"

#include <math.h>
#include <string.h>

enum { ROOM = 2 * BRINK_MAX_INPUTS };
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
  for (size_t first = 0; first < count; first += rows)
    map(other_of(space), count - first < rows ? count - first : rows, from + first * space->dim,
        to + first * space->dim);
}

static void block_from_normal(const brink_other_law *other, size_t count, const double *z,
                              double *x) {
  const brink_space *law = brink_inputs_space(other->law);
  size_t dim = other->space.dim;
  double drawn[ROOM], physical[ROOM];
  for (size_t i = 0; i < count; i++)
    memcpy(drawn + i * law->dim, z + i * dim + other->design, law->dim * sizeof *z);
  law->from_normal(law, count, drawn, drawn);
  brink_inputs_to_physical(other->law, count, drawn, physical);
  brink_inputs_to_working(other->own, count, physical, x);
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

void brink_other_law_init(brink_other_law *other, const brink_inputs *own, const brink_inputs *law,
                          const double *move) {
  const brink_space *space = brink_inputs_space(own);
  *other = (brink_other_law){{sizeof *space, space->dim, space->design, space->normal, from_unit,
                              from_normal, to_normal, to_physical, from_physical,
                              space->merge_atoms ? merge_atoms : NULL},
                             own,
                             law,
                             space->dim - brink_inputs_space(law)->dim,
                             move};
}
