/* What a fitted classifier tells of itself through its extensions. Each function takes a study and
 * an output, counted from 1, and gives nothing if the classifier lacks the extension. */
#include <math.h>

#include <brink/posterior.h>

#include "lua/binding.h"

/* A classifier's work space may grow as the runs asked for times all its runs. */
enum { RUNS_AT_A_TIME = 256 };

static size_t output_of(lua_State *L, const brink_study *study) {
  lua_Integer output = luaL_checkinteger(L, 2);
  luaL_argcheck(L, output >= 1 && (size_t)output <= study->problem->event.outputs, 2,
                "no such output");
  return (size_t)output - 1;
}

/* `values` holds `count` numbers and then their variances. Pushes the numbers and their sds. */
static int push_with_sd(lua_State *L, size_t count, double *values) {
  for (size_t i = count; i < 2 * count; i++)
    values[i] = sqrt(values[i]);
  brink_lua_push_list(L, count, values);
  brink_lua_push_list(L, count, values + count);
  return 2;
}

/* core.posterior(study, output, working rows) */
static int posterior(lua_State *L) {
  const brink_study *study = brink_lua_study(L, 1);
  const brink_posterior *table = brink_extension(study->classifier, BRINK_POSTERIOR);
  if (!table)
    return 0;
  size_t output = output_of(L, study), count = 0;
  const double *x = brink_lua_read_rows(L, 3, "points", study->context.host.space->dim, &count);
  double *mean = brink_lua_doubles(L, 2 * count);
  brink_lua_check(L, table->predict(study->classifier, output, count, x, mean, mean + count));
  return push_with_sd(L, count, mean);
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
  return push_with_sd(L, runs, error);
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
  static const luaL_Reg functions[] = {{"posterior", posterior},
                                       {"unwarp", unwarp},
                                       {"leave_one_out", leave_one_out},
                                       {"fitted_form", fitted_form},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
