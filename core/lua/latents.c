#include "lua/latents.h"

#include <string.h>

#include "posterior/latent_model.h"
#include "study/deciding.h"

#define MODEL "brink.latent_model"

static int free_model(lua_State *L) {
  latent_model_clear(luaL_checkudata(L, 1, MODEL));
  return 0;
}

static latent_model *new_model(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_model}, {NULL, NULL}};
  return brink_lua_new_object(L, sizeof(latent_model), 0, MODEL, methods);
}

/* Pushes a userdata in which whatever a classifier fails to write is NaN. */
static double *unwritten(lua_State *L, size_t count) {
  double *numbers = brink_lua_doubles(L, count);
  for (size_t i = 0; i < count; i++)
    numbers[i] = NAN;
  return numbers;
}

typedef struct sample {
  const latent_model *m;
  size_t count;
  const double *x;
  double *margin, *variance; /* latents x count */
} sample;

static brink_status latent_margin(void *context, size_t k, formula_values values) {
  const sample *at = context;
  const brink_latent *about = &at->m->latent[k].about;
  double *own = at->margin + k * at->count;
  BRINK_TRY(latent_predict(at->m, k, at->count, at->x, own, at->variance + k * at->count));
  for (size_t i = 0; i < at->count; i++)
    values.margin[i] = own[i] = fmin(own[i] - about->lower, about->upper - own[i]);
  return BRINK_OK;
}

/* The formula's margin is that of one latent, but for its sign. */
static void push_margins(lua_State *L, const latent_model *m, size_t count, const double *x) {
  double *margin = unwritten(L, 2 * count * (1 + m->count)), *sd = margin + count;
  sample at = {m, count, x, sd + count, sd + count * (1 + m->count)};
  brink_lua_check(L, formula_evaluate(m->host, &m->formula, count, latent_margin, &at,
                                      (formula_values){.margin = margin}));
  for (size_t i = 0; i < count; i++) {
    size_t k = 0;
    while (k + 1 < m->count && fabs(at.margin[k * count + i]) != fabs(margin[i]))
      k++;
    sd[i] = sqrt(at.variance[k * count + i]);
  }
  brink_lua_push_list(L, count, margin);
  brink_lua_push_list(L, count, sd);
  lua_remove(L, -3);
}

/* This classifier's one output is the margin already. */
static void push_deciding(lua_State *L, const brink_part *classifier, size_t count,
                          const double *x) {
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  double *margin = unwritten(L, 2 * count), *sd = margin + count;
  brink_lua_check(L, posterior->predict(classifier, 0, count, x, margin, sd));
  for (size_t i = 0; i < count; i++)
    sd[i] = sqrt(sd[i]);
  brink_lua_push_list(L, count, margin);
  brink_lua_push_list(L, count, sd);
  lua_remove(L, -3);
}

void brink_lua_push_margins(lua_State *L, const brink_part *classifier, const brink_data *data,
                            size_t count, const double *x) {
  if (brink_is_deciding(classifier)) {
    push_deciding(L, classifier, count, x);
    return;
  }
  latent_model *m = new_model(L);
  brink_lua_check(L, latent_model_init(m, classifier->host, classifier, data));
  push_margins(L, m, count, x);
  lua_remove(L, -3);
}

static void set_list(lua_State *L, const char *field, size_t count, const double *values) {
  brink_lua_push_list(L, count, values);
  lua_setfield(L, -2, field);
}

/* Sets `errors` and `error_variance` of the table on top of the stack. */
static void set_errors(lua_State *L, const latent_model *m, size_t k) {
  size_t runs = m->latent[k].about.runs;
  double *error = unwritten(L, 2 * runs);
  lua_insert(L, -2);
  if (runs)
    brink_lua_check(
        L, m->table.leave_out(m->classifier, m->latent[k].index, 0, runs, error, error + runs));
  set_list(L, "errors", runs, error);
  set_list(L, "error_variance", runs, error + runs);
  lua_remove(L, -2);
}

static void push_latent(lua_State *L, const latent_model *m, size_t k, size_t count,
                        const double *x, size_t paths) {
  static const char *const roles[] = {NULL, "whole", "piece", "branch", "gate"};
  const brink_latent *about = &m->latent[k].about;
  double *mean = unwritten(L, count * (3 + count + paths)), *variance = mean + count;
  double *alone = variance + count, *covariance = alone + count,
         *draws = covariance + count * count;
  lua_newtable(L);
  if (about->role >= BRINK_WHOLE && about->role <= BRINK_GATE)
    brink_lua_set_text(L, "role", roles[about->role]);
  brink_lua_set_number(L, "noise", about->noise);
  brink_lua_check(L, latent_predict(m, k, count, x, mean, variance));
  brink_lua_check(L, latent_predict(m, k, count, x, alone, NULL));
  set_list(L, "mean", count, mean);
  set_list(L, "variance", count, variance);
  set_list(L, "mean_alone", count, alone);
  if (about->any_bounds && about->role != BRINK_GATE) {
    brink_lua_check(L, latent_unwarp(m, k, count, mean));
    set_list(L, "unwarped", count, mean);
  }
  if (m->table.covariance) {
    brink_lua_check(L, latent_covariance(m, k, count, x, count, x, covariance));
    brink_lua_push_rows(L, count, count, covariance);
    lua_setfield(L, -2, "covariance");
  }
  if (m->table.paths) {
    brink_rng rng = m->host->stream(m->host, "latents", k);
    brink_lua_check(L, latent_paths(m, k, count, x, paths, &rng, draws));
    brink_lua_push_rows(L, count, paths, draws);
    lua_setfield(L, -2, "paths");
  }
  if (m->table.leave_out && about->role != BRINK_GATE)
    set_errors(L, m, k);
  lua_remove(L, -2);
}

/* core.read_latents(study, extension, working rows, paths) calls the members of that extension, for
 * the conformance suite. It gives a table for each latent, with the event's `margin` and `sd`. */
static int read_latents(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_host *host = &study->context.host;
  const brink_data *data = brink_evaluator_data(study->evaluator);
  const char *id = luaL_checkstring(L, 2);
  size_t paths = (size_t)luaL_checkinteger(L, 4), count = 0;
  const double *x = brink_lua_read_rows(L, 3, "points", host->space->dim, &count);
  latent_model *m = new_model(L);
  brink_lua_check(L, strcmp(id, BRINK_POSTERIOR) == 0
                         ? latent_model_of_posterior(m, host, study->classifier, data)
                         : latent_model_init(m, host, study->classifier, data));
  lua_newtable(L);
  push_margins(L, m, count, x);
  lua_setfield(L, -3, "sd");
  lua_setfield(L, -2, "margin");
  for (size_t k = 0; k < m->count; k++) {
    push_latent(L, m, k, count, x, paths);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  return 1;
}

/* core.posterior_extensions(classifier's name) gives the set of those that read_latents takes. */
static int posterior_extensions(lua_State *L) {
  static const char *const ids[] = {BRINK_POSTERIOR, BRINK_LATENTS};
  const brink_plugin *plugin = NULL;
  brink_lua_check(
      L, brink_registry_find(brink_lua_registry(L), "classifier", luaL_checkstring(L, 1), &plugin));
  lua_newtable(L);
  for (size_t i = 0; plugin->extension && i < sizeof ids / sizeof *ids; i++)
    if (plugin->extension(ids[i]))
      brink_lua_set_flag(L, ids[i], true);
  return 1;
}

void brink_lua_open_latents(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"read_latents", read_latents}, {"posterior_extensions", posterior_extensions}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
