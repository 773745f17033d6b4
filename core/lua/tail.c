/* core.tail: a sample of analysis/tail.h. */
#include "analysis/tail.h"

#include <math.h>

#include <brink/posterior.h>

#include "lua/binding.h"

#define TAIL "brink.tail"

enum { STUDY = 1, MEMORY, KEPT = MEMORY };

/* NULL for nil. */
static const double *read_numbers(lua_State *L, int index, size_t wanted) {
  size_t count = wanted;
  const double *list = lua_isnil(L, index) ? NULL : brink_lua_read_list(L, index, "a list", &count);
  luaL_argcheck(L, count == wanted, index, "a list of another length expected");
  return list;
}

/* tail:point(index, move) gives a working row, a standard normal one, and the weight. */
static int point(lua_State *L) {
  const brink_tail *tail = luaL_checkudata(L, 1, TAIL);
  size_t index = (size_t)luaL_checkinteger(L, 2) - 1;
  luaL_argcheck(L, index < tail->count, 2, "no such point");
  lua_settop(L, 3);
  const double *move = read_numbers(L, 3, 2 * tail->width);
  double *x = brink_lua_doubles(L, tail->width);
  brink_tail_point(tail, move, index, x);
  brink_lua_push_list(L, tail->width, x);
  brink_lua_push_list(L, tail->dim, tail->u + index * tail->dim);
  lua_pushnumber(L, tail->weight[index]);
  return 3;
}

/* tail:ask(move, first output, last output, band_sds, p, with margins) gives the answer's fields,
 * and `bound`: the level on the latent scale of the first output. */
static int ask(lua_State *L) {
  brink_tail *tail = luaL_checkudata(L, 1, TAIL);
  const brink_part *classifier = tail->study->classifier;
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  lua_settop(L, 7);
  brink_tail_query query = {read_numbers(L, 2, 2 * tail->width),
                            (size_t)luaL_checkinteger(L, 3) - 1, (size_t)luaL_checkinteger(L, 4),
                            luaL_checknumber(L, 5), luaL_checknumber(L, 6)};
  luaL_argcheck(L, posterior && query.p > 0, 1, "a posterior and a probability expected");
  const brink_event *event = posterior->event(classifier);
  luaL_argcheck(L, query.first < query.end && query.end <= event->outputs, 3, "no such outputs");
  double *memory = brink_lua_doubles(L, tail->dim + tail->count);
  brink_tail_answer answer = {.centre = memory, .margin = memory + tail->dim};
  brink_lua_check(L, brink_tail_ask(tail, &query, &answer));
  lua_createtable(L, 0, 8);
  brink_lua_set_number(L, "p", answer.p);
  brink_lua_set_number(L, "error", answer.error);
  brink_lua_set_number(L, "level", answer.level);
  brink_lua_set_number(L, "mean", answer.mean);
  brink_lua_set_count(L, "next", answer.next + 1);
  double inside = answer.level * tail->unit[query.first], lower = event->lower[query.first];
  brink_lua_set_number(L, "bound",
                       isinf(lower) ? event->upper[query.first] - inside : lower + inside);
  brink_lua_push_list(L, tail->dim, answer.centre);
  lua_setfield(L, -2, "centre");
  if (lua_toboolean(L, 7)) {
    brink_lua_push_list(L, tail->count, answer.margin);
    lua_setfield(L, -2, "margin");
  }
  return 1;
}

/* core.tail(study, the law's problem handle, count, spread, centre, seed) */
static int new_tail(lua_State *L) {
  static const luaL_Reg methods[] = {{"ask", ask}, {"point", point}, {NULL, NULL}};
  const brink_study *study = brink_lua_study(L, 1);
  const brink_inputs *law = brink_lua_problem(L, 2)->inputs;
  size_t count = (size_t)luaL_checkinteger(L, 3);
  luaL_argcheck(L, count && brink_inputs_count(law) == brink_inputs_count(study->problem->inputs),
                2, "the study's inputs expected");
  double spread = luaL_checknumber(L, 4);
  uint64_t seed = (uint64_t)luaL_checkinteger(L, 6);
  const double *centre = read_numbers(L, 5, brink_inputs_space(law)->dim);
  brink_tail *tail = brink_lua_new_object(L, sizeof *tail, KEPT, TAIL, methods);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, STUDY);
  double *memory = brink_lua_doubles(L, brink_tail_size(study, law, count));
  lua_setiuservalue(L, -2, MEMORY);
  brink_lua_check(L, brink_tail_draw(study, law, count, spread, centre, seed, memory, tail));
  return 1;
}

void brink_lua_open_tail(lua_State *L) {
  lua_pushcfunction(L, new_tail);
  lua_setfield(L, -2, "tail");
}
