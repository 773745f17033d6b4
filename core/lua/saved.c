#include "lua/saved.h"

#include "base/error.h"
#include "base/progress.h"
#include "base/replace.h"
#include "lua/binding.h"

static brink_study *with_classifier(lua_State *L) {
  brink_study *study = brink_lua_study(L, 1);
  luaL_argcheck(L, study->classifier, 1, "a study with a classifier expected");
  return study;
}

/* core.fit_of(study) gives {x, gradient, weights}: the working rows that the classifier was fitted
 * to, and its weights if it has some. */
static int fit_of(lua_State *L) {
  brink_study *study = with_classifier(L);
  const brink_data *data = brink_evaluator_data(study->evaluator);
  const brink_weights *weights = brink_extension(study->classifier, BRINK_WEIGHTS);
  lua_newtable(L);
  brink_lua_push_rows(L, study->fitted, data->dim, data->x);
  lua_setfield(L, -2, "x");
  if (data->gradient) {
    brink_lua_push_rows(L, study->fitted, data->dim, data->gradient);
    lua_setfield(L, -2, "gradient");
  }
  if (weights) {
    brink_list list = {0};
    brink_lua_check(L, weights->save(study->classifier, &list));
    brink_lua_push_list(L, list.count, list.value);
    lua_setfield(L, -2, "weights");
  }
  return 1;
}

static const double *rows_like(lua_State *L, const char *field, const brink_data *data) {
  size_t count = 0;
  lua_getfield(L, 2, field);
  const double *rows = brink_lua_read_rows(L, -1, field, data->dim, &count);
  if (count != data->count)
    brink_lua_check(L, BRINK_FAIL(BRINK_INVALID, "its runs do not agree in number"));
  return rows;
}

/* core.restore_fit(study, fit) undoes fit_of in a study that holds the same runs. The working rows
 * replace the study's own, which have been rounded on their way through physical units. */
static int restore_fit(lua_State *L) {
  brink_study *study = with_classifier(L);
  brink_data data = *brink_evaluator_data(study->evaluator);
  luaL_argcheck(L, data.count > 0, 1, "a study with runs expected");
  data.x = rows_like(L, "x", &data);
  data.gradient = data.gradient ? rows_like(L, "gradient", &data) : NULL;
  brink_list weights = {0};
  if (lua_getfield(L, 2, "weights") != LUA_TNIL)
    weights.value = brink_lua_read_list(L, -1, "weights", &weights.count);
  brink_status status = brink_study_restore(study, &data, weights.value ? &weights : NULL);
  brink_progress_clear();
  brink_lua_check(L, status);
  return 0;
}

/* core.replace_file(path, text) writes all of the text or nothing. */
static int replace_file(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  size_t count = 0;
  const char *bytes = luaL_checklstring(L, 2, &count);
  brink_lua_check(L, brink_replace_file(path, bytes, count));
  return 0;
}

void brink_lua_open_saved(lua_State *L) {
  static const luaL_Reg functions[] = {{"fit_of", fit_of},
                                       {"restore_fit", restore_fit},
                                       {"replace_file", replace_file},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
