#include "lua/saved.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/progress.h"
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
  const brink_weights *weights = brink_extension(study->classifier, BRINK_WEIGHTS);
  brink_data data = *brink_evaluator_data(study->evaluator);
  luaL_argcheck(L, data.count > 0, 1, "a study with runs expected");
  data.x = rows_like(L, "x", &data);
  data.gradient = data.gradient ? rows_like(L, "gradient", &data) : NULL;
  brink_status status = BRINK_OK;
  if (lua_getfield(L, 2, "weights") != LUA_TNIL && weights) {
    brink_list list = {0};
    list.value = brink_lua_read_list(L, -1, "weights", &list.count);
    status = weights->restore(study->classifier, &data, list);
  } else {
    status = brink_fit(study->classifier, &data);
  }
  brink_progress_clear();
  brink_lua_check(L, status);
  study->fitted = study->tuned = data.count;
  return 0;
}

static bool write_all(int file, const char *bytes, size_t count) {
  while (count > 0) {
    ssize_t written = write(file, bytes, count);
    if (written < 0 && errno != EINTR)
      return false;
    bytes += written > 0 ? written : 0;
    count -= written > 0 ? (size_t)written : 0;
  }
  return fsync(file) == 0;
}

/* Returns NULL, or why it failed. The file at `path` is then as it was. */
static const char *replace(const char *path, const char *bytes, size_t count) {
  char target[PATH_MAX];
  char draft[PATH_MAX + 64];
  struct stat old;
  bool exists = realpath(path, target) && stat(target, &old) == 0;
  if (exists && !S_ISREG(old.st_mode))
    return "it is not a regular file";
  path = exists ? target : path;
  int file = -1;
  for (int attempt = 0; file < 0; attempt++) {
    snprintf(draft, sizeof draft, "%s.%ld-%d.part", path, (long)getpid(), attempt);
    file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? old.st_mode & 0777 : 0666);
    if (file < 0 && errno != EEXIST)
      return strerror(errno);
  }
  int cause = write_all(file, bytes, count) ? 0 : errno;
  if (close(file) != 0 && !cause)
    cause = errno;
  if (!cause && rename(draft, path) != 0)
    cause = errno;
  if (cause)
    unlink(draft);
  return cause ? strerror(cause) : NULL;
}

/* core.replace_file(path, text) writes all of the text or nothing. */
static int replace_file(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  size_t count = 0;
  const char *bytes = luaL_checklstring(L, 2, &count);
  const char *cause = replace(path, bytes, count);
  if (cause)
    brink_lua_check(L, BRINK_FAIL(BRINK_FAILED, "cannot write %s: %s", path, cause));
  return 0;
}

void brink_lua_open_saved(lua_State *L) {
  static const luaL_Reg functions[] = {{"fit_of", fit_of},
                                       {"restore_fit", restore_fit},
                                       {"replace_file", replace_file},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
