#include "classifier/gp/process/process.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/process/censored.h"
#include "classifier/gp/process/plateau.h"

/* Growth of the data, as a fraction, after which theta and the form are sought again. */
static const double OPTIMISE_AFTER = 0.03, SELECT_AFTER = 0.1;
/* Of expectation propagation for a plateau, and the share of its noises that prediction keeps. */
enum { CENSORING_SWEEPS = 10 };
static const double KEPT_NOISE = 0.1;

void gp_process_clear(gp_process *process) {
  free(process->theta);
  for (size_t i = 0; process->remembered && i < GP_FORMS; i++)
    free(process->remembered[i]);
  free(process->remembered);
  free(process->screened);
  gp_factor_clear(&process->factor);
  *process = (gp_process){0};
}

static bool has_free_scale(const gp_output *output) {
  const gp_options *options = output->task->options;
  return !options->choice[GP_WARP] && isnan(options->variance) && output->noise == 0;
}

static brink_status describe(const gp_task *task, size_t index, double *values, gp_output *output) {
  const gp_options *options = task->options;
  const brink_data *data = task->data;
  *output = (gp_output){.task = task, .index = index, .noise = options->noise, .values = values};
  if (isnan(output->noise))
    output->noise = data->noise ? data->noise[index] : 0;
  for (size_t i = 0; i < data->count; i++)
    values[i] = data->value[i * data->event->outputs + index];
  bool free_scale = has_free_scale(output);
  output->labels = free_scale && gp_only_labels(data, index);
  if (!free_scale || output->labels)
    return BRINK_OK;
  gp_replace_sentinels(data, index, values);
  return gp_impute_censored(task, index, values);
}

static bool is_constant(const gp_output *output) {
  for (size_t i = 1; i < output->task->data->count; i++)
    if (output->values[i] != output->values[0])
      return false;
  return true;
}

/* Sets the warp and the offset, and gives the model with its latent values in `z`. */
static gp_model prepare(gp_process *process, const gp_output *output, double *z) {
  gp_warp_make(process->form.choice[GP_WARP], output->task->data, output->index, &process->warp);
  gp_model model = gp_model_of(output, process->form, &process->warp);
  process->offset = gp_warp_apply(&process->warp, output->values[0]);
  for (size_t i = 0; i < model.count; i++)
    z[i] = gp_latent_value(output, &process->warp, i) - process->offset;
  model.z = z;
  model.profiled &= !is_constant(output);
  return model;
}

/* Equal values say nothing of the variance, and the likelihood would make it 0. It is set so that
 * the bound stays within reach far from the runs. */
static void guess_theta(gp_process *process, const gp_output *output, double *z) {
  gp_model model = prepare(process, output, z);
  gp_search search = gp_search_of(output);
  gp_default_theta(&model, &search, process->theta);
  double lower, upper;
  gp_warp_bounds(&process->warp, &lower, &upper);
  double gap = fmin(fabs(process->offset - lower), fabs(process->offset - upper));
  if (isnan(search.variance) && gap > 1e-100 && gap < 1e100)
    process->theta[GP_VARIANCE] = 2 * log(gap / 2);
}

static brink_status factorise(gp_process *process, const brink_host *host, gp_model *model,
                              const double *theta, size_t kept) {
  size_t rows = model->count + gp_terms(model->trend, model->dim);
  if (rows + GP_TILE > process->factor.stride) {
    kept = 0;
    gp_factor_clear(&process->factor);
    if (!gp_factor_init(&process->factor, rows + rows / 16, model->dim))
      return brink_no_memory(host);
  }
  model->nugget = process->nugget;
  while (!gp_factorise(&process->factor, model, theta, kept, NULL)) {
    if (model->nugget > 1e20)
      return host->fail(host, BRINK_FAILED, "gp cannot fit the values of an output");
    kept = 0;
    process->nugget = model->nugget = fmax(10 * model->nugget, 1e-14);
  }
  return BRINK_OK;
}

static bool is_as_given(const gp_output *output) {
  const brink_data *data = output->task->data;
  for (size_t i = 0; i < data->count; i++)
    if (output->values[i] != data->value[i * data->event->outputs + output->index])
      return false;
  return !output->labels;
}

static brink_status settle_stand_ins(gp_process *process, const gp_output *output, double *z) {
  const brink_host *host = output->task->host;
  gp_warp_make(GP_PLATEAU, output->task->data, output->index, &process->warp);
  gp_start_censored(output, &process->warp);
  for (size_t sweep = 0; sweep < CENSORING_SWEEPS; sweep++) {
    gp_model model = prepare(process, output, z);
    BRINK_TRY(factorise(process, host, &model, process->theta, 0));
    if (!gp_update_censored(output, process))
      return brink_no_memory(host);
  }
  return BRINK_OK;
}

/* Keeps the mean, and takes most of the stand-ins' noise away. A normal law in the place of a
 * one-sided one has a tail in the event, which the run rules out. */
static brink_status sharpen_stand_ins(gp_process *process, const gp_output *output, gp_model model,
                                      double *z) {
  double *noise = malloc(model.count * sizeof *noise);
  if (!noise)
    return brink_no_memory(output->task->host);
  for (size_t i = 0; i < model.count; i++) {
    noise[i] = KEPT_NOISE * output->stand_in_noise[i];
    z[i] -= (output->stand_in_noise[i] - noise[i]) * process->factor.weight[i] /
            process->factor.variance;
  }
  model.extra_noise = noise;
  brink_status status = factorise(process, output->task->host, &model, process->theta, 0);
  free(noise);
  return status;
}

static brink_status condition(gp_process *process, const gp_output *output, size_t kept,
                              double *z) {
  if (output->stand_in)
    BRINK_TRY(settle_stand_ins(process, output, z));
  gp_model model = prepare(process, output, z);
  BRINK_TRY(
      factorise(process, output->task->host, &model, process->theta, output->stand_in ? 0 : kept));
  process->adjusted = !is_as_given(output);
  process->cost =
      !process->adjusted && output->noise == 0 ? gp_cost_of(process, output, &model) : INFINITY;
  if (!output->stand_in)
    return BRINK_OK;
  return gp_cost_censored(output, process) ? sharpen_stand_ins(process, output, model, z)
                                           : brink_no_memory(output->task->host);
}

brink_status gp_process_recondition(const gp_process *process, const brink_host *host, size_t count,
                                    const double *x, double *latent, const double *noise,
                                    gp_process *made) {
  const int *choice = process->form.choice;
  size_t dim = process->factor.dim, bytes = gp_theta_size(dim) * sizeof(double);
  *made = (gp_process){process->form, process->warp, malloc(bytes), process->nugget,
                       .offset = process->offset};
  if (!made->theta)
    return brink_no_memory(host);
  memcpy(made->theta, process->theta, bytes);
  made->theta[GP_VARIANCE] = log(process->factor.variance);
  for (size_t i = 0; i < count; i++)
    latent[i] -= process->offset;
  gp_model model = {choice[GP_KERNEL],
                    choice[GP_TREND],
                    choice[GP_RIDGES],
                    .fit_noise = choice[GP_ROUGH],
                    .count = count,
                    .dim = dim,
                    .predicted = process->factor.predicted,
                    .x = x,
                    .z = latent,
                    .extra_noise = noise};
  gp_place_far_noise(made->form, &made->warp, made->offset, &model);
  return factorise(made, host, &model, made->theta, 0);
}

static bool has_grown(size_t count, size_t since, double fraction) {
  return count > since && (double)(count - since) >= fraction * (double)since;
}

/* Whether the new runs were far less likely than the process had said. */
static bool is_surprised(const gp_factor *factor, double misfit, double variance, size_t added) {
  return (factor->misfit - misfit) / variance > 8 + 2 * (double)added;
}

static brink_status seek(gp_process *process, const gp_output *output, bool reselect, double *z) {
  size_t count = output->task->data->count;
  BRINK_TRY(gp_select(process, output, reselect));
  process->optimised = count;
  process->selected = reselect ? count : process->selected;
  process->nugget = output->task->options->nugget;
  return condition(process, output, 0, z);
}

static brink_status fit(gp_process *process, const gp_output *output, double *z) {
  const gp_task *task = output->task;
  size_t count = task->data->count;
  if (!process->selected || !gp_form_allowed(output, process->form)) {
    process->form = gp_first_form(output);
    process->nugget = task->options->nugget;
    process->selected = process->optimised = 0;
    guess_theta(process, output, z);
    if (task->start && gp_form_allowed(output, task->start->form) &&
        isnan(task->options->variance)) {
      process->form = task->start->form;
      /* NOLINTNEXTLINE(clang-analyzer-*): it loses `theta` when a struct is assigned */
      memcpy(process->theta, task->start->theta, gp_theta_size(task->data->dim) * sizeof(double));
    }
    if (output->stand_in) /* the stand-ins and theta depend on each other */
      BRINK_TRY(seek(process, output, true, z));
    return is_constant(output) ? condition(process, output, 0, z) : seek(process, output, true, z);
  }
  process->surprised = false;
  if (task->new_bounds && output->stand_in)
    BRINK_TRY(condition(process, output, 0, z));
  if (task->new_bounds) /* the warps lie about the bounds */
    return seek(process, output, true, z);
  double misfit = process->factor.misfit, variance = process->factor.variance;
  BRINK_TRY(condition(process, output, task->kept, z));
  bool surprised = process->surprised =
      is_surprised(&process->factor, misfit, variance, count - task->kept);
  bool reselect = has_grown(count, process->selected, surprised ? SELECT_AFTER / 5 : SELECT_AFTER);
  if (reselect || surprised || has_grown(count, process->optimised, OPTIMISE_AFTER))
    return seek(process, output, reselect, z);
  return BRINK_OK;
}

static brink_status update(gp_process *process, const gp_task *task, size_t index, bool refit) {
  gp_warp warp;
  int kind = refit ? task->options->choice[GP_WARP] - 1 : process->form.choice[GP_WARP];
  if (kind == GP_LOG && !gp_warp_make(GP_LOG, task->data, index, &warp))
    return task->host->fail(task->host, BRINK_INVALID,
                            "gp: warp = log needs the values and the bound of output %zu to be "
                            "all positive or all negative",
                            index + 1);
  double *values = malloc(4 * task->data->count * sizeof *values);
  if (!values)
    return brink_no_memory(task->host);
  double *z = values + task->data->count;
  gp_output output;
  brink_status status = describe(task, index, values, &output);
  bool may_censor = refit ? task->near_bounds && !task->is_piece && has_free_scale(&output) &&
                                is_as_given(&output)
                          : kind == GP_PLATEAU;
  if (status == BRINK_OK && may_censor && gp_warp_make(GP_PLATEAU, task->data, index, &warp)) {
    output.stand_in = z + task->data->count;
    output.stand_in_noise = output.stand_in + task->data->count;
    gp_start_censored(&output, &warp);
  }
  if (status == BRINK_OK)
    status = refit ? fit(process, &output, z) : condition(process, &output, 0, z);
  free(values);
  return status;
}

brink_status gp_process_fit(gp_process *process, const gp_task *task, size_t output) {
  if (!task->kept)
    gp_process_clear(process);
  if (!process->theta)
    process->theta = calloc(gp_theta_size(task->data->dim), sizeof *process->theta);
  if (!process->remembered)
    process->remembered = calloc(GP_FORMS, sizeof *process->remembered);
  return process->theta && process->remembered ? update(process, task, output, true)
                                               : brink_no_memory(task->host);
}

brink_status gp_process_restore(gp_process *process, const gp_task *task, size_t output) {
  return update(process, task, output, false);
}
