#include "classifier/gp/gradients/choice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_statistics_double.h>

enum { MOST_FORMS = 9, MOST_DIM_FOR_PHYSICAL = 200, CHECKED_RUNS = 9, SPARE_RUNS_TO_CHECK = 12 };
/* The growth of the data after which the form is sought again. */
static const double SELECT_AFTER = 1.15;
/* Gradients are wrong if they differ by this share from those of a process that predicts the values
 * to within the second share of their spread. They are right if their own process is within the
 * third. */
static const double WRONG = 0.2, TELLING = 0.02, ACCURATE = 0.005;

typedef struct trials {
  gp_runs runs;
  size_t count;
  gp_enhanced model[MOST_FORMS];
} trials;

static brink_status run_trial(void *context, size_t index) {
  trials *t = context;
  return gp_enhanced_condition(&t->model[index], t->runs.task, t->runs.output, true);
}

static gp_enhanced_form *enter(trials *t, gp_enhanced_form form) {
  t->model[t->count].form = form;
  return &t->model[t->count++].form;
}

/* Tries the forms that differ in one choice. */
static brink_status improve(gp_enhanced *e, gp_runs runs, int usual_warp, bool *changed) {
  const gp_task *task = runs.task;
  const int warps[] = {GP_UNWARPED, GP_LOG, GP_SHIFTED_LOG, GP_MILD, usual_warp};
  gp_enhanced_form form = e->form;
  trials t = {.runs = runs};
  enter(&t, form)->kernel = GP_MATERN52 + GP_GAUSSIAN - form.kernel;
  for (int axes = 0; axes < GP_KINDS_OF_AXES; axes++)
    if (axes != form.axes)
      enter(&t, (gp_enhanced_form){form.kernel, form.warp, form.system, axes,
                                   .log_range = form.log_range});
  if (task->coordinates->differ && task->data->dim <= MOST_DIM_FOR_PHYSICAL)
    enter(&t, form)->system = !form.system;
  for (size_t i = 0; i < sizeof warps / sizeof *warps; i++)
    if (warps[i] != form.warp && (i == 4 || warps[i] != usual_warp))
      enter(&t, form)->warp = warps[i];
  brink_status status = task->host->parallel(task->host, t.count, run_trial, &t);
  double least = e->loss;
  for (size_t i = 0; i < t.count; i++) {
    if (status == BRINK_OK && t.model[i].loss < least) {
      least = t.model[i].loss;
      e->form = t.model[i].form;
    }
    gp_enhanced_clear(&t.model[i]);
  }
  *changed = least < e->loss;
  return *changed ? gp_enhanced_condition(e, task, runs.output, false) : status;
}

/* `value` has the process's own runs, `stride` apart. */
static bool add_loss(const gp_process *process, const double *value, size_t stride, double *loss,
                     double *typical_error) {
  size_t count = process->factor.count;
  double *error = malloc(2 * count * sizeof *error), *variance = error + count;
  bool done = error && gp_errors(process, 0, count, error, variance);
  for (size_t i = 0; done && i < count; i++) {
    double own = count > 1 ? variance[i] : process->factor.variance;
    *loss += gp_prediction_loss(&process->warp, value[i * stride], error[i], own);
    error[i] = fabs(error[i]) * exp(-gp_warp_log_slope(&process->warp, value[i * stride]));
  }
  *typical_error = done ? gsl_stats_median(error, 1, count) : NAN;
  free(error);
  return done;
}

/* How far a run's gradient is from the process's, as a share of the latter. `x` is scratch. */
static brink_status discrepancy(gp_runs runs, const gp_process *process, size_t run, double *x,
                                double *share) {
  const brink_data *data = runs.task->data;
  size_t dim = data->dim;
  const double step = 1e-3, *spread = runs.task->coordinates->spread[WORKING_SYSTEM];
  const double *given = data->value_gradient + (run * data->event->outputs + runs.output) * dim;
  double *mean = x + 2 * dim * dim, off = 0, size = 0;
  for (size_t i = 0; i < 2 * dim; i++) {
    memcpy(x + i * dim, data->x + run * dim, dim * sizeof *x);
    x[i * dim + i / 2] += (i % 2 ? step : -step) * spread[i / 2];
  }
  BRINK_TRY(gp_predict(gp_view_of(runs, process), 2 * dim, x, mean, NULL));
  for (size_t k = 0; k < dim; k++) {
    double own = (gp_warp_invert(&process->warp, mean[2 * k + 1]) -
                  gp_warp_invert(&process->warp, mean[2 * k])) /
                 (2 * step);
    off += pow(given[k] * spread[k] - own, 2);
    size += own * own;
  }
  *share = sqrt(off / size);
  return BRINK_OK;
}

static brink_status check_gradients(gp_runs runs, const gp_process *whole) {
  const brink_host *host = runs.task->host;
  size_t dim = runs.task->data->dim, count = runs.task->data->count, wrong = 0;
  double *x = malloc(2 * dim * (dim + 1) * sizeof *x);
  brink_status status = x ? BRINK_OK : brink_no_memory(host);
  for (size_t i = count - CHECKED_RUNS; status == BRINK_OK && i < count; i++) {
    double share = 0;
    status = discrepancy(runs, whole, i, x, &share);
    wrong += share > WRONG;
  }
  free(x);
  if (wrong + 1 >= CHECKED_RUNS)
    host->log(host, BRINK_LOG_WARNING,
              "the gradient of output %zu disagrees with its values, and was not used: check its "
              "signs, units and order",
              runs.output + 1);
  return status;
}

static brink_status compare(gp_enhanced *e, gp_runs runs, const gp_process *whole,
                            const gp_piecewise *pieces) {
  const brink_data *data = runs.task->data;
  const double *value = data->value + runs.output;
  double loss = 0, error = 0, own_loss = 0, own_error = INFINITY;
  double spread = gsl_stats_absdev(value, data->event->outputs, data->count);
  bool done = pieces->chosen || add_loss(whole, value, data->event->outputs, &loss, &error);
  for (size_t k = 0; done && pieces->chosen && k < pieces->best.count; k++)
    done =
        add_loss(&pieces->best.piece[k]->process, pieces->best.piece[k]->value, 1, &loss, &error);
  if (done && isfinite(e->loss))
    done = add_loss(&e->process, value, data->event->outputs, &own_loss, &own_error);
  if (!done)
    return brink_no_memory(runs.task->host);
  e->accurate = own_error <= ACCURATE * spread;
  /* The values' process has a parameter for each input, fitted to the runs that judge it. */
  loss += fmin((double)data->count, (double)data->dim);
  e->chosen = isfinite(e->loss) && !(loss <= e->loss);
  runs.task->host->log(runs.task->host, BRINK_LOG_DEBUG,
                       "gp: %zu runs lose %.0f by values, and %.0f with gradients", data->count,
                       loss, e->loss);
  /* Where Q levels off, small errors in the values do not vouch for the process's slopes. */
  if (e->chosen || pieces->chosen || whole->form.choice[GP_WARP] == GP_UNSATURATED ||
      data->count < data->dim + SPARE_RUNS_TO_CHECK || error > TELLING * spread)
    return BRINK_OK;
  return check_gradients(runs, whole);
}

brink_status gp_enhanced_fit(gp_enhanced *e, gp_runs runs, const gp_process *whole,
                             const gp_piecewise *pieces) {
  enum { MOST_ROUNDS = 3, MOST_ROWS_FOR_ROUNDS = 400 };
  const gp_task *task = runs.task;
  size_t count = task->data->count;
  if (!task->options->gradients || !BRINK_HAS(task->data, value_gradient) ||
      !isfinite(whole->cost) || whole->warp.kind == GP_PLATEAU) {
    gp_enhanced_clear(e);
    return BRINK_OK;
  }
  if (!e->selected)
    e->form = (gp_enhanced_form){GP_GAUSSIAN, GP_UNWARPED, WORKING_SYSTEM, .log_range = log(6)};
  BRINK_TRY(gp_enhanced_condition(e, task, runs.output, true));
  bool changed = (double)count >= SELECT_AFTER * (double)e->selected;
  e->selected = changed ? count : e->selected;
  for (size_t round = 0; changed && round < (e->rows > MOST_ROWS_FOR_ROUNDS ? 1 : MOST_ROUNDS);
       round++)
    BRINK_TRY(improve(e, runs, whole->form.choice[GP_WARP], &changed));
  return compare(e, runs, whole, pieces);
}
