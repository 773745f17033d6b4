/* Version 1 is the version, then each output's process: its form, nugget and theta. Version 2 has
 * the version and whether the outputs are a field. A field has its combination and its one process.
 * Otherwise each output has its process; its number of pieces, and if there are any each run's
 * piece and each piece's process; and whether gradients are used, and if so that form. Last come
 * the label, the number and the points of the runs that gave no value. Version 3 adds the axes'
 * scales to the gradients' form, and after a field's process whether it is rotated, and if so the
 * axes. Version 4 adds after that the number of multipliers in the field's equation of motion,
 * and if there are any its repeats and kinds, their entries, gains and coefficients, its basis and
 * its loads. Version 5 has no repeats. Right after the version it has the number of pairs of sides,
 * and the second output of each; and what was said of each output holds for each quantity. Each
 * theta has the far noise. After a field's equation it has whether the envelope is chosen, and if
 * so its process. */
#include "classifier/gp/weights.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "classifier/gp/process/selection.h"

/* The later choices only guide the search. */
enum { FORMAT = 5, SAVED_CHOICES = GP_SPARSE, ENHANCED_WIDTH = 6 + GP_FITTED_AXES };

enum { BASIS_WIDTH = sizeof(gp_basis) / sizeof(double), MULTIPLIER_WIDTH = 3 + GP_FEATURES };

static size_t process_width(size_t dim) {
  return SAVED_CHOICES + 1 + gp_theta_size(dim);
}

static double *save_process(const gp_process *process, size_t dim, double *next) {
  for (size_t c = 0; c < SAVED_CHOICES; c++)
    next[c] = process->form.choice[c];
  next[SAVED_CHOICES] = process->nugget;
  memcpy(next + SAVED_CHOICES + 1, process->theta, gp_theta_size(dim) * sizeof *next);
  return next + process_width(dim);
}

static double *save_pieces(const gp_piecewise *piecewise, size_t dim, double *next) {
  const gp_partition *p = &piecewise->best;
  *next++ = piecewise->chosen ? (double)p->count : 0;
  for (size_t i = 0; piecewise->chosen && i < p->runs; i++)
    *next++ = p->owner[i];
  for (size_t k = 0; piecewise->chosen && k < p->count; k++)
    next = save_process(&p->piece[k]->process, dim, next);
  return next;
}

static double *save_enhanced(const gp_enhanced *e, double *next) {
  const double numbers[] = {e->chosen,      e->form.kernel, e->form.warp,
                            e->form.system, e->form.axes,   e->form.log_range};
  memcpy(next, numbers, sizeof numbers);
  memcpy(next + ENHANCED_WIDTH - GP_FITTED_AXES, e->form.log_scale, sizeof e->form.log_scale);
  return next + (e->chosen ? ENHANCED_WIDTH : 1);
}

static size_t dynamics_width(const gp_dynamics *model) {
  return 2 + model->multipliers * MULTIPLIER_WIDTH + BASIS_WIDTH + model->steps * (model->dim + 1);
}

static double *save_dynamics(const gp_dynamics *model, double *next) {
  double *end = next + dynamics_width(model);
  *next++ = (double)model->multipliers;
  if (!model->load)
    return next;
  *next++ = model->kinds;
  for (size_t m = 0; m < model->multipliers; m++, next += MULTIPLIER_WIDTH) {
    next[0] = model->entry[m][0];
    next[1] = model->entry[m][1];
    next[2] = model->gain[m];
    memcpy(next + 3, model->coefficient[m], sizeof *model->coefficient);
  }
  memcpy(next, &model->basis, sizeof model->basis);
  memcpy(next + BASIS_WIDTH, model->load, model->steps * (model->dim + 1) * sizeof *next);
  return end;
}

static double *save_sides(const gp_sides *sides, double *next) {
  *next++ = (double)(sides->outputs - gp_quantities(sides));
  for (size_t k = 0; k < sides->outputs; k++)
    if (gp_is_second_side(sides, k))
      *next++ = (double)k;
  return next;
}

double *gp_save(const gp_fit *fit, size_t dim, size_t *count) {
  const gp_field *field = &fit->field;
  size_t quantities = gp_quantities(&fit->sides);
  size_t room = 7 + field->kernel.is_rotated * dim * (dim + 1) + fit->no_value.count * dim +
                2 * fit->outputs + 2 * process_width(dim) + dynamics_width(&field->trend.fit.model);
  for (size_t k = 0; !field->combination && k < quantities; k++)
    room += (1 + fit->piecewise[k].best.count) * process_width(dim) + fit->piecewise[k].best.runs +
            ENHANCED_WIDTH;
  double *weights = malloc(room * sizeof *weights), *next = weights;
  if (!weights)
    return NULL;
  *next++ = FORMAT;
  next = save_sides(&fit->sides, next);
  *next++ = field->combination != NULL;
  if (field->combination) {
    memcpy(next, field->combination, fit->outputs * sizeof *next);
    next = save_process(&field->kernel.aligned, dim, next + fit->outputs);
    *next++ = field->kernel.is_rotated;
    for (size_t i = 0; field->kernel.is_rotated && i < dim * (dim + 1); i++)
      *next++ = field->kernel.rotation[i];
    next = save_dynamics(&field->trend.fit.model, next);
    *next++ = fit->envelope.chosen;
    next = fit->envelope.chosen ? save_process(&fit->envelope.process, dim, next) : next;
  }
  for (size_t k = 0; !field->combination && k < quantities; k++) {
    next = save_process(&fit->process[k], dim, next);
    next = save_enhanced(&fit->enhanced[k], save_pieces(&fit->piecewise[k], dim, next));
  }
  *next++ = fit->no_value.label;
  *next++ = (double)fit->no_value.count;
  for (size_t i = 0; i < fit->no_value.count * dim; i++)
    *next++ = fit->no_value.x[i];
  *count = (size_t)(next - weights);
  return weights;
}

typedef struct reader {
  const brink_host *host;
  brink_list left;
  size_t dim;
  int version;
} reader;

static brink_status refuse(const reader *r) {
  r->host->fail(r->host, BRINK_INVALID, "gp: the saved weights do not fit the data");
  return BRINK_INVALID;
}

static brink_status take(reader *r, size_t count, const double **numbers) {
  if (count > r->left.count)
    return refuse(r);
  *numbers = r->left.value;
  r->left = (brink_list){r->left.count - count, r->left.value + count};
  for (size_t i = 0; i < count; i++)
    if (!isfinite((*numbers)[i]))
      return refuse(r);
  return BRINK_OK;
}

static brink_status take_whole(reader *r, int least, int most, int *whole) {
  const double *number;
  BRINK_TRY(take(r, 1, &number));
  if (*number < least || *number > most || *number != floor(*number))
    return refuse(r);
  *whole = (int)*number;
  return BRINK_OK;
}

static brink_status load_sides(reader *r, gp_sides *sides) {
  int pairs, second = -1, last = (int)sides->outputs - 1;
  BRINK_TRY(take_whole(r, 0, last, &pairs));
  for (; pairs > 0; pairs--) {
    BRINK_TRY(take_whole(r, second + 2, last, &second));
    for (int k = second; k <= last; k++)
      sides->quantity[k]--;
  }
  return BRINK_OK;
}

static brink_status load_process(reader *r, gp_process *process) {
  size_t thetas = gp_theta_size(r->dim);
  const double *numbers;
  for (size_t c = 0; c < SAVED_CHOICES; c++)
    BRINK_TRY(take_whole(r, 0, GP_FORMS, &process->form.choice[c]));
  size_t lacks = r->version < 5; /* the far noise */
  BRINK_TRY(take(r, 1 + thetas - lacks, &numbers));
  process->nugget = numbers[0];
  process->theta = malloc(thetas * sizeof *numbers);
  if (!process->theta)
    return brink_no_memory(r->host);
  for (size_t k = 0; k < thetas; k++)
    process->theta[k] = numbers[1 + k - (k >= GP_FAR_NOISE ? lacks : 0)];
  return gp_form_exists(process->form) ? BRINK_OK : refuse(r);
}

static brink_status load_pieces(reader *r, size_t runs, gp_piecewise *piecewise) {
  gp_partition *p = &piecewise->best;
  int count, owner;
  size_t size[GP_MOST_PIECES] = {0};
  BRINK_TRY(take_whole(r, 0, GP_MOST_PIECES, &count));
  piecewise->chosen = count > 0;
  if (!count)
    return BRINK_OK;
  *p = (gp_partition){(size_t)count, runs, .owner = malloc(runs)};
  if (!p->owner)
    return brink_no_memory(r->host);
  for (size_t i = 0; i < runs; i++) {
    BRINK_TRY(take_whole(r, 0, count - 1, &owner));
    size[p->owner[i] = (unsigned char)owner]++;
  }
  for (size_t k = 0; k < p->count; k++) {
    if (size[k] < (k ? 1 : GP_FEWEST_RUNS))
      return refuse(r);
    if (!(p->piece[k] = calloc(1, sizeof(gp_piece))))
      return brink_no_memory(r->host);
    p->piece[k]->users = 1;
    BRINK_TRY(load_process(r, &p->piece[k]->process));
  }
  return BRINK_OK;
}

static brink_status load_enhanced(reader *r, int version, const brink_data *data, gp_enhanced *e) {
  int chosen;
  size_t scales = version > 2 ? GP_FITTED_AXES : 0;
  const double *numbers;
  BRINK_TRY(take_whole(r, 0, BRINK_HAS(data, value_gradient), &chosen));
  if (!(e->chosen = chosen))
    return BRINK_OK;
  BRINK_TRY(take_whole(r, GP_MATERN52, GP_GAUSSIAN, &e->form.kernel));
  BRINK_TRY(take_whole(r, 0, GP_WARPS - 1, &e->form.warp));
  BRINK_TRY(take_whole(r, 0, SYSTEM_COUNT - 1, &e->form.system));
  BRINK_TRY(take_whole(r, 0, GP_KINDS_OF_AXES - 1, &e->form.axes));
  BRINK_TRY(take(r, 1 + scales, &numbers));
  e->form.log_range = numbers[0];
  memcpy(e->form.log_scale, numbers + 1, scales * sizeof *numbers);
  return BRINK_OK;
}

static brink_status load_field(reader *r, size_t outputs, gp_field *field) {
  const double *combination;
  BRINK_TRY(take(r, outputs, &combination));
  if (!(field->combination = malloc(outputs * sizeof *combination)))
    return brink_no_memory(r->host);
  memcpy(field->combination, combination, outputs * sizeof *combination);
  return load_process(r, &field->kernel.aligned);
}

static brink_status load_rotation(reader *r, gp_field *field) {
  int rotated;
  size_t count = r->dim * (r->dim + 1);
  const double *numbers;
  BRINK_TRY(take_whole(r, 0, 1, &rotated));
  if (!(field->kernel.is_rotated = rotated))
    return BRINK_OK;
  BRINK_TRY(take(r, count, &numbers));
  if (!(field->kernel.rotation = malloc(count * sizeof *numbers)))
    return brink_no_memory(r->host);
  memcpy(field->kernel.rotation, numbers, count * sizeof *numbers);
  return BRINK_OK;
}

/* Version 4 knew of pairs only in a history, whose outputs then all had 2 repeats. */
static brink_status load_repeats(reader *r, gp_sides *sides) {
  int repeats;
  BRINK_TRY(take_whole(r, 1, sides->outputs % 2 ? 1 : 2, &repeats));
  for (size_t k = 0; k < sides->outputs; k++)
    sides->quantity[k] = k / (size_t)repeats;
  return BRINK_OK;
}

static brink_status load_dynamics(reader *r, int version, gp_sides *sides, gp_dynamics *model) {
  int multipliers;
  const double *numbers;
  BRINK_TRY(take_whole(r, 0, GP_MOST_MULTIPLIERS, &multipliers));
  if (!multipliers)
    return BRINK_OK;
  if (version == 4)
    BRINK_TRY(load_repeats(r, sides));
  *model = (gp_dynamics){gp_quantities(sides), r->dim, .multipliers = (size_t)multipliers};
  size_t loads = model->steps * (r->dim + 1);
  BRINK_TRY(take_whole(r, GP_WITH_STOPS, GP_WITH_BOTH, &model->kinds));
  for (size_t m = 0; m < model->multipliers; m++) {
    BRINK_TRY(take_whole(r, 0, (int)r->dim, &model->entry[m][0]));
    BRINK_TRY(take_whole(r, 0, (int)r->dim, &model->entry[m][1]));
    BRINK_TRY(take(r, 1 + GP_FEATURES, &numbers));
    model->gain[m] = numbers[0];
    memcpy(model->coefficient[m], numbers + 1, sizeof *model->coefficient);
  }
  BRINK_TRY(take(r, BASIS_WIDTH + loads, &numbers));
  memcpy(&model->basis, numbers, sizeof model->basis);
  if (!(model->load = malloc(loads * sizeof *numbers)))
    return brink_no_memory(r->host);
  memcpy(model->load, numbers + BASIS_WIDTH, loads * sizeof *numbers);
  return BRINK_OK;
}

static brink_status load_envelope(reader *r, gp_envelope *envelope) {
  int chosen;
  BRINK_TRY(take_whole(r, 0, 1, &chosen));
  envelope->chosen = chosen;
  return chosen ? load_process(r, &envelope->process) : BRINK_OK;
}

static brink_status load_no_value(reader *r, gp_fit *fit) {
  int label, count;
  const double *x;
  BRINK_TRY(take_whole(r, -1, 1, &label));
  BRINK_TRY(take_whole(r, 0, INT16_MAX, &count));
  BRINK_TRY(take(r, (size_t)count * r->dim, &x));
  return gp_fit_set_no_value(fit, r->dim, (size_t)count, x, label) ? BRINK_OK
                                                                   : brink_no_memory(r->host);
}

brink_status gp_load(const brink_host *host, brink_list weights, const brink_data *data,
                     gp_fit *fit) {
  reader r = {host, weights, data->dim, FORMAT};
  int version, field = 0;
  BRINK_TRY(take_whole(&r, 1, FORMAT, &version));
  r.version = version;
  if (version > 4)
    BRINK_TRY(load_sides(&r, &fit->sides));
  if (version > 1)
    BRINK_TRY(take_whole(&r, 0, 1, &field));
  if (field)
    BRINK_TRY(load_field(&r, fit->outputs, &fit->field));
  if (field && version > 2)
    BRINK_TRY(load_rotation(&r, &fit->field));
  if (field && version > 3)
    BRINK_TRY(load_dynamics(&r, version, &fit->sides, &fit->field.trend.fit.model));
  if (field && version > 4)
    BRINK_TRY(load_envelope(&r, &fit->envelope));
  for (size_t k = 0; !field && k < gp_quantities(&fit->sides); k++) {
    BRINK_TRY(load_process(&r, &fit->process[k]));
    if (version == 1)
      continue;
    BRINK_TRY(load_pieces(&r, data->count, &fit->piecewise[k]));
    BRINK_TRY(load_enhanced(&r, version, data, &fit->enhanced[k]));
  }
  if (version > 1)
    BRINK_TRY(load_no_value(&r, fit));
  return r.left.count ? refuse(&r) : BRINK_OK;
}
