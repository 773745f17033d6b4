#include "lua/services.h"

#include <math.h>

#include <brink/numeric/random.h>

#include "base/error.h"
#include "lua/latents.h"
#include "posterior/latent_model.h"

static int uniform(lua_State *L) {
  lua_pushnumber(L, brink_random_uniform(lua_touserdata(L, lua_upvalueindex(1))));
  return 1;
}

static int gaussian(lua_State *L) {
  double draw = 0;
  brink_random_normals(lua_touserdata(L, lua_upvalueindex(1)), 1, &draw);
  lua_pushnumber(L, draw);
  return 1;
}

void brink_lua_push_services(lua_State *L, const brink_part *part) {
  static const luaL_Reg functions[] = {{"uniform", uniform}, {"gaussian", gaussian}, {NULL, NULL}};
  const brink_host *host = part->host;
  lua_newtable(L);
  brink_lua_set_count(L, "dim", host->space->dim);
  brink_lua_set_count(L, "design", host->space->design);
  brink_lua_set_flag(L, "normal", host->space->normal);
  *(brink_rng *)lua_newuserdatauv(L, sizeof(brink_rng), 0) =
      host->stream(host, part->plugin->kind, 0);
  luaL_setfuncs(L, functions, 1);
}

static void set_outputs(lua_State *L, const brink_data *data) {
  const brink_event *event = data->event;
  brink_lua_push_rows(L, data->count, event->outputs, data->value);
  lua_setfield(L, -2, "value");
  lua_createtable(L, (int)event->outputs, 0);
  for (size_t k = 0; k < event->outputs; k++) {
    lua_newtable(L);
    brink_lua_set_number(L, "lower", event->lower[k]);
    brink_lua_set_number(L, "upper", event->upper[k]);
    brink_lua_set_number(L, "noise", data->noise ? data->noise[k] : NAN);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  lua_setfield(L, -2, "outputs");
  brink_lua_set_flag(L, "any", event->any);
}

void brink_lua_push_data(lua_State *L, const brink_data *data) {
  lua_newtable(L);
  brink_lua_push_rows(L, data->count, data->dim, data->x);
  lua_setfield(L, -2, "x");
  brink_lua_push_list(L, data->count, data->margin);
  lua_setfield(L, -2, "margin");
  lua_createtable(L, (int)data->count, 0);
  for (size_t i = 0; i < data->count; i++) {
    lua_pushinteger(L, data->label[i] > 0 ? 1 : -1);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "label");
  if (data->gradient) {
    brink_lua_push_rows(L, data->count, data->dim, data->gradient);
    lua_setfield(L, -2, "gradient");
  }
  if (data->value && data->event)
    set_outputs(L, data);
}

/* The registry holds a loan under the address of what is lent, for as long as it runs. */
typedef struct loan {
  const void *lent;
  size_t dim;
} loan;

static void lend(lua_State *L, const void *lent, size_t dim, const luaL_Reg *functions) {
  *(loan *)lua_newuserdatauv(L, sizeof(loan), 0) = (loan){lent, dim};
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, lent);
  luaL_setfuncs(L, functions, 1);
}

void brink_lua_end_loans(lua_State *L, const void *lent) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, lent) == LUA_TUSERDATA) {
    ((loan *)lua_touserdata(L, -1))->lent = NULL;
    lua_pushnil(L);
    lua_rawsetp(L, LUA_REGISTRYINDEX, lent);
  }
  lua_pop(L, 1);
}

/* Gives what was lent, with the points of the first argument and room for two numbers for each. */
static const void *borrow(lua_State *L, const double **x, size_t *count, double **out) {
  const loan *running = lua_touserdata(L, lua_upvalueindex(1));
  if (!running->lent)
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "this function was lent for one call only"));
  *x = brink_lua_read_rows(L, 1, "points", running->dim, count);
  *out = brink_lua_doubles(L, 2 * *count);
  return running->lent;
}

static int step_score(lua_State *L) {
  const double *x = NULL;
  double *score = NULL;
  size_t count = 0;
  const brink_step *step = borrow(L, &x, &count, &score);
  brink_lua_check(L, brink_score(step->classifier, count, x, score));
  brink_lua_push_list(L, count, score);
  return 1;
}

static int step_allowed(lua_State *L) {
  const double *x = NULL;
  double *room = NULL;
  size_t count = 0;
  const brink_step *step = borrow(L, &x, &count, &room);
  bool *allowed = lua_newuserdatauv(L, count * sizeof *allowed, 0);
  if (step->allowed)
    step->allowed(step, count, x, allowed);
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    lua_pushboolean(L, !step->allowed || allowed[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

static int step_posterior(lua_State *L) {
  const double *x = NULL;
  double *room = NULL;
  size_t count = 0;
  const brink_step *step = borrow(L, &x, &count, &room);
  if (!has_latents(step->classifier))
    return luaL_error(L, "the classifier has no posterior: set needs_posterior = true");
  brink_lua_push_margins(L, step->classifier, step->data, count, x);
  return 2;
}

void brink_lua_push_step(lua_State *L, const brink_step *step) {
  static const luaL_Reg functions[] = {{"score", step_score},
                                       {"allowed", step_allowed},
                                       {"posterior", step_posterior},
                                       {NULL, NULL}};
  lua_newtable(L);
  brink_lua_push_data(L, step->data);
  lua_setfield(L, -2, "data");
  brink_lua_set_count(L, "wanted", step->wanted);
  brink_lua_set_count(L, "remaining", step->remaining);
  brink_lua_set_number(L, "tolerance", step->tolerance);
  if (step->goal) {
    brink_lua_set_text(L, "goal",
                       step->goal == BRINK_MEAN ? "mean"
                       : step->alpha > 0        ? "quantile"
                                                : "worst");
    brink_lua_set_number(L, "alpha", step->goal == BRINK_MEAN ? NAN : step->alpha);
  }
  lend(L, step, step->data->dim, functions);
}

static int limit_margin(lua_State *L) {
  const double *x = NULL;
  double *margin = NULL;
  size_t count = 0;
  const brink_limit_state *limit = borrow(L, &x, &count, &margin);
  brink_lua_check(L, limit->margin(limit, count, x, margin, NULL));
  brink_lua_push_list(L, count, margin);
  return 1;
}

void brink_lua_push_limit_state(lua_State *L, const brink_limit_state *limit,
                                const brink_space *space) {
  static const luaL_Reg functions[] = {{"margin", limit_margin}, {NULL, NULL}};
  lua_newtable(L);
  brink_lua_set_count(L, "budget", limit->remaining(limit, false));
  brink_lua_set_number(L, "tolerance", limit->tolerance);
  lend(L, limit, space->dim, functions);
}
