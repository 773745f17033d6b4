#include "classifier/gp/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "posterior/no_value_gate.h"

bool gp_fit_init(gp_fit *fit, size_t outputs) {
  fit->process = calloc(outputs, sizeof *fit->process);
  fit->piecewise = calloc(outputs, sizeof *fit->piecewise);
  fit->enhanced = calloc(outputs, sizeof *fit->enhanced);
  fit->forecasts = calloc(outputs + 1, sizeof *fit->forecasts);
  fit->outputs = fit->process && fit->piecewise && fit->enhanced && fit->forecasts ? outputs : 0;
  return fit->outputs > 0 && gp_sides_init(&fit->sides, outputs);
}

static void forget_quantities(gp_fit *fit) {
  for (size_t k = 0; k < fit->outputs; k++) {
    gp_process_clear(&fit->process[k]);
    gp_partition_clear(&fit->piecewise[k].best);
    fit->piecewise[k] = (gp_piecewise){0};
    gp_enhanced_clear(&fit->enhanced[k]);
  }
  gp_field_clear(&fit->field);
  gp_process_clear(&fit->envelope.process);
  fit->envelope.chosen = false;
}

void gp_fit_clear(gp_fit *fit) {
  forget_quantities(fit);
  gp_sides_clear(&fit->sides);
  free(fit->enhanced);
  free(fit->forecasts);
  free(fit->process);
  free(fit->piecewise);
  free(fit->no_value.x);
  gate_clear(&fit->no_value.gate);
  *fit = (gp_fit){0};
}

bool gp_fit_set_no_value(gp_fit *fit, size_t dim, size_t count, const double *x, int label) {
  gp_no_value *runs = &fit->no_value;
  size_t kept = count < MOST_GATE_LABELS ? count : MOST_GATE_LABELS;
  free(runs->x);
  runs->x = malloc((kept * dim + 1) * sizeof *x);
  runs->count = runs->x ? kept : 0;
  runs->label = label;
  if (runs->count)
    memcpy(runs->x, x + (count - kept) * dim, kept * dim * sizeof *x);
  return runs->x != NULL;
}

static brink_status fit_no_value(gp_fit *fit, const gp_task *task) {
  gp_no_value *runs = &fit->no_value;
  const brink_data *valued = task->data;
  brink_data data = {sizeof data,
                     .dim = valued->dim,
                     .count = valued->count,
                     .x = valued->x,
                     .no_value_count = runs->count,
                     .no_value_x = runs->x};
  gp_view level = {task->host, task->coordinates,
                   fit->field.combination ? &fit->field.margin : gp_output_process(fit, 0)};
  BRINK_TRY(no_value_gate_fit(&runs->gate, task->host, task->coordinates, &data,
                              (point_function){gp_mean_at, &level}));
  if (fails_at_random(&runs->gate))
    gate_clear(&runs->gate);
  return BRINK_OK;
}

static brink_status fit_quantity(gp_fit *fit, const gp_task *task, size_t k) {
  gp_runs runs = {task, k};
  BRINK_TRY(gp_process_fit(&fit->process[k], task, k));
  BRINK_TRY(gp_piecewise_fit(&fit->piecewise[k], runs, &fit->process[k]));
  return gp_enhanced_fit(&fit->enhanced[k], runs, &fit->process[k], &fit->piecewise[k]);
}

static brink_status restore_quantity(gp_fit *fit, const gp_task *task, size_t k) {
  gp_enhanced *enhanced = &fit->enhanced[k];
  BRINK_TRY(gp_process_restore(&fit->process[k], task, k));
  if (fit->piecewise[k].chosen)
    BRINK_TRY(gp_partition_restore(&fit->piecewise[k].best, (gp_runs){task, k}));
  if (!enhanced->chosen)
    return BRINK_OK;
  BRINK_TRY(gp_enhanced_condition(enhanced, task, k, false));
  enhanced->chosen = isfinite(enhanced->loss);
  return BRINK_OK;
}

static brink_status update_quantities(gp_fit *fit, gp_task task, bool restore) {
  bool is_field = restore ? fit->field.combination != NULL : gp_is_field(&task);
  if (!restore && gp_pair_sides(&fit->sides, task.data, is_field)) {
    forget_quantities(fit);
    task.kept = 0;
  }
  if (!gp_join_sides(&fit->sides, task.data))
    return brink_no_memory(task.host);
  if (is_field) {
    BRINK_TRY(gp_field_fit(&fit->field, &task, &fit->sides, restore));
    return gp_envelope_fit(&fit->envelope, &fit->field, &task, restore);
  }
  task.data = &fit->sides.data;
  for (size_t k = 0; k < task.data->event->outputs; k++)
    BRINK_TRY((restore ? restore_quantity : fit_quantity)(fit, &task, k));
  return BRINK_OK;
}

brink_status gp_fit_update(gp_fit *fit, const gp_task *task, bool restore) {
  BRINK_TRY(update_quantities(fit, *task, restore));
  gate_clear(&fit->no_value.gate);
  return fit->no_value.count ? fit_no_value(fit, task) : BRINK_OK;
}
