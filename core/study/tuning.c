#include "study/tuning.h"

#include <brink/classifier.h>
#include <brink/numeric/random.h>

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "registry/part.h"
#include "study/folds.h"
#include "study/ungrouped.h"

enum { MOST_POINTS = 100000 };

/* How one point of the grid has done, summed over the folds. */
typedef struct record {
  atomic_size_t right[2]; /* held-out runs outside the event, and inside */
  atomic_bool failed;
} record;

/* Points are numbered with the last option varying fastest. */
typedef struct tuning {
  const brink_host *host;
  const brink_spec *spec;
  brink_folds folds;
  size_t points;
  size_t points_per_task;
  record *record;
  atomic_size_t done;
} tuning;

static size_t stride(const brink_spec *spec, size_t option) {
  size_t product = 1;
  for (size_t later = option + 1; later < spec->count; later++)
    product *= spec->setting[later].grid_count ? spec->setting[later].grid_count : 1;
  return product;
}

static size_t place_in_grid(const brink_spec *spec, size_t point, size_t option) {
  return point / stride(spec, option) % spec->setting[option].grid_count;
}

static double value_at(const brink_spec *spec, size_t point, size_t option) {
  return spec->setting[option].grid[place_in_grid(spec, point, option)];
}

/* A copy of the spec, with its grids fixed at the point. The caller frees it. */
static brink_status spec_at(const brink_spec *spec, size_t point, brink_spec **fixed) {
  BRINK_TRY(brink_spec_copy(spec, fixed));
  for (size_t option = 0; option < spec->count; option++)
    if (spec->setting[option].grid_count)
      brink_spec_fix(*fixed, option, value_at(spec, point, option));
  return BRINK_OK;
}

static brink_status fit_with(brink_status (*fit)(brink_part *, const brink_data *),
                             brink_part *part, const brink_data *data) {
  brink_data room;
  return fit(part, brink_data_to_fit(part, data, &room));
}

/* Refits `*part`, or makes and fits it if it is NULL. */
static brink_status fit_at(const tuning *t, size_t point, const brink_data *data,
                           brink_part **part) {
  const brink_classifier *methods = t->spec->plugin->methods;
  if (*part) {
    for (size_t option = 0; option < t->spec->count; option++)
      if (t->spec->setting[option].grid_count)
        brink_part_set(*part, option, value_at(t->spec, point, option));
    return fit_with(methods->refit, *part, data);
  }
  brink_spec *fixed = NULL;
  BRINK_TRY(spec_at(t->spec, point, &fixed));
  brink_status status = brink_part_new(t->host, fixed, part);
  brink_spec_free(fixed);
  return status == BRINK_OK ? fit_with(methods->fit, *part, data) : status;
}

static brink_status try_point(tuning *t, size_t point, const brink_fold *fold, brink_part **part) {
  BRINK_TRY(fit_at(t, point, &fold->training, part));
  BRINK_TRY(
      brink_score_event(*part, &fold->training, fold->held_count, fold->held_x, fold->held_score));
  size_t right[2] = {0, 0};
  for (size_t i = 0; i < fold->held_count; i++) {
    bool inside = fold->held_label[i] > 0;
    right[inside] += inside ? fold->held_score[i] >= 0 : fold->held_score[i] < 0;
  }
  t->record[point].right[0] += right[0];
  t->record[point].right[1] += right[1];
  return BRINK_OK;
}

/* A point at which the classifier refuses or fails is ruled out, and the search goes on. */
static brink_status run_task(void *context, size_t task) {
  tuning *t = context;
  brink_fold fold;
  BRINK_TRY(brink_fold_make(&t->folds, task % t->folds.count, &fold));
  brink_part *part = NULL;
  brink_status status = BRINK_OK;
  size_t first = task / t->folds.count * t->points_per_task;
  for (size_t point = first; point < first + t->points_per_task && status == BRINK_OK; point++) {
    status = try_point(t, point, &fold, &part);
    if (status == BRINK_INVALID || status == BRINK_FAILED) {
      t->record[point].failed = true;
      brink_part_free(part);
      part = NULL;
      status = BRINK_OK;
    }
    if (status == BRINK_OK)
      status = t->host->progress(t->host, "cross-validation", (double)++t->done,
                                 (double)(t->points * t->folds.count));
  }
  brink_part_free(part);
  brink_fold_clear(&fold);
  return status;
}

static double right_count(const record *r) {
  return r->failed ? 0 : (double)(r->right[0] + r->right[1]);
}

/* The mean count of right labels one step away in the grid. */
static double right_nearby(const tuning *t, size_t point) {
  double sum = 0;
  double count = 0;
  for (size_t option = 0; option < t->spec->count; option++) {
    size_t size = t->spec->setting[option].grid_count;
    if (size < 2)
      continue;
    size_t place = place_in_grid(t->spec, point, option);
    size_t step = stride(t->spec, option);
    /* At an end, the point stands in for its missing neighbour. */
    sum += right_count(&t->record[place > 0 ? point - step : point]);
    sum += right_count(&t->record[place + 1 < size ? point + step : point]);
    count += 2;
  }
  return count > 0 ? sum / count : 0;
}

/* The steps through the grid from the values that are nearest to the options' defaults. */
static double steps_from_defaults(const brink_spec *spec, size_t point) {
  double steps = 0;
  for (size_t option = 0; option < spec->count; option++) {
    const brink_setting *setting = &spec->setting[option];
    size_t home = 0;
    for (size_t place = 1; place < setting->grid_count; place++)
      if (fabs(setting->grid[place] - setting->number) <
          fabs(setting->grid[home] - setting->number))
        home = place;
    if (setting->grid_count)
      steps += fabs((double)place_in_grid(spec, point, option) - (double)home);
  }
  return steps;
}

/* Points are compared by each of these in turn, and more is better. */
enum { WORKS, FINDS_BOTH_LABELS, RIGHT, RIGHT_NEARBY, NEAR_DEFAULTS, MERITS };

/* When one label is rare, never predicting it is accurate, but makes a probability of 0 or 1. */
static size_t best_point(const tuning *t) {
  size_t best = 0;
  double best_merit[MERITS] = {-1};
  for (size_t point = 0; point < t->points; point++) {
    const record *r = &t->record[point];
    double merit[MERITS] = {[WORKS] = !r->failed,
                            [FINDS_BOTH_LABELS] = !r->failed && r->right[0] && r->right[1],
                            [RIGHT] = right_count(r),
                            [RIGHT_NEARBY] = right_nearby(t, point),
                            [NEAR_DEFAULTS] = -steps_from_defaults(t->spec, point)};
    size_t m = 0;
    while (m + 1 < MERITS && merit[m] == best_merit[m])
      m++;
    if (merit[m] <= best_merit[m])
      continue;
    best = point;
    for (; m < MERITS; m++)
      best_merit[m] = merit[m];
  }
  return best;
}

static brink_status cross_validate(brink_context *context, tuning *t) {
  const brink_classifier *methods = t->spec->plugin->methods;
  t->points_per_task = BRINK_HAS(methods, refit) ? t->points : 1;
  bool muted = context->muted;
  context->muted = true;
  size_t tasks = t->points / t->points_per_task * t->folds.count;
  brink_status status = t->host->parallel(t->host, tasks, run_task, t);
  context->muted = muted;
  BRINK_TRY(status);
  size_t failures = 0;
  for (size_t point = 0; point < t->points; point++)
    failures += t->record[point].failed;
  if (failures)
    BRINK_WARN(context, "%s failed at %s of its grid, which cross-validation left out",
               t->spec->plugin->name, failures < t->points ? "some points" : "every point");
  return BRINK_OK;
}

static brink_status choose(brink_context *context, tuning *t, const brink_data *data,
                           size_t *point) {
  brink_rng rng = t->host->stream(t->host, "tuning.folds", data->count);
  BRINK_TRY(brink_folds_assign(data, t->spec->folds, &rng, &t->folds));
  /* A label with one run is never both learnt and tested. The defaults then win every tie. */
  bool testable = t->folds.rarer >= 2 && t->points > 1;
  if (testable)
    BRINK_TRY(cross_validate(context, t));
  *point = best_point(t);
  if (testable && !t->record[*point].failed)
    t->host->detail(t->host, "cross_validated_accuracy",
                    right_count(&t->record[*point]) / (double)data->count);
  return BRINK_OK;
}

brink_status brink_tune(brink_context *context, const brink_spec *spec, const brink_data *data,
                        brink_spec **best) {
  double points = 1;
  for (size_t option = 0; option < spec->count; option++)
    points *= fmax(1, (double)spec->setting[option].grid_count);
  if (points > MOST_POINTS)
    return BRINK_FAIL(BRINK_INVALID, "the grid of %s has %.0f points, past the limit of %d",
                      spec->plugin->name, points, MOST_POINTS);
  tuning t = {.host = &context->host, .spec = spec, .points = (size_t)points};
  t.record = calloc(t.points, sizeof *t.record);
  size_t point = 0;
  brink_status status = t.record ? choose(context, &t, data, &point) : BRINK_OUT_OF_MEMORY();
  free(t.record);
  brink_folds_clear(&t.folds);
  return status == BRINK_OK ? spec_at(spec, point, best) : status;
}
