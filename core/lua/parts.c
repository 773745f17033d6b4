/* core.define: a plugin whose methods are Lua functions. share/lua/brink/method/lua_parts.lua
 * stands between these and the user's own, and checks what those return. */
#include "lua/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/edited_set.h>
#include <brink/sampler.h>

#include "lua/posterior_part.h"
#include "lua/services.h"

static const brink_option learning_options[] = {BRINK_LEARNING_OPTIONS};

typedef struct lua_plugin {
  brink_plugin plugin;
  lua_State *L;
  int definition;      /* a reference that is never dropped: it keeps this struct and its texts */
  size_t option_count; /* without those of the default method, which follow for a merit */
  bool with_points;    /* its merit takes them */
  brink_option options[];
} lua_plugin;

static const lua_plugin *plugin_of(const brink_part *self) {
  return (const lua_plugin *)self->plugin;
}

static int run_protected(lua_State *L) {
  call *job = lua_touserdata(L, 1);
  const lua_plugin *plugin = plugin_of(job->self);
  lua_state *state = job->self->state;
  lua_rawgeti(L, LUA_REGISTRYINDEX, plugin->definition);
  if (!state->instance) {
    lua_getfield(L, 2, "new");
    brink_lua_push_services(L, job->self);
    lua_call(L, 1, 1);
    state->instance = luaL_ref(L, LUA_REGISTRYINDEX);
  }
  lua_getfield(L, 2, job->method);
  lua_rawgeti(L, LUA_REGISTRYINDEX, state->instance);
  for (size_t i = 0; i < plugin->option_count; i++) {
    lua_Integer whole = 0;
    double value = state->option[i];
    if (value == floor(value) && lua_numbertointeger(value, &whole))
      lua_pushinteger(L, whole);
    else
      lua_pushnumber(L, value);
    lua_setfield(L, -2, plugin->options[i].name);
  }
  job->body(L, job);
  return 0;
}

brink_status brink_lua_run_method(call *job) {
  lua_State *L = plugin_of(job->self)->L;
  if (!lua_checkstack(L, 4))
    return BRINK_OUT_OF_MEMORY();
  lua_pushcfunction(L, run_protected);
  lua_pushlightuserdata(L, job);
  brink_status status = brink_lua_call(L, 1, 0);
  brink_lua_end_loans(L, job->in);
  if (status != BRINK_OK)
    brink_set_message("in the %s '%s': %s", job->self->plugin->kind, job->self->plugin->name,
                      brink_message());
  return status;
}

static void destroy(brink_part *self) {
  const lua_state *state = self->state;
  brink_learning_destroy(self);
  free(state->fit.numbers);
  if (state->instance)
    luaL_unref(plugin_of(self)->L, LUA_REGISTRYINDEX, state->instance);
  if (state->pairs)
    luaL_unref(plugin_of(self)->L, LUA_REGISTRYINDEX, state->pairs);
}

/* Takes up to job->count points from the table at `index`, and leaves their number there. */
static void take_points(lua_State *L, int index, call *job) {
  size_t dim = job->self->host->space->dim;
  size_t count = 0;
  const double *x = brink_lua_read_rows(L, index, "the points", dim, &count);
  job->count = count < job->count ? count : job->count;
  if (job->count)
    memcpy(job->numbers, x, job->count * dim * sizeof *x);
  lua_pop(L, 1);
}

static void propose_body(lua_State *L, call *job) {
  brink_lua_push_data(L, job->in);
  lua_pushinteger(L, (lua_Integer)job->count);
  lua_call(L, 3, 1);
  take_points(L, -1, job);
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  call job = {self, "propose", propose_body, .in = data, .count = wanted, .numbers = x};
  BRINK_TRY(brink_lua_run_method(&job));
  *count = job.count;
  return BRINK_OK;
}

static void build_body(lua_State *L, call *job) {
  lua_state *state = job->self->state;
  brink_lua_push_data(L, job->in);
  lua_call(L, 2, 1);
  const double *ends = brink_lua_read_rows(L, -1, "the pairs", 2, &job->count);
  brink_pair *pairs = lua_newuserdatauv(L, job->count * sizeof *pairs, 0);
  for (size_t i = 0; i < job->count; i++)
    pairs[i] = (brink_pair){(size_t)ends[2 * i] - 1, (size_t)ends[2 * i + 1] - 1};
  int earlier = state->pairs;
  state->pairs = luaL_ref(L, LUA_REGISTRYINDEX);
  if (earlier)
    luaL_unref(L, LUA_REGISTRYINDEX, earlier);
  job->out = pairs;
}

static brink_status build(brink_part *self, const brink_data *data, const brink_pair **pairs,
                          size_t *count) {
  call job = {self, "build", build_body, .in = data};
  BRINK_TRY(brink_lua_run_method(&job));
  *pairs = job.out;
  *count = job.count;
  return BRINK_OK;
}

static void fit_body(lua_State *L, call *job) {
  brink_lua_push_data(L, job->in);
  lua_call(L, 2, 0);
}

brink_status brink_lua_fit(brink_part *self, const brink_data *data) {
  return brink_lua_run_method(&(call){self, "fit", fit_body, .in = data});
}

static void score_body(lua_State *L, call *job) {
  brink_lua_push_rows(L, job->count, job->self->host->space->dim, job->x);
  lua_call(L, 2, 1);
  size_t count = 0;
  const double *scores = brink_lua_read_list(L, -1, "the scores", &count);
  if (count != job->count)
    luaL_error(L, "score gave %d numbers for %d points", (int)count, (int)job->count);
  if (count)
    memcpy(job->numbers, scores, count * sizeof *scores);
}

brink_status brink_lua_score(const brink_part *self, size_t count, const double *x,
                             double *scores) {
  return brink_lua_run_method(
      &(call){self, "score", score_body, .x = x, .count = count, .numbers = scores});
}

static void choose_body(lua_State *L, call *job) {
  brink_advice *advice = job->out;
  brink_lua_push_step(L, job->in);
  lua_call(L, 2, 2);
  take_points(L, -2, job);
  advice->count = job->count;
  advice->converged = lua_toboolean(L, -1);
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return brink_lua_run_method(&(call){self, "choose", choose_body, .in = step,
                                      .count = step->wanted, .numbers = x, .out = advice});
}

/* Pushes the candidates as a model would get them, with constants, then their densities and the
 * inputs' names. */
static void push_points(lua_State *L, const brink_host *host, const brink_candidates *candidates) {
  const brink_inputs *inputs = brink_inputs_of_space(brink_context_of(host)->host.space);
  size_t width = brink_inputs_count(inputs);
  double *physical = brink_lua_doubles(L, candidates->count * width);
  brink_inputs_to_physical(inputs, candidates->count, candidates->working, physical);
  brink_lua_push_rows(L, candidates->count, width, physical);
  lua_remove(L, -2);
  brink_lua_push_list(L, candidates->count, candidates->density);
  lua_createtable(L, (int)width, 0);
  for (size_t k = 0; k < width; k++) {
    lua_pushstring(L, brink_inputs_name(inputs, k));
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
}

static void merit_body(lua_State *L, call *job) {
  const brink_candidates *candidates = job->in;
  brink_lua_push_list(L, job->count, candidates->mean);
  brink_lua_push_list(L, job->count, candidates->sd);
  bool with_points = plugin_of(job->self)->with_points;
  if (with_points)
    push_points(L, job->self->host, candidates);
  lua_call(L, with_points ? 6 : 3, 1);
  size_t count = 0;
  const double *merits = brink_lua_read_list(L, -1, "the merits", &count);
  if (count != job->count)
    luaL_error(L, "merit gave %d numbers for %d candidates", (int)count, (int)job->count);
  memcpy(job->numbers, merits, job->count * sizeof *merits);
}

static brink_status merits(const brink_part *self, const brink_candidates *candidates,
                           double *merit) {
  return brink_lua_run_method(&(call){self, "merit", merit_body, .in = candidates,
                                      .count = candidates->count, .numbers = merit});
}

static brink_status choose_by_merit(brink_part *self, const brink_step *step, double *x,
                                    brink_advice *advice) {
  return brink_choose_by_merits(self, merits, step, x, advice);
}

static void estimate_body(lua_State *L, call *job) {
  brink_estimate *found = job->out;
  brink_lua_push_limit_state(L, job->in, job->self->host->space);
  lua_call(L, 2, 4);
  found->p = lua_tonumber(L, -4);
  found->low = lua_tonumber(L, -3);
  found->high = lua_tonumber(L, -2);
  found->converged = lua_toboolean(L, -1);
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *found) {
  return brink_lua_run_method(&(call){self, "estimate", estimate_body, .in = limit, .out = found});
}

static void read_options(lua_State *L, lua_plugin *plugin) {
  lua_getfield(L, 1, "options");
  size_t count = plugin->option_count = lua_rawlen(L, -1);
  if (count > MAX_OPTIONS)
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "a Lua part has at most %d options", MAX_OPTIONS));
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, -1, (lua_Integer)i + 1);
    plugin->options[i] = (brink_option){.name = brink_lua_text_field(L, -1, "name"),
                                        .type = BRINK_REAL,
                                        .offset = offsetof(lua_state, option) + i * sizeof(double),
                                        .initial = brink_lua_text_field(L, -1, "default"),
                                        .grid = brink_lua_text_field(L, -1, "grid")};
    lua_pop(L, 1);
  }
  lua_pop(L, 1);
}

/* core.define{kind, name, summary, needs, needs_gradient, with_points, options, new, and the kind's
 * methods} */
static int define(lua_State *L) {
  static const brink_sampler sampler = {sizeof sampler, .propose = propose};
  static const brink_edited_set builder = {sizeof builder, .build = build};
  static const brink_classifier classifier = {sizeof classifier, .fit = brink_lua_fit,
                                              .score = brink_lua_score};
  static const brink_criterion criterion = {sizeof criterion, .choose = choose};
  static const brink_criterion by_merit = {sizeof by_merit, .choose = choose_by_merit};
  static const brink_estimator estimator = {sizeof estimator, .estimate = estimate};
  static const void *const methods[] = {&sampler, &builder, &classifier, &criterion, &estimator};
  static const char *const kinds[] = {"sampler",   "edited_set", "classifier",
                                      "criterion", "estimator",  NULL};
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 1);
  lua_getfield(L, 1, "kind");
  int kind = luaL_checkoption(L, 2, NULL, kinds);
  lua_getfield(L, 1, "needs_gradient");
  uint32_t flags = BRINK_SERIAL | (lua_toboolean(L, 3) ? BRINK_NEEDS_GRADIENT : 0);
  lua_getfield(L, 1, "options");
  size_t room = (lua_rawlen(L, -1) + 1) * sizeof(brink_option) + sizeof learning_options;
  lua_plugin *plugin = lua_newuserdatauv(L, sizeof *plugin + room, 0);
  memset(plugin->options, 0, room);
  *plugin = (lua_plugin){
      {BRINK_PLUGIN_HEAD, .kind = kinds[kind], .name = brink_lua_text_field(L, 1, "name"),
       .summary = brink_lua_text_field(L, 1, "summary"), .options = plugin->options, .flags = flags,
       .needs = brink_lua_text_field(L, 1, "needs"), .state_size = sizeof(lua_state),
       .destroy = destroy, .methods = methods[kind]},
      .L = brink_lua_main_thread(L)};
  lua_setfield(L, 1, "descriptor");
  read_options(L, plugin);
  if (lua_getfield(L, 1, "merit") != LUA_TNIL) {
    lua_getfield(L, 1, "with_points");
    plugin->with_points = lua_toboolean(L, -1);
    plugin->plugin.methods = &by_merit;
    plugin->plugin.flags |= BRINK_ASYNCHRONOUS;
    memcpy(plugin->options + plugin->option_count, learning_options, sizeof learning_options);
  }
  if (lua_getfield(L, 1, "posterior") != LUA_TNIL)
    brink_lua_offer_posterior(L, 1, &plugin->plugin);
  lua_pushvalue(L, 1);
  plugin->definition = luaL_ref(L, LUA_REGISTRYINDEX);
  brink_status status = brink_registry_add(brink_lua_registry(L), &plugin->plugin);
  if (status != BRINK_OK)
    brink_set_message("the %s '%s': %s", kinds[kind], plugin->plugin.name, brink_message());
  brink_lua_check(L, status);
  return 0;
}

void brink_lua_open_parts(lua_State *L) {
  lua_pushcfunction(L, define);
  lua_setfield(L, -2, "define");
}
