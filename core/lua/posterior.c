/* What a fitted classifier tells of itself through its extensions. Each function takes a study and
 * an output, counted from 1, and gives nothing if the classifier lacks the extension. */
#include <math.h>

#include <brink/posterior.h>

#include "analysis/output_values.h"
#include "lua/binding.h"

/* A classifier's work space may grow as the runs asked for times all its runs. */
enum { RUNS_AT_A_TIME = 256 };

static size_t output_of(lua_State *L, const brink_study *study) {
  lua_Integer output = luaL_checkinteger(L, 2);
  luaL_argcheck(L, output >= 1 && (size_t)output <= study->problem->event.outputs, 2,
                "no such output");
  return (size_t)output - 1;
}

/* core.posterior(study, output, working rows) */
static int posterior(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  if (!has_latents(study->classifier))
    return 0;
  size_t output = output_of(L, study), count = 0;
  const double *x = brink_lua_read_rows(L, 3, "points", study->context.host.space->dim, &count);
  double *mean = brink_lua_doubles(L, 2 * count);
  brink_lua_check(L, brink_output_moments(study, output, count, x, mean, mean + count));
  brink_lua_push_list(L, count, mean);
  brink_lua_push_list(L, count, mean + count);
  return 2;
}

/* core.value(study, output, working rows) */
static int value(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  if (!has_latents(study->classifier))
    return 0;
  size_t output = output_of(L, study), count = 0;
  const double *x = brink_lua_read_rows(L, 3, "points", study->context.host.space->dim, &count);
  value_band *band = lua_newuserdatauv(L, count * sizeof *band, 0);
  double *column = brink_lua_doubles(L, count);
  brink_lua_check(L, brink_output_values(study, output, count, x, band));
  for (int field = 0; field < 3; field++) {
    for (size_t i = 0; i < count; i++)
      column[i] = field == 0 ? band[i].median : field == 1 ? band[i].low : band[i].high;
    brink_lua_push_list(L, count, column);
  }
  return 3;
}

/* core.unwarp(study, output, latent values) */
static int unwarp(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_warp *table = brink_extension(study->classifier, BRINK_WARP);
  if (!table)
    return 0;
  size_t output = output_of(L, study), count = 0;
  double *values = brink_lua_read_list(L, 3, "unwarp: the values", &count);
  brink_lua_check(L, table->invert(study->classifier, output, count, values));
  brink_lua_push_list(L, count, values);
  return 1;
}

/* core.leave_one_out(study, output) */
static int leave_one_out(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_leave_out *table = brink_extension(study->classifier, BRINK_LEAVE_OUT);
  if (!table)
    return 0;
  size_t output = output_of(L, study), runs = study->fitted;
  double *error = brink_lua_doubles(L, 2 * runs);
  for (size_t first = 0; first < runs; first += RUNS_AT_A_TIME) {
    size_t count = runs - first < RUNS_AT_A_TIME ? runs - first : RUNS_AT_A_TIME;
    brink_lua_check(L, table->errors(study->classifier, output, first, count, error + first,
                                     error + runs + first));
  }
  for (size_t i = runs; i < 2 * runs; i++)
    error[i] = sqrt(error[i]);
  brink_lua_push_list(L, runs, error);
  brink_lua_push_list(L, runs, error + runs);
  return 2;
}

/* core.fitted_form(study, output) */
static int fitted_form(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  const brink_form *table = brink_extension(study->classifier, BRINK_FORM);
  if (!table)
    return 0;
  const brink_form_entry *entry = NULL;
  brink_lua_check(L, table->describe(study->classifier, output_of(L, study), &entry));
  lua_newtable(L);
  for (; entry->name; entry++) {
    if (entry->text)
      lua_pushstring(L, entry->text);
    else if (entry->list.value)
      brink_lua_push_list(L, entry->list.count, entry->list.value);
    else
      lua_pushnumber(L, entry->number);
    lua_setfield(L, -2, entry->name);
  }
  return 1;
}

void brink_lua_open_posterior(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"posterior", posterior},     {"value", value},
      {"unwarp", unwarp},           {"leave_one_out", leave_one_out},
      {"fitted_form", fitted_form}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
