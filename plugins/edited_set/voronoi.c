/* Runs i and j are a Voronoi pair if their cells touch: some sphere through both holds no other
 * run.
 *
 * With x_i as the origin, the cell of i has a wall u_k . c <= h_k for each other run, where u_k is
 * its direction and h_k half its distance. We seek the least |c| on wall j and within the others,
 * by the dual method of Goldfarb and Idnani. It needs no triangulation, so any dimension will do.
 */
#include <brink/numeric/distance.h>

#include <math.h>
#include <string.h>

#include "edited_set/common/partners.h"

/* A direction this close to the span of others lies in it. */
static const double in_the_span = 1e-9;

typedef struct cell {
  size_t dim, count;
  double *direction, *half;   /* of each wall */
  size_t *known, known_count; /* the walls that have mattered so far, which are tried first */
  double *centre;
  /* The walls that hold the centre. The first is wall j, which is never let go. Their directions
   * are `triangle` (a row for each) times the orthonormal `basis`. */
  size_t *active, active_count, most_active;
  double *multiplier, *basis, *triangle, *shares;
} cell;

static size_t most_active(const brink_data *data) {
  return (data->dim < data->count ? data->dim : data->count) + 1;
}

static size_t scratch_size(const brink_data *data) {
  size_t most = most_active(data);
  size_t numbers = (data->count + 1 + most) * data->dim + data->count + (most + 2) * most;
  return numbers * sizeof(double) + (data->count + most) * sizeof(size_t);
}

static cell cell_of(const partner_search *search) {
  const brink_data *data = search->data;
  size_t dim = data->dim;
  size_t most = most_active(data);
  cell c = {.dim = dim, .count = data->count, .direction = search->scratch, .most_active = most};
  c.half = c.direction + c.count * dim;
  c.centre = c.half + c.count;
  c.basis = c.centre + dim;
  c.triangle = c.basis + most * dim;
  c.multiplier = c.triangle + most * most;
  c.shares = c.multiplier + most;
  c.known = (size_t *)(c.shares + most);
  c.active = c.known + c.count;
  const double *origin = data->x + search->inside * dim;
  for (size_t k = 0; k < c.count; k++) {
    const double *point = data->x + k * dim;
    double distance = sqrt(brink_squared_distance(dim, point, origin));
    c.half[k] = distance / 2;
    for (size_t axis = 0; axis < dim; axis++)
      c.direction[k * dim + axis] = distance > 0 ? (point[axis] - origin[axis]) / distance : 0;
  }
  return c;
}

static double overshoot(const cell *c, size_t wall) {
  return brink_dot(c->dim, c->direction + wall * c->dim, c->centre) - c->half[wall];
}

/* The one of the walls (all, if NULL) that the centre is farthest beyond; c->count if none. */
static size_t worst_wall(const cell *c, size_t count, const size_t *walls) {
  size_t worst = c->count;
  double most = ON_THE_SPHERE * sqrt(brink_dot(c->dim, c->centre, c->centre));
  for (size_t k = 0; k < count; k++) {
    size_t wall = walls ? walls[k] : k;
    double beyond = overshoot(c, wall);
    if (beyond > most) {
      most = beyond;
      worst = wall;
    }
  }
  return worst;
}

/* Fills row `place` of the basis and the triangle from a wall. Returns the length of the part of
 * its direction that is outside the span of the earlier rows. */
static double orthogonalise(cell *c, size_t place, size_t wall) {
  double *rest = c->basis + place * c->dim;
  double *along = c->triangle + place * c->most_active;
  memcpy(rest, c->direction + wall * c->dim, c->dim * sizeof *rest);
  for (size_t a = 0; a < place; a++) {
    along[a] = brink_dot(c->dim, rest, c->basis + a * c->dim);
    for (size_t axis = 0; axis < c->dim; axis++)
      rest[axis] -= along[a] * c->basis[a * c->dim + axis];
  }
  double length = place < c->dim ? sqrt(brink_dot(c->dim, rest, rest)) : 0;
  along[place] = length = length > in_the_span ? length : 0;
  for (size_t axis = 0; axis < c->dim; axis++)
    rest[axis] = length > 0 ? rest[axis] / length : 0;
  return length;
}

/* Writes the new wall's direction in terms of the active ones. Returns the active wall whose
 * multiplier reaches 0 first as the new one's grows, and when; or 0 if none does. */
static size_t first_to_leave(cell *c, double *when) {
  size_t count = c->active_count;
  size_t leaving = 0;
  *when = INFINITY;
  for (size_t a = count; a-- > 1;) {
    double share = c->triangle[count * c->most_active + a];
    for (size_t later = a + 1; later < count; later++)
      share -= c->shares[later] * c->triangle[later * c->most_active + a];
    c->shares[a] = share /= c->triangle[a * c->most_active + a];
    if (share > in_the_span && c->multiplier[a] < *when * share) {
      *when = c->multiplier[a] / share;
      leaving = a;
    }
  }
  return leaving;
}

/* Moves the centre back onto `wall`. False if the active walls make that impossible. */
static bool enforce(cell *c, size_t wall) {
  for (double gathered = 0;;) {
    size_t place = c->active_count;
    double length = orthogonalise(c, place, wall);
    double partial;
    size_t leaving = first_to_leave(c, &partial);
    if (length == 0 && !leaving)
      return false;
    double full = length > 0 ? overshoot(c, wall) / (length * length) : INFINITY;
    double step = full < partial ? full : partial;
    for (size_t axis = 0; axis < c->dim; axis++)
      c->centre[axis] -= step * length * c->basis[place * c->dim + axis];
    for (size_t a = 1; a < place; a++)
      c->multiplier[a] -= step * c->shares[a];
    gathered += step;
    if (full <= partial || !leaving) {
      c->multiplier[place] = gathered;
      c->active[c->active_count++] = wall;
      return true;
    }
    c->active_count--;
    for (size_t a = leaving; a < c->active_count; a++) {
      c->active[a] = c->active[a + 1];
      c->multiplier[a] = c->multiplier[a + 1];
      orthogonalise(c, a, c->active[a]);
    }
  }
}

static bool touches(cell *c, size_t j) {
  if (c->half[j] == 0)
    return true;
  c->active_count = 0;
  memset(c->centre, 0, c->dim * sizeof *c->centre);
  enforce(c, j);
  /* |c| grows at each step, so only rounding could cycle, and only where the cells all but touch.
   */
  for (size_t steps = 0; steps < 100 * c->most_active; steps++) {
    size_t wall = worst_wall(c, c->known_count, c->known);
    if (wall == c->count) {
      wall = worst_wall(c, c->count, NULL);
      if (wall == c->count)
        break;
      if (c->known_count < c->count)
        c->known[c->known_count++] = wall;
    }
    if (!enforce(c, wall))
      return false;
  }
  return true;
}

static void find_partners(partner_search *search) {
  cell c = cell_of(search);
  size_t kept = 0;
  for (size_t k = 0; k < search->count; k++)
    if (touches(&c, search->row[k]))
      search->row[kept++] = search->row[k];
  search->count = kept;
}

static brink_status build(brink_part *self, const brink_data *data, const brink_pair **pairs,
                          size_t *count) {
  return partners_build(self, data, find_partners, scratch_size(data), pairs, count);
}

static const brink_edited_set methods = {.size = sizeof methods, .build = build};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "edited_set",
    .name = "voronoi",
    .summary = "Opposite-label pairs whose Voronoi cells touch; they include the Gabriel pairs",
    .citation = "Goldfarb and Idnani, \"A numerically stable dual method for solving strictly "
                "convex quadratic programs\"",
    .state_size = sizeof(pair_list),
    .destroy = partners_destroy,
    .methods = &methods,
};
