#include "classifier/gp/process/selection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const int ALTERNATIVES[GP_CHOICES] = {GP_KERNELS, GP_TRENDS,          GP_WARPS, SYSTEM_COUNT,
                                             GP_NOISES,  GP_MOST_RIDGES + 1, 2};

/* The search looks at no more runs than this, plus four for each coordinate. */
enum { MOST_RUNS = 500 };

/* With few runs the likelihood has several peaks, and every form gets several starts. */
enum {
  FEW_RUNS = 80,
  MOST_ROUNDS = 4,
  MOST_TRIALS = 24,
  MOST_DIM_FOR_RIDGES = 30,
  LEAST_DIM_FOR_SPARSE = 7
};

typedef struct trial {
  gp_form form;
  double cost;
} trial;

typedef struct selection {
  gp_process *process;
  const gp_output *output;
  bool cold;
  double cost; /* the best so far */
  bool entered[GP_FORMS];
  trial trials[MOST_TRIALS];
  size_t count;
} selection;

static size_t index_of(gp_form form) {
  size_t index = 0;
  for (size_t c = 0; c < GP_CHOICES; c++)
    index = index * ALTERNATIVES[c] + form.choice[c];
  return index;
}

bool gp_form_exists(gp_form form) {
  for (size_t c = 0; c < GP_CHOICES; c++)
    if (form.choice[c] < 0 || form.choice[c] >= ALTERNATIVES[c])
      return false;
  return true;
}

/* A trend's terms have a prior, so they need not be outnumbered. Many squares are dear to fit, and
 * seldom win before they are. */
static size_t fewest_runs_for_trend(int trend, size_t dim) {
  if (trend == GP_LINEAR)
    return (dim < 8 ? dim / 2 : 4) + 4;
  return dim > MOST_DIM_FOR_RIDGES ? 2 * dim : dim + 4;
}

bool gp_may_be_sparse(size_t dim) {
  return dim >= LEAST_DIM_FOR_SPARSE;
}

static bool choice_allowed(const gp_output *output, size_t c, int choice) {
  const gp_task *task = output->task;
  const gp_options *options = task->options;
  if (c < GP_ROUGH && options->choice[c])
    return choice == options->choice[c] - 1;
  bool fixed_variance = !isnan(options->variance);
  size_t dim = task->data->dim;
  gp_warp warp;
  switch (c) {
  case GP_KERNEL:
    return !output->labels || choice <= GP_MATERN32;
  case GP_TREND:
    return choice == GP_CONSTANT ||
           (!output->labels && task->data->count > fewest_runs_for_trend(choice, dim));
  case GP_WARP:
    if (output->labels || output->noise != 0 || fixed_variance)
      return choice == (output->labels ? GP_LABELS : GP_UNWARPED);
    if (output->stand_in || choice == GP_PLATEAU)
      return output->stand_in && choice == GP_PLATEAU;
    if (choice == GP_LABELS || !gp_warp_make(choice, task->data, output->index, &warp))
      return false;
    for (size_t i = 0; i < task->data->count; i++)
      if (!isfinite(gp_warp_apply(&warp, output->values[i])))
        return false;
    return true;
  case GP_SYSTEM:
    return choice == WORKING_SYSTEM || (task->coordinates->differ && !task->log_range);
  case GP_SPARSE:
    if (!gp_may_be_sparse(dim) || !options->prior || task->log_range)
      return !choice;
    return choice || dim <= MOST_DIM_FOR_RIDGES || task->data->count > 3 * dim;
  case GP_RIDGES:
    return choice == 0 ||
           (choice <= options->ridges && !task->log_range && (size_t)choice < dim &&
            dim <= MOST_DIM_FOR_RIDGES && task->data->count >= (choice + 2) * dim + 10);
  default:
    if (isnan(output->noise) || !isnan(options->noise) || output->noise > 0 || fixed_variance)
      return choice == (isnan(output->noise) != 0);
    return !choice || (!output->labels &&
                       choice == (task->near_bounds ? GP_GROWING_NOISE : GP_CONSTANT_NOISE));
  }
}

bool gp_form_allowed(const gp_output *output, gp_form form) {
  if (form.choice[GP_SPARSE] && form.choice[GP_RIDGES])
    return false;
  for (size_t c = 0; c < GP_CHOICES; c++)
    if (!choice_allowed(output, c, form.choice[c]))
      return false;
  return true;
}

gp_form gp_first_form(const gp_output *output) {
  gp_form form = {{[GP_KERNEL] = output->labels ? GP_MATERN32 : GP_MATERN52,
                   [GP_SPARSE] = output->task->data->dim > MOST_DIM_FOR_RIDGES}};
  for (size_t c = 0; c < GP_CHOICES; c++)
    while (!choice_allowed(output, c, form.choice[c]))
      form.choice[c] = (form.choice[c] + 1) % ALTERNATIVES[c];
  return form;
}

void gp_place_far_noise(gp_form form, const gp_warp *warp, double offset, gp_model *model) {
  gp_warp_bounds(warp, &model->lower, &model->upper);
  model->lower -= offset;
  model->upper -= offset;
  bool grows = form.choice[GP_ROUGH] == GP_GROWING_NOISE && isfinite(warp->usual) &&
               (isfinite(model->lower) || isfinite(model->upper));
  model->usual = grows ? warp->usual : 0;
}

gp_model gp_model_of(const gp_output *output, gp_form form, const gp_warp *warp) {
  const gp_task *task = output->task;
  const brink_space *space = task->coordinates->space;
  double noise = output->noise > 0 ? output->noise : 0;
  if (noise > 0)
    noise *= exp(gp_warp_log_slope(warp, gp_warp_bound(warp)));
  gp_model model = {.kernel = form.choice[GP_KERNEL],
                    .trend = form.choice[GP_TREND],
                    .ridges = form.choice[GP_RIDGES],
                    .sparse = form.choice[GP_SPARSE],
                    .profiled = noise == 0 && isnan(task->options->variance) && !output->stand_in,
                    .extra_noise = output->stand_in_noise,
                    .fit_noise = form.choice[GP_ROUGH],
                    .noise = noise * noise,
                    .nugget = task->options->nugget,
                    .count = task->data->count,
                    .dim = task->data->dim,
                    .predicted = BRINK_HAS(space, coarse) ? space->coarse : 0,
                    .x = task->x[form.choice[GP_SYSTEM]]};
  gp_place_far_noise(form, warp, gp_warp_apply(warp, output->values[0]), &model);
  return model;
}

gp_search gp_search_of(const gp_output *output) {
  const gp_options *options = output->task->options;
  return (gp_search){.log_range = output->task->log_range,
                     .variance = options->variance,
                     .prior = options->prior,
                     .bar = INFINITY};
}

/* What a form must gain in log likelihood to be preferred to a simpler one. */
static double complexity_penalty(gp_form form, const gp_model *model) {
  double per_ridge = 1 + (double)model->dim * log((double)model->count) / 2;
  return 1.5 * form.choice[GP_TREND] + (form.choice[GP_WARP] != GP_UNWARPED) +
         per_ridge * form.choice[GP_RIDGES];
}

double gp_cost_of(const gp_process *process, const gp_output *output, const gp_model *model) {
  double jacobian = 0;
  for (size_t i = 0; i < model->count; i++)
    jacobian += gp_warp_log_slope(&process->warp, output->values[i]);
  gp_search search = gp_search_of(output);
  return process->factor.deviance + gp_prior_cost(model, &search, process->theta, NULL) +
         complexity_penalty(process->form, model) - jacobian * (1 - 1 / (double)model->count);
}

/* Fills the model with runs spread evenly through the data, and gives the log Jacobian of their
 * warp. The constant takes one degree of freedom, hence the last factor: without it the choice of
 * warp would depend on the output's unit. */
static double take_runs(const gp_output *output, const gp_warp *warp, size_t count, double *memory,
                        gp_model *model) {
  double *z = memory, *noise = z + count, *x = noise + count;
  double origin = gp_warp_apply(warp, output->values[0]), jacobian = 0;
  for (size_t i = 0; i < count; i++) {
    size_t run = i * model->count / count;
    z[i] = gp_latent_value(output, warp, run) - origin;
    noise[i] = model->extra_noise ? model->extra_noise[run] : 0;
    jacobian += gp_warp_log_slope(warp, output->values[run]);
    memcpy(x + i * model->dim, model->x + run * model->dim, model->dim * sizeof *x);
  }
  model->count = count;
  model->x = x;
  model->z = z;
  model->extra_noise = noise;
  return jacobian * (1 - 1 / (double)count);
}

static size_t searched_runs(const gp_model *model) {
  size_t most = MOST_RUNS + 4 * model->dim;
  return model->count < most ? model->count : most;
}

static brink_status run_trial(void *context, size_t index) {
  selection *c = context;
  trial *entry = &c->trials[index];
  const gp_task *task = c->output->task;
  gp_warp warp;
  gp_warp_make(entry->form.choice[GP_WARP], task->data, c->output->index, &warp);
  gp_model model = gp_model_of(c->output, entry->form, &warp);
  size_t count = searched_runs(&model);
  double **remembered = &c->process->remembered[index_of(entry->form)];
  gp_search search = gp_search_of(c->output);
  search.starts[0] = *remembered;
  search.starts[1] = c->cold || !*remembered ? c->process->theta : NULL;
  search.screened = c->cold ? c->process->screened : NULL;
  search.afresh = isinf(c->cost) ||
                  entry->form.choice[GP_TREND] != c->process->form.choice[GP_TREND] ||
                  !c->process->form.choice[GP_SPARSE];
  search.cold = c->cold && (count < FEW_RUNS || isinf(c->cost));
  double *memory = malloc(count * (model.dim + 2) * sizeof *memory);
  double *theta = malloc(gp_theta_size(model.dim) * sizeof *theta);
  brink_status status = BRINK_OK;
  if (!memory || !theta) {
    status = brink_no_memory(task->host);
  } else {
    double jacobian = take_runs(c->output, &warp, count, memory, &model);
    double extra = complexity_penalty(entry->form, &model) - jacobian;
    search.bar = c->cost - extra;
    status = gp_optimise(task->host, &model, &search, theta, &entry->cost);
    entry->cost += extra;
  }
  free(memory);
  free(status == BRINK_OK ? *remembered : theta);
  BRINK_TRY(status);
  *remembered = theta;
  return task->host->progress(task->host, "fitting", (double)index, (double)c->count);
}

static void enter(selection *c, gp_form form) {
  if (c->entered[index_of(form)] || !gp_form_allowed(c->output, form))
    return;
  c->entered[index_of(form)] = true;
  c->trials[c->count++] = (trial){form, INFINITY};
}

/* The forms that differ in one choice, and the plain polynomials: these fit exactly or not at all,
 * so no path of single changes need lead to them. */
static void enter_neighbours(selection *c, gp_form form) {
  for (size_t k = 0; k < GP_CHOICES; k++)
    for (int choice = 0; choice < ALTERNATIVES[k]; choice++) {
      gp_form other = form;
      other.choice[k] = choice;
      other.choice[GP_SPARSE] &= !other.choice[GP_RIDGES] || k == GP_SPARSE;
      if ((k != GP_KERNEL && k != GP_RIDGES) || abs(choice - form.choice[k]) == 1)
        enter(c, other);
    }
  gp_form noisy = form; /* a noise may stand for a rough kernel */
  noisy.choice[GP_KERNEL] = GP_MATERN52;
  noisy.choice[GP_ROUGH] = GP_GROWING_NOISE;
  enter(c, noisy);
  gp_form few = form; /* the trend takes the many inputs that matter a little */
  few.choice[GP_SPARSE] = 1;
  few.choice[GP_RIDGES] = 0;
  few.choice[GP_TREND] = GP_LINEAR;
  enter(c, few);
  few.choice[GP_WARP] = GP_UNWARPED;
  enter(c, few);
  for (int system = 0; system < SYSTEM_COUNT; system++)
    enter(c, (gp_form){{GP_MATERN52, GP_QUADRATIC, GP_UNWARPED,
                        system, [GP_SPARSE] = c->output->task->data->dim > MOST_DIM_FOR_RIDGES}});
}

/* Runs the trials that have entered, and adopts the best if it beats the earlier ones. */
static brink_status run_round(selection *c) {
  const brink_host *host = c->output->task->host;
  BRINK_TRY(host->parallel(host, c->count, run_trial, c));
  for (size_t i = 0; i < c->count; i++) {
    if (!(c->trials[i].cost < c->cost))
      continue;
    c->cost = c->trials[i].cost;
    c->process->form = c->trials[i].form;
    memcpy(c->process->theta, c->process->remembered[index_of(c->trials[i].form)],
           gp_theta_size(c->output->task->data->dim) * sizeof(double));
  }
  c->count = 0;
  return BRINK_OK;
}

/* Ranks the inputs for the sparse forms, under one plain form that shrinks them. */
static brink_status screen(gp_process *process, const gp_output *output) {
  gp_form form = {{GP_MATERN52, GP_CONSTANT, process->form.choice[GP_WARP], WORKING_SYSTEM,
                   output->noise != 0 && process->form.choice[GP_ROUGH]}};
  gp_warp warp;
  gp_warp_make(form.choice[GP_WARP], output->task->data, output->index, &warp);
  gp_model model = gp_model_of(output, form, &warp);
  gp_search search = gp_search_of(output);
  model.screening = true;
  search.starts[0] = process->screened;
  size_t count = searched_runs(&model);
  double *memory = malloc(count * (model.dim + 2) * sizeof *memory), cost;
  double *theta = malloc(gp_theta_size(model.dim) * sizeof *theta);
  if (memory)
    take_runs(output, &warp, count, memory, &model);
  const brink_host *host = output->task->host;
  brink_status status =
      memory && theta ? gp_optimise(host, &model, &search, theta, &cost) : brink_no_memory(host);
  /* An input that was shrunk too early seldom comes back. */
  if (status == BRINK_OK && process->screened) {
    double other;
    search.starts[0] = NULL;
    search.bar = cost;
    status = gp_optimise(host, &model, &search, process->screened, &other);
    if (other < cost)
      memcpy(theta, process->screened, gp_theta_size(model.dim) * sizeof *theta);
  }
  free(memory);
  free(status == BRINK_OK ? process->screened : theta);
  BRINK_TRY(status);
  process->screened = theta;
  return BRINK_OK;
}

brink_status gp_select(gp_process *process, const gp_output *output, bool reselect) {
  selection c = {.process = process, .output = output, .cold = reselect, .cost = INFINITY};
  if (reselect && choice_allowed(output, GP_SPARSE, 1))
    BRINK_TRY(screen(process, output));
  enter(&c, process->form);
  BRINK_TRY(run_round(&c));
  for (size_t round = 0; reselect && round < MOST_ROUNDS; round++) {
    enter_neighbours(&c, process->form);
    BRINK_TRY(run_round(&c));
  }
  return BRINK_OK;
}
