#include "classifier/gp/field/identify.h"

#include <math.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

/* A multiplier stays if it leaves this share of the error. The search ends at so many that do not.
 */
static const double CLEARLY_BETTER = 0.97;
enum { MOST_MISSES = 3 };
/* The load has one score, and each kind of features about the square of this. */
static const double LOAD_WEIGHT = 3;

typedef struct search {
  gp_regression *best;
  const gp_histories *runs;
  size_t tried;
  int entry[GP_MOST_MULTIPLIERS + MOST_MISSES][2];
} search;

static gp_regression form_of(const gp_regression *fit) {
  gp_regression form = {
      .model = {.kinds = fit->model.kinds, .multipliers = fit->model.multipliers}};
  memcpy(form.model.entry, fit->model.entry, sizeof form.model.entry);
  memcpy(form.model.gain, fit->model.gain, sizeof form.model.gain);
  return form;
}

static bool try_form(gp_regression *best, const gp_histories *runs, gp_regression form,
                     double share) {
  bool done = gp_regress(&form, runs, best);
  if (done && form.error < share * best->error) {
    gp_regression beaten = *best;
    *best = form;
    form = beaten;
  }
  gp_regression_clear(&form);
  return done;
}

/* Gives the features like sizes, and then the runs, so that no few of either decide. */
static void normalise_scores(const gp_histories *runs, double *score) {
  size_t count = runs->count;
  for (double *row = score; row < score + GP_SCORES * count; row += count)
    cblas_dscal(count, 1 / (cblas_dnrm2(count, row, 1) + 1e-100), row, 1);
  cblas_dscal(count, LOAD_WEIGHT, score + GP_FEATURES * count, 1);
  for (size_t i = 0; i < count; i++)
    cblas_dscal(GP_SCORES, 1 / (cblas_dnrm2(GP_SCORES, score + i, count) + 1e-100), score + i,
                count);
}

/* How well a multiplier follows the changes that the runs ask for. Far runs count as near ones. */
static double promise(const search *s, const int entry[2]) {
  const gp_histories *runs = s->runs;
  double along[GP_SCORES] = {0}, size = 1e-100;
  for (size_t i = 0; i < runs->count; i++) {
    const double *x = runs->x + i * runs->dim;
    double spread = sqrt(1 + brink_dot(runs->dim, x, x) / (double)runs->dim);
    double multiplier = gp_multiplier_at(entry, x) / (entry[1] ? spread * spread : spread);
    cblas_daxpy(GP_SCORES, multiplier, s->best->score + i, runs->count, along, 1);
    size += multiplier * multiplier;
  }
  return brink_dot(GP_SCORES, along, along) / size;
}

static bool has(size_t count, const int (*list)[2], int first, int second) {
  for (size_t m = 0; m < count; m++)
    if (list[m][0] == first && list[m][1] == second)
      return true;
  return false;
}

/* The candidates are the inputs, and the products of those that are multipliers already. */
static bool propose(search *s) {
  const gp_dynamics *model = &s->best->model;
  int *chosen = s->entry[s->tried];
  double most = -1;
  normalise_scores(s->runs, s->best->score);
  for (int first = 1; first <= (int)model->dim; first++) {
    int last = has(model->multipliers, model->entry, first, 0) ? first : 0;
    for (int second = 0; second <= last; second++) {
      if (!has(model->multipliers, model->entry, second, 0) ||
          has(model->multipliers, model->entry, first, second) ||
          has(s->tried, (const int(*)[2])s->entry, first, second))
        continue;
      const int entry[2] = {first, second};
      double merit = promise(s, entry);
      if (merit > most)
        memcpy(chosen, entry, sizeof entry);
      most = fmax(most, merit);
    }
  }
  return most >= 0;
}

static bool add_multipliers(gp_regression *best, const gp_histories *runs) {
  search s = {best, runs, .tried = 0};
  size_t first = best->model.multipliers;
  while (best->model.multipliers < GP_MOST_MULTIPLIERS &&
         s.tried + first < best->model.multipliers + MOST_MISSES && propose(&s)) {
    gp_regression form = form_of(best);
    memcpy(form.model.entry[form.model.multipliers++], s.entry[s.tried++], sizeof *s.entry);
    if (!try_form(best, runs, form, CLEARLY_BETTER))
      return false;
  }
  return true;
}

/* A multiplier must still earn its place once others have come. */
static bool drop_multipliers(gp_regression *best, const gp_histories *runs) {
  for (size_t m = best->model.multipliers - 1; m > 0; m--) {
    gp_regression form = form_of(best);
    size_t last = --form.model.multipliers;
    memmove(form.model.entry[m], form.model.entry[last], sizeof *form.model.entry);
    form.model.gain[m] = form.model.gain[last];
    form.model.gain[last] = 0;
    if (!try_form(best, runs, form, 1 / CLEARLY_BETTER))
      return false;
  }
  return true;
}

static bool choose_kinds(gp_regression *best, const gp_histories *runs) {
  gp_regression form = form_of(best);
  int current = best->model.kinds;
  for (form.model.kinds = GP_WITH_STOPS; form.model.kinds <= GP_WITH_BOTH; form.model.kinds++)
    if (form.model.kinds != current && !try_form(best, runs, form, 1))
      return false;
  return true;
}

bool gp_identify(gp_regression *best, const gp_histories *runs, const gp_regression *last,
                 bool seek) {
  *best = last->model.load
              ? form_of(last)
              : (gp_regression){.model = {.kinds = GP_WITH_BOTH, .multipliers = 1, .gain = {1}}};
  if (!gp_regress(best, runs, NULL))
    return false;
  if (!isfinite(best->error))
    return true;
  if (!try_form(best, runs, form_of(best), 1))
    return false;
  return !seek ||
         (drop_multipliers(best, runs) && add_multipliers(best, runs) && choose_kinds(best, runs));
}
