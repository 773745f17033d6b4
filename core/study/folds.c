#include "study/folds.h"

#include <brink/numeric/random.h>

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

brink_status brink_folds_assign(const brink_data *data, size_t wanted, brink_rng *rng,
                                brink_folds *folds) {
  size_t count = data->count;
  *folds = (brink_folds){.data = data, .count = wanted < count ? wanted : count};
  folds->of_row = malloc((2 * count + 1) * sizeof *folds->of_row);
  if (!folds->of_row)
    return BRINK_OUT_OF_MEMORY();
  size_t *order = folds->of_row + count;
  brink_random_order(rng, count, order);
  size_t inside = 0;
  for (size_t i = 0; i < count; i++)
    inside += data->label[i] > 0;
  folds->rarer = inside < count - inside ? inside : count - inside;
  size_t assigned[2] = {inside, 0};
  for (size_t i = 0; i < count; i++)
    folds->of_row[order[i]] = assigned[data->label[order[i]] > 0]++ % folds->count;
  return BRINK_OK;
}

void brink_folds_clear(brink_folds *folds) {
  free(folds->of_row);
  folds->of_row = NULL;
}

typedef struct copier {
  const brink_folds *folds;
  size_t index;
  double *end;
} copier;

/* Appends the rows of `from` that the fold holds out, or the others. */
static const double *copy_rows(copier *c, const double *from, size_t width, bool held) {
  const double *start = from ? c->end : NULL;
  for (size_t i = 0; from && i < c->folds->data->count; i++)
    if ((c->folds->of_row[i] == c->index) == held) {
      memcpy(c->end, from + i * width, width * sizeof *from);
      c->end += width;
    }
  return start;
}

brink_status brink_fold_make(const brink_folds *folds, size_t index, brink_fold *fold) {
  const brink_data *data = folds->data;
  size_t outputs = data->event->outputs;
  size_t slopes = data->value_gradient ? outputs * data->dim : 0;
  size_t width = (data->gradient ? 2 : 1) * data->dim + outputs + slopes + 2;
  *fold =
      (brink_fold){.training = *data, .held_score = malloc(data->count * width * sizeof(double))};
  if (!fold->held_score)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < data->count; i++)
    fold->held_count += folds->of_row[i] == index;
  copier c = {folds, index, fold->held_score + fold->held_count};
  fold->held_x = copy_rows(&c, data->x, data->dim, true);
  fold->held_label = copy_rows(&c, data->label, 1, true);
  fold->training.count -= fold->held_count;
  fold->training.x = copy_rows(&c, data->x, data->dim, false);
  fold->training.gradient = copy_rows(&c, data->gradient, data->dim, false);
  fold->training.value_gradient = copy_rows(&c, data->value_gradient, slopes, false);
  fold->training.label = copy_rows(&c, data->label, 1, false);
  fold->training.margin = copy_rows(&c, data->margin, 1, false);
  fold->training.value = copy_rows(&c, data->value, outputs, false);
  return BRINK_OK;
}

void brink_fold_clear(brink_fold *fold) {
  free(fold->held_score);
}
