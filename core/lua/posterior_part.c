#include "lua/posterior_part.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lua/parts.h"
#include "posterior/paths.h"

/* The rest of a call's arguments. */
typedef struct request {
  size_t output;
  size_t first;   /* leave_out: the first run that is asked for */
  size_t columns; /* covariance: the number of points `b` */
  const double *b;
} request;

static lua_fit *fit_of(const brink_part *self) {
  return &((lua_state *)self->state)->fit;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  lua_fit *kept = fit_of(self);
  size_t outputs = data->event->outputs;
  double *noise = realloc(kept->numbers, 3 * outputs * sizeof *noise);
  if (!noise)
    return BRINK_OUT_OF_MEMORY();
  double *lower = noise + outputs, *upper = lower + outputs;
  for (size_t k = 0; k < outputs; k++) {
    noise[k] = data->noise && data->noise[k] > 0 ? data->noise[k] * data->noise[k] : 0;
    lower[k] = data->event->lower[k];
    upper[k] = data->event->upper[k];
  }
  *kept = (lua_fit){
      data->count, {sizeof(brink_event), outputs, lower, upper, .any = data->event->any}, noise};
  return brink_lua_fit(self, data);
}

static const brink_event *event(const brink_part *self) {
  return &fit_of(self)->event;
}

static double noise(const brink_part *self, size_t output) {
  return fit_of(self)->numbers[output];
}

/* Checks a list of `total` numbers, and writes those that were asked for; sds become variances. */
static void take(lua_State *L, int index, const call *job, const char *what, size_t total,
                 bool are_sds, double *to) {
  size_t given = 0, first = ((const request *)job->in)->first;
  const double *value = brink_lua_read_list(L, index, what, &given);
  if (given != total)
    luaL_error(L, "%s must be %d numbers, not %d", what, (int)total, (int)given);
  for (size_t i = 0; i < total; i++)
    if (!isfinite(value[i]) || (are_sds && value[i] < 0))
      luaL_error(L, "%s must be finite%s, and entry %d is %s", what,
                 are_sds ? " and at least 0" : "", (int)i + 1,
                 isnan(value[i]) ? "NaN" : lua_pushfstring(L, "%f", value[i]));
  for (size_t i = 0; i < job->count; i++)
    to[i] = are_sds ? value[first + i] * value[first + i] : value[first + i];
  lua_pop(L, 1);
}

static void push_output(lua_State *L, const call *job) {
  lua_pushinteger(L, (lua_Integer)((const request *)job->in)->output + 1);
}

static void predict_body(lua_State *L, call *job) {
  brink_lua_push_rows(L, job->count, job->self->host->space->dim, job->x);
  push_output(L, job);
  lua_pushboolean(L, !job->out);
  lua_call(L, 4, 2);
  take(L, -2, job, "the means that posterior returns", job->count, false, job->numbers);
  if (job->out)
    take(L, -1, job, "the sds that posterior returns", job->count, true, job->out);
}

static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  call job = {self, "posterior", predict_body, &(request){.output = output},
              x,    count,       mean,         variance};
  return count ? brink_lua_run_method(&job) : BRINK_OK;
}

static void covariance_body(lua_State *L, call *job) {
  static const char what[] = "what covariance returns";
  const request *asked = job->in;
  size_t dim = job->self->host->space->dim, rows = 0;
  brink_lua_push_rows(L, job->count, dim, job->x);
  brink_lua_push_rows(L, asked->columns, dim, asked->b);
  push_output(L, job);
  lua_call(L, 4, 1);
  const double *value = brink_lua_read_rows(L, -1, what, asked->columns, &rows);
  if (rows != job->count)
    luaL_error(L, "%s must be %d rows, not %d", what, (int)job->count, (int)rows);
  for (size_t i = 0; i < rows * asked->columns; i++) {
    if (!isfinite(value[i]))
      luaL_error(L, "%s must be finite, and row %d is not", what, (int)(i / asked->columns) + 1);
    job->numbers[i] = value[i];
  }
}

static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *b, double *result) {
  request asked = {output, .columns = columns, .b = b};
  call job = {self, "covariance", covariance_body, &asked, a, rows, .numbers = result};
  return rows && columns ? brink_lua_run_method(&job) : BRINK_OK;
}

static brink_status paths(const brink_part *self, size_t output, size_t count, const double *x,
                          size_t path_count, brink_rng *rng, double *draws) {
  static const brink_latents table = {sizeof table, predict, .covariance = covariance};
  return paths_from_covariance(self, &table, output, count, x, path_count, rng, draws);
}

static void leave_out_body(lua_State *L, call *job) {
  size_t runs = fit_of(job->self)->runs;
  push_output(L, job);
  lua_call(L, 2, 2);
  take(L, -2, job, "the errors that leave_out returns", runs, false, job->numbers);
  take(L, -1, job, "the sds that leave_out returns", runs, true, job->out);
}

static brink_status leave_out(const brink_part *self, size_t output, size_t first, size_t count,
                              double *error, double *variance) {
  size_t runs = fit_of(self)->runs;
  if (first > runs || count > runs - first)
    return BRINK_FAIL(BRINK_INVALID, "'%s' has only %zu runs", self->plugin->name, runs);
  return brink_lua_run_method(&(call){self, "leave_out", leave_out_body,
                                      &(request){output, .first = first}, NULL, count, error,
                                      variance});
}

static brink_status unwarp(const brink_part *self, size_t output, size_t count, double *values) {
  (void)self, (void)output, (void)count, (void)values;
  return BRINK_OK;
}

static brink_status score_output(const brink_part *self, size_t output, size_t count,
                                 const double *x, double *scores) {
  const brink_event *all = event(self);
  BRINK_TRY(predict(self, output, count, x, scores, NULL));
  for (size_t i = 0; i < count; i++)
    scores[i] = fmin(scores[i] - all->lower[output], all->upper[output] - scores[i]);
  return BRINK_OK;
}

static brink_status score_by_means(const brink_part *self, size_t count, const double *x,
                                   double *scores) {
  double *next = malloc((count + 1) * sizeof *next);
  brink_status status = next ? score_output(self, 0, count, x, scores) : BRINK_OUT_OF_MEMORY();
  for (size_t k = 1; status == BRINK_OK && k < event(self)->outputs; k++) {
    status = score_output(self, k, count, x, next);
    for (size_t i = 0; status == BRINK_OK && i < count; i++)
      scores[i] = event(self)->any ? fmax(scores[i], next[i]) : fmin(scores[i], next[i]);
  }
  free(next);
  return status;
}

/* A plugin's `extension` is not told which plugin it serves, so each set of functions has one. */
static const void *with_neither(const char *id) {
  static const brink_posterior table = {sizeof table, event, noise, .predict = predict};
  static const brink_warp warp = {sizeof warp, unwarp};
  static const brink_conditions conditions = {sizeof conditions, score_output};
  if (strcmp(id, BRINK_WARP) == 0)
    return &warp;
  if (strcmp(id, BRINK_CONDITIONS) == 0)
    return &conditions;
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : NULL;
}

static const void *with_covariance(const char *id) {
  static const brink_posterior table = {sizeof table, event, noise, predict, covariance, paths};
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &table : with_neither(id);
}

static const void *with_leave_out(const char *id) {
  static const brink_leave_out table = {sizeof table, leave_out};
  return strcmp(id, BRINK_LEAVE_OUT) == 0 ? &table : with_neither(id);
}

static const void *with_both(const char *id) {
  return strcmp(id, BRINK_LEAVE_OUT) == 0 ? with_leave_out(id) : with_covariance(id);
}

static bool has(lua_State *L, int index, const char *method) {
  bool found = lua_getfield(L, index, method) != LUA_TNIL;
  lua_pop(L, 1);
  return found;
}

void brink_lua_offer_posterior(lua_State *L, int index, brink_plugin *plugin) {
  static const brink_classifier own_score = {sizeof own_score, fit, .score = brink_lua_score};
  static const brink_classifier by_means = {sizeof by_means, fit, .score = score_by_means};
  bool leaves_out = has(L, index, "leave_out");
  plugin->methods = has(L, index, "score") ? &own_score : &by_means;
  if (has(L, index, "covariance"))
    plugin->extension = leaves_out ? with_both : with_covariance;
  else
    plugin->extension = leaves_out ? with_leave_out : with_neither;
}
