/* A fitted classifier's boundary, in physical units. */
#include <math.h>

#include <brink/numeric/distance.h>

#include "analysis/distance.h"
#include "base/interrupt.h"
#include "lua/binding.h"
#include "study/query.h"

enum { NUMBERS_AT_ONCE = 1 << 16 };

static const double *read_point(lua_State *L, int index, const brink_study *study) {
  size_t count = 0;
  const double *point = brink_lua_read_list(L, index, "the point", &count);
  luaL_argcheck(L, count == brink_inputs_count(study->problem->inputs), index, "wrong length");
  return point;
}

/* The error that all points share does not cancel at one of them, so it joins their own. */
static brink_status nearest_leaning(brink_query *query, brink_leaning how, const double *design,
                                    const double *scale, double *nearest, double *distance) {
  event_posterior b;
  how.posterior = &b;
  brink_status status = brink_query_posterior(query, &b);
  for (size_t k = 0; status == BRINK_OK && k < b.latents; k++)
    b.sd_inflation[k] *= hypot(1, b.shared_error[k]);
  if (status == BRINK_OK)
    status = brink_nearest_boundary(query->study, &how, design, scale, nearest, distance);
  posterior_clear(&b);
  return status;
}

/* core.nearest_boundary(study, point, scales, a query of that study or nil, sds, no_value) gives
 * the distance, and the nearest point if any. With a query, the boundary is that of a
 * brink_leaning. */
static int nearest_boundary(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  brink_query *query = lua_isnoneornil(L, 4) ? NULL : brink_lua_query(L, 4);
  brink_leaning how = {NULL, luaL_optnumber(L, 5, 0), lua_toboolean(L, 6)};
  size_t count = brink_inputs_count(study->problem->inputs);
  const double *design = read_point(L, 2, study);
  const double *scale = read_point(L, 3, study);
  double *nearest = brink_lua_doubles(L, count);
  double distance = NAN;
  brink_interrupt_catch();
  brink_status status =
      query ? nearest_leaning(query, how, design, scale, nearest, &distance)
            : brink_nearest_boundary(study, NULL, design, scale, nearest, &distance);
  brink_interrupt_release();
  brink_lua_check(L, status);
  lua_pushnumber(L, distance);
  if (isinf(distance))
    return 1;
  brink_lua_push_list(L, count, nearest);
  return 2;
}

/* A plane of standard normal space is curved in physical units, so it is replaced by its tangent at
 * the point nearest to its centre. `room` holds two working points and two physical ones. */
static void push_plane(lua_State *L, const brink_study *study, const brink_planes *planes,
                       size_t index, double *room) {
  const brink_inputs *inputs = study->problem->inputs;
  const brink_space *space = brink_inputs_space(inputs);
  size_t count = brink_inputs_count(inputs);
  double *anchor = room, *normal = room + count;
  double *point = room + 2 * count, *physical_normal = room + 3 * count;
  double offset = 0;
  planes->plane(study->classifier, index, anchor, normal, &offset);
  lua_newtable(L);
  brink_inputs_to_physical(inputs, 1, anchor, point);
  brink_lua_push_list(L, count, point);
  lua_setfield(L, -2, "centre");
  double height = brink_dot(space->dim, normal, anchor) + offset;
  double steepness = brink_dot(space->dim, normal, normal);
  /* Far out in a tail the map has no slope left, so a distant plane is taken at its centre. */
  if (space->normal && height * height < 9 * steepness) {
    for (size_t k = space->design; k < space->dim; k++)
      anchor[k] -= height / steepness * normal[k];
    height = brink_dot(space->dim, normal, anchor) + offset;
    brink_inputs_to_physical(inputs, 1, anchor, point);
  }
  brink_inputs_gradient_to_physical(inputs, anchor, normal, physical_normal);
  double length = sqrt(brink_dot(count, physical_normal, physical_normal));
  length = length > 0 ? length : 1;
  for (size_t k = 0; k < count; k++)
    physical_normal[k] /= length;
  brink_lua_set_number(L, "offset", height / length - brink_dot(count, physical_normal, point));
  brink_lua_push_list(L, count, physical_normal);
  lua_setfield(L, -2, "normal");
}

/* core.planes(study) gives a list of {centre, normal, offset}, or nothing. */
static int local_planes(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_planes *planes = brink_extension(study->classifier, BRINK_PLANES);
  if (!planes)
    return 0;
  double *room = brink_lua_doubles(L, 4 * brink_inputs_count(study->problem->inputs));
  lua_newtable(L);
  for (size_t i = 0; i < planes->count(study->classifier); i++) {
    push_plane(L, study, planes, i, room);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

/* Reads rows of the list at index 2, unless one is not a plain list of finite numbers. The stack
 * must have room for a row and its numbers. */
static bool read_plain_rows(lua_State *L, size_t first, size_t rows, size_t columns, double *x) {
  int top = lua_gettop(L);
  bool plain = true;
  for (size_t i = 0; plain && i < rows; i++) {
    plain = lua_rawgeti(L, 2, (lua_Integer)(first + i) + 1) == LUA_TTABLE &&
            lua_rawlen(L, top + 1) == columns && !brink_lua_has_more_keys(L, top + 1, columns);
    for (size_t k = 0; plain && k < columns; k++) {
      plain = lua_rawgeti(L, top + 1, (lua_Integer)k + 1) == LUA_TNUMBER;
      *x = lua_tonumber(L, top + 2 + (int)k);
      plain &= isfinite(*x++);
    }
    lua_settop(L, top);
  }
  return plain;
}

/* core.score_plain(study, physical rows, as_labels) gives scores or labels without making a table
 * for any point. It gives nothing unless the list and its rows are plain and not empty. */
static int score_plain(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_inputs *inputs = study->problem->inputs;
  bool as_labels = lua_toboolean(L, 3);
  size_t count = lua_istable(L, 2) ? lua_rawlen(L, 2) : 0;
  if (count > 0 && brink_lua_has_more_keys(L, 2, count))
    return 0;
  size_t columns = brink_inputs_count(inputs);
  size_t block = count < NUMBERS_AT_ONCE / columns ? count : NUMBERS_AT_ONCE / columns;
  double *physical = brink_lua_doubles(L, block * (2 * columns + 1));
  double *working = physical + block * columns;
  double *score = working + block * columns;
  lua_createtable(L, (int)count, 0);
  luaL_checkstack(L, (int)columns + 3, NULL);
  for (size_t first = 0; first < count; first += block) {
    size_t rows = count - first < block ? count - first : block;
    if (!read_plain_rows(L, first, rows, columns, physical))
      return 0;
    brink_inputs_to_working(inputs, rows, physical, working);
    brink_lua_check(L, brink_study_score(study, rows, working, score));
    for (size_t i = 0; i < rows; i++) {
      if (as_labels)
        lua_pushinteger(L, score[i] >= 0 ? 1 : -1);
      else
        lua_pushnumber(L, score[i]);
      lua_rawseti(L, -2, (lua_Integer)(first + i) + 1);
    }
  }
  return count > 0;
}

void brink_lua_open_boundary(lua_State *L) {
  static const luaL_Reg functions[] = {{"nearest_boundary", nearest_boundary},
                                       {"planes", local_planes},
                                       {"score_plain", score_plain},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
