#include "evaluate/store.h"

#include <brink/numeric/distance.h>

#include "evaluate/source/source.h"

void brink_store_init(brink_store *store, const brink_problem *problem, bool needs_gradients) {
  size_t dim = brink_inputs_space(problem->inputs)->dim;
  size_t inputs = brink_inputs_count(problem->inputs);
  *store = (brink_store){
      .data = {sizeof(brink_data), .dim = dim, .event = &problem->event, .noise = problem->noise},
      .needs_gradients = needs_gradients,
      .reduced = problem->reduction != NULL,
      .x.width = dim,
      .physical.width = inputs,
      .output.width = brink_outputs(problem),
      .value.width = problem->event.outputs,
      .margin.width = 1,
      .label.width = 1,
      .gradient.width = brink_outputs(problem) * inputs,
      .value_gradient.width = problem->event.outputs * dim,
      .slope.width = dim,
      .no_value_x.width = dim,
      .no_value_physical.width = inputs};
}

void brink_store_clear(brink_store *store) {
  brink_rows *all[] = {&store->x,          &store->physical,         &store->output,
                       &store->value,      &store->margin,           &store->label,
                       &store->gradient,   &store->value_gradient,   &store->slope,
                       &store->no_value_x, &store->no_value_physical};
  for (size_t i = 0; i < sizeof all / sizeof all[0]; i++)
    brink_rows_clear(all[i]);
}

static bool has_gradient(const brink_store *store, const brink_run *run) {
  return run->slope && brink_all_finite(store->slope.width, run->slope);
}

/* Grows the rows to `count` with NaN, and writes one of them unless `numbers` is NULL. */
static brink_status set_row(brink_rows *rows, size_t count, size_t row, const double *numbers) {
  BRINK_TRY(brink_rows_reserve(rows, count));
  brink_fill_nan((count - rows->count) * rows->width, brink_row(rows, rows->count));
  rows->count = count;
  if (numbers)
    memcpy(brink_row(rows, row), numbers, rows->width * sizeof *numbers);
  return BRINK_OK;
}

static brink_status set_gradients(brink_store *store, size_t row, const brink_run *run) {
  size_t count = store->x.count;
  bool has = has_gradient(store, run);
  if (!has && !store->slope.count)
    return BRINK_OK;
  BRINK_TRY(set_row(&store->gradient, count, row, has ? run->gradient : NULL));
  BRINK_TRY(set_row(&store->value_gradient, count, row, has ? run->value_gradient : NULL));
  BRINK_TRY(set_row(&store->slope, count, row, has ? run->slope : NULL));
  store->data.gradient = store->needs_gradients ? store->slope.cell : NULL;
  store->data.value_gradient = store->value_gradient.cell;
  return BRINK_OK;
}

static brink_status add_columns(brink_store *store, const brink_run *run) {
  double margin = brink_event_margin(store->data.event, run->value);
  double label = margin >= 0 ? 1 : -1;
  BRINK_TRY(brink_rows_add(&store->x, run->x));
  BRINK_TRY(brink_rows_add(&store->physical, run->physical));
  if (store->reduced)
    BRINK_TRY(brink_rows_add(&store->output, run->output));
  BRINK_TRY(brink_rows_add(&store->value, run->value));
  BRINK_TRY(brink_rows_add(&store->margin, &margin));
  BRINK_TRY(brink_rows_add(&store->label, &label));
  BRINK_TRY(set_gradients(store, store->data.count, run));
  store->data.count++;
  return BRINK_OK;
}

static void forget_lost_run(brink_store *store, const double *x) {
  if (store->no_value_x.count != 1 || store->data.no_value_label ||
      brink_squared_distance(store->x.width, x, store->no_value_x.cell) >
          BRINK_SAME_RUN * BRINK_SAME_RUN)
    return;
  size_t inputs = store->no_value_physical.width;
  brink_rows_clear(&store->no_value_x);
  brink_rows_clear(&store->no_value_physical);
  store->no_value_x.width = store->x.width;
  store->no_value_physical.width = inputs;
  store->data.no_value_count = 0;
  store->data.no_value_x = NULL;
}

brink_status brink_store_add(brink_store *store, const brink_run *run) {
  if (!run->value || (store->needs_gradients && !has_gradient(store, run))) {
    BRINK_TRY(brink_rows_add(&store->no_value_x, run->x));
    store->data.no_value_count = store->no_value_x.count;
    store->data.no_value_x = store->no_value_x.cell;
    return brink_rows_add(&store->no_value_physical, run->physical);
  }
  forget_lost_run(store, run->x);
  brink_status status = add_columns(store, run);
  store->data.x = store->x.cell;
  store->data.margin = store->margin.cell;
  store->data.label = store->label.cell;
  store->data.value = store->value.cell;
  return status;
}

/* Old runs reach working coordinates from physical ones, so these match only nearly. Points far
 * apart can still share their physical values, where an input is discrete. */
static brink_status find_row(brink_rows *physicals, const brink_rows *points, const double *x,
                             const double *physical, size_t *row) {
  *row = BRINK_NO_ROW;
  for (;;) {
    BRINK_TRY(brink_rows_find(physicals, physical, row));
    if (*row == BRINK_NO_ROW)
      return BRINK_OK;
    size_t j = 0;
    while (j < points->width && fabs(brink_row(points, *row)[j] - x[j]) < 1e-6)
      j++;
    if (j == points->width)
      return BRINK_OK;
  }
}

brink_status brink_store_complete(brink_store *store, const brink_run *run) {
  size_t row;
  BRINK_TRY(find_row(&store->physical, &store->x, run->x, run->physical, &row));
  return row == BRINK_NO_ROW ? BRINK_OK : set_gradients(store, row, run);
}

brink_status brink_store_find(brink_store *store, const double *x, const double *physical,
                              brink_run *run) {
  size_t row;
  BRINK_TRY(find_row(&store->physical, &store->x, x, physical, &row));
  if (row != BRINK_NO_ROW) {
    *run = (brink_run){x, physical, brink_row(brink_store_outputs(store), row),
                       .value = brink_row(&store->value, row)};
    if (store->slope.count && !isnan(*brink_row(&store->slope, row)))
      run->slope = brink_row(&store->slope, row);
    return BRINK_OK;
  }
  BRINK_TRY(find_row(&store->no_value_physical, &store->no_value_x, x, physical, &row));
  *run = (brink_run){.x = row == BRINK_NO_ROW ? NULL : x, .physical = physical};
  return BRINK_OK;
}
