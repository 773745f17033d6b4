/* core.query: a query of study/query.h, and core.guide, which lets Lua choose among queries. */
#include "study/query.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "lua/binding.h"
#include "posterior/interval.h"
#include "posterior/reading.h"
#include "study/replay.h"

#define QUERY "brink.query"

enum { STUDY = 1, LAW, KEPT = LAW };
/* A question takes many readings, so each samples the surrogate less finely than an estimate does:
 * to a standard error of the tolerance over the first number, at no more points than the second. */
enum { TOLERANCE_PER_ERROR = 15, MOST_SAMPLES = 1000000 };

brink_query *brink_lua_query(lua_State *L, int index) {
  brink_query *query = luaL_checkudata(L, index, QUERY);
  luaL_argcheck(L, query->study, index, "the query has been collected");
  return query;
}

static int free_query(lua_State *L) {
  brink_query_clear(luaL_checkudata(L, 1, QUERY));
  return 0;
}

static int set_bound(lua_State *L) {
  brink_query_set_bound(brink_lua_query(L, 1), luaL_checknumber(L, 2));
  return 0;
}

static int set_least_p(lua_State *L) {
  brink_lua_query(L, 1)->least_p = luaL_checknumber(L, 2);
  return 0;
}

/* query:set_law(the law's problem handle, move or nil) */
static int set_law(lua_State *L) {
  brink_query *query = brink_lua_query(L, 1);
  const brink_inputs *law = brink_lua_problem(L, 2)->inputs;
  size_t dim = query->context.host.space->dim, count = 2 * dim;
  const double *move = lua_isnoneornil(L, 3) ? NULL : brink_lua_read_list(L, 3, "a move", &count);
  luaL_argcheck(L,
                brink_inputs_count(law) == brink_inputs_count(query->study->problem->inputs) &&
                    count == 2 * dim && (move || brink_inputs_space(law)->dim == dim),
                2, "the study's inputs expected");
  lua_pushvalue(L, 2);
  lua_setiuservalue(L, 1, LAW);
  brink_query_set_law(query, law, move);
  return 0;
}

/* query:draw(standard normal row) gives the working row under the query's law. */
static int draw(lua_State *L) {
  const brink_space *space = brink_lua_query(L, 1)->context.host.space;
  size_t count = 0;
  double *x = brink_lua_read_list(L, 2, "a point", &count);
  luaL_argcheck(L, count == space->dim, 2, "a point expected");
  space->from_normal(space, 1, x, x);
  brink_lua_push_list(L, count, x);
  return 1;
}

static int fit(lua_State *L) {
  brink_lua_check(L, brink_query_fit(brink_lua_query(L, 1)));
  return 0;
}

/* query:replay(tolerance) tells whether the fit has changed. */
static int replay(lua_State *L) {
  brink_query *query = brink_lua_query(L, 1);
  size_t fits = query->study->fits;
  brink_lua_check(L, brink_query_replay(query, luaL_checknumber(L, 2)));
  lua_pushboolean(L, query->study->fits != fits);
  return 1;
}

static void push_interval(lua_State *L, double p, double low, double high) {
  lua_newtable(L);
  brink_lua_set_number(L, "p", p);
  brink_lua_set_number(L, "low", low);
  brink_lua_set_number(L, "high", high);
}

/* query:read(tolerance, effort, searched, remarks) gives {p, low, high}, padded as the tolerance
 * asks. With an effort of 0 the figures are rough. */
static int read_probability(lua_State *L) {
  brink_query *query = brink_lua_query(L, 1);
  double tolerance = luaL_checknumber(L, 2);
  size_t effort = (size_t)luaL_checkinteger(L, 3);
  reading how = {effort ? effort : 1, tolerance / TOLERANCE_PER_ERROR, effort ? MOST_SAMPLES : 0,
                 lua_toboolean(L, 4), lua_toboolean(L, 5)};
  brink_estimate found = {.size = sizeof found};
  event_posterior b;
  brink_status status = brink_query_posterior(query, &b);
  if (status == BRINK_OK)
    status = posterior_read(&b, &how, &found);
  if (status == BRINK_OK)
    pad_interval(&b, tolerance, query->least_p, found.p, &found.low, &found.high);
  posterior_clear(&b);
  if (!query->study->guide)
    brink_progress_clear();
  brink_lua_check(L, status == BRINK_OK ? brink_interrupt_check() : status);
  if (found.remedy)
    query->study->estimate.remedy = found.remedy;
  if (found.sampling_only) { /* every run gave the same value, which says nothing of the others */
    found.low = 0;
    found.high = 1;
  }
  push_interval(L, found.p, found.low, found.high);
  return 1;
}

/* query:unseen(p) sets the study's `unseen`, unless another query has left a greater chance. */
static int unseen(lua_State *L) {
  brink_query *query = brink_lua_query(L, 1);
  brink_unseen found = query->study->unseen;
  brink_aim aim;
  brink_lua_check(L, brink_query_aim(query, 0, &aim));
  brink_lua_check(L, brink_study_unseen(query->study, &aim, luaL_checknumber(L, 2), &found));
  if (!(found.chance < query->study->unseen.chance))
    query->study->unseen = found;
  return 0;
}

/* The guide of the study at hand. Its functions stand at these places of its Lua stack. */
enum { CHOOSE = 2, PLACE };

typedef struct lua_guide {
  brink_guide guide;
  brink_study *study;
  lua_State *L;
  const brink_slots *slots; /* while it chooses */
  size_t count;             /* the points of the last advice */
} lua_guide;

/* query:advise(tolerance, with points) gives the criterion's advice and `searched`. The points wait
 * in the guide's slots. Only a guide's `choose` may call it. */
static int advise(lua_State *L) {
  brink_query *query = brink_lua_query(L, 1);
  lua_guide *guide = (lua_guide *)query->study->guide;
  luaL_argcheck(L, guide && guide->slots, 1, "the study is choosing no points");
  brink_slots slots = *guide->slots;
  slots.wanted *= lua_toboolean(L, 3);
  brink_aim aim;
  brink_advice advice;
  brink_lua_check(L, brink_query_aim(query, luaL_checknumber(L, 2), &aim));
  brink_lua_check(L, brink_study_choose(query->study, &aim, &slots, &advice));
  guide->count = advice.converged ? 0 : advice.count;
  push_interval(L, advice.p, advice.low, advice.high);
  brink_lua_set_count(L, "count", guide->count);
  brink_lua_set_flag(L, "converged", advice.converged);
  brink_lua_set_flag(L, "searched", aim.searched);
  return 1;
}

static brink_status guide_choose(brink_guide *self, const brink_slots *slots, size_t *count) {
  lua_guide *guide = (lua_guide *)self;
  lua_State *L = guide->L;
  BRINK_TRY(brink_study_fit(guide->study, false));
  lua_pushvalue(L, CHOOSE);
  lua_pushinteger(L, (lua_Integer)slots->wanted);
  lua_pushinteger(L, (lua_Integer)slots->pending);
  guide->slots = slots;
  guide->count = 0;
  brink_status status = brink_lua_call(L, 2, 1);
  guide->slots = NULL;
  BRINK_TRY(status);
  *count = lua_toboolean(L, -1) ? guide->count : 0;
  lua_pop(L, 1);
  return BRINK_OK;
}

/* place_point(place, row as a light userdata, dim) */
static int place_point(lua_State *L) {
  double *x = lua_touserdata(L, 2);
  size_t dim = (size_t)lua_tointeger(L, 3), count = 0;
  lua_pushvalue(L, 1);
  brink_lua_push_list(L, dim, x);
  lua_call(L, 1, 1);
  const double *placed = brink_lua_read_list(L, -1, "a point", &count);
  luaL_argcheck(L, count == dim, 1, "a point expected");
  memcpy(x, placed, dim * sizeof *x);
  return 0;
}

static brink_status guide_place(brink_guide *self, size_t dim, double *x) {
  lua_State *L = ((lua_guide *)self)->L;
  lua_pushcfunction(L, place_point);
  lua_pushvalue(L, PLACE);
  lua_pushlightuserdata(L, x);
  lua_pushinteger(L, (lua_Integer)dim);
  return brink_lua_call(L, 3, 0);
}

static brink_status design_with_guide(brink_study *study) {
  brink_status status = brink_study_design(study);
  study->guide = NULL;
  return status;
}

/* core.guide(study, choose, place or nil) runs the design. choose(wanted, pending) tells whether
 * the points of the last advice are to run. place(row) gives a row for each of the sampler's. */
static int run_guided(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  luaL_checktype(L, CHOOSE, LUA_TFUNCTION);
  lua_settop(L, PLACE);
  lua_guide guide = {{guide_choose, lua_isnil(L, PLACE) ? NULL : guide_place, .has_queries = true},
                     .study = study,
                     .L = L};
  study->guide = &guide.guide;
  brink_lua_run(L, study, design_with_guide);
  return 0;
}

/* core.judge(study, whether the checks have passed, the interval's width over the allowed) */
static int judge(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  bool spent = !brink_evaluator_remaining(study->evaluator, study->plan.run.gradients);
  study->converged = lua_toboolean(L, 2);
  study->stop = study->converged ? "tolerance" : spent ? "budget" : "stalled";
  brink_study_judge(study, luaL_checknumber(L, 3));
  if (strcmp(study->stop, "interval") == 0)
    study->stop = spent ? "budget" : "stalled";
  return 0;
}

/* core.query(study, first output, last output) gives nothing if the classifier has no posterior. */
static int new_query(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_query}, {"set_bound", set_bound},
                                     {"set_law", set_law}, {"set_least_p", set_least_p},
                                     {"draw", draw},       {"fit", fit},
                                     {"replay", replay},   {"read", read_probability},
                                     {"unseen", unseen},   {"advise", advise},
                                     {NULL, NULL}};
  brink_study *study = brink_lua_study(L, 1);
  size_t outputs = study->problem->event.outputs;
  size_t first = (size_t)luaL_optinteger(L, 2, 1) - 1;
  size_t end = (size_t)luaL_optinteger(L, 3, (lua_Integer)outputs);
  luaL_argcheck(L, first < end && end <= outputs, 2, "no such outputs");
  if (!has_latents(study->classifier))
    return 0;
  brink_query *query = brink_lua_new_object(L, sizeof *query, KEPT, QUERY, methods);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, STUDY);
  brink_lua_check(L, brink_query_init(query, study, first, end));
  return 1;
}

void brink_lua_open_query(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"query", new_query}, {"guide", run_guided}, {"judge", judge}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
